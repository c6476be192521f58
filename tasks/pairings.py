"""The pairings stage: column generation."""

from prefect import task

from crewplan.optimize.parallel.workers import timed
from crewplan.records import PairingPool
from tasks.runtime import cache_keys
from tasks.runtime.cached_stage import run_stage
from tasks.runtime.jobs import run_engine_stage
from tasks.runtime.prefect_ui import log, stage_name
from tasks.runtime.retries import RETRIES
from warehouse.artifacts import store
from warehouse.artifacts.codecs import DUTIES, JOB, POOL
from warehouse.runs.load import problem_of
from warehouse.runs.registry import Run


@task(name="pairings", task_run_name=stage_name("pairings"), persist_result=False, **RETRIES)
def generate_pairings(run: Run, job_id: str, duties_id: str, earlier_id: str | None, seconds: float | None) -> str:
    """Generate and store the job's pool of pairings. `seconds` is what it has left for this stage and the next."""
    problem, job = problem_of(run), timed(store.load(run, JOB, job_id), seconds)
    recipe = cache_keys.recipe(
        POOL, cache_keys.search_inputs(problem.settings), job=job_id, duties=duties_id, earlier=earlier_id
    )

    def make() -> PairingPool:
        duties = store.load(run, DUTIES, duties_id)
        earlier = store.load(run, POOL, earlier_id) if earlier_id else None
        return run_engine_stage(run, "pairings", job, duties, earlier)

    pool_id = run_stage(run, "pairings", POOL, recipe, make, job=job.number, seconds_allowed=seconds, is_search=True)
    pool = store.load(run, POOL, pool_id)
    relaxation = "" if pool.lp_value is None else f", relaxation {pool.lp_value:,.2f}"
    log(f"{job.crew}: {pool.pairings.height:,} pairings in the pool{relaxation}.")
    return pool_id
