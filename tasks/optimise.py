"""The optimise stage: the genetic algorithm."""

from prefect import task

from crewplan.optimize.parallel.workers import timed
from crewplan.records import CrewPlan
from tasks.runtime import cache_keys
from tasks.runtime.cached_stage import run_stage
from tasks.runtime.checkpoints import checkpointed
from tasks.runtime.context import current_context
from tasks.runtime.jobs import run_engine_stage
from tasks.runtime.prefect_ui import log, plan_figures, stage_name
from tasks.runtime.retries import RETRIES
from warehouse.artifacts import store
from warehouse.artifacts.codecs import CREW_PLAN, DUTIES, JOB, POOL
from warehouse.runs.load import problem_of
from warehouse.runs.registry import Run


def load_crew_plan(run: Run, crew_plan_id: str) -> CrewPlan:
    return store.load(run, CREW_PLAN, crew_plan_id)


@task(name="optimise", task_run_name=stage_name("optimise"), persist_result=False, **RETRIES)
def optimise(run: Run, job_id: str, duties_id: str, pool_id: str, seconds: float | None) -> str:
    """Choose and store the job's pairings, and return the id of the crew's plan."""
    problem, job = problem_of(run), store.load(run, JOB, job_id)
    recipe = cache_keys.recipe(
        CREW_PLAN, cache_keys.search_inputs(problem.settings), job=job_id, duties=duties_id, pool=pool_id
    )

    def make() -> CrewPlan:
        duties, pool = store.load(run, DUTIES, duties_id), store.load(run, POOL, pool_id)
        # The engine takes the pool's time off the job's, even when the pool was reused and cost this run none.
        allowed = timed(job, None if seconds is None else seconds + pool.seconds)
        with checkpointed(run, job_id, allowed, current_context().callbacks) as (resumed, callbacks):
            return run_engine_stage(run, "optimise", resumed, duties, pool, callbacks)

    plan_id = run_stage(
        run, "optimise", CREW_PLAN, recipe, make, job=job.number, seconds_allowed=seconds, is_search=True
    )
    log(f"{job.crew}: {plan_figures(load_crew_plan(run, plan_id))}.")
    return plan_id
