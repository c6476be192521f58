"""The duties stage: enumerate a crew's legal duties."""

from prefect import task

from crewplan.optimize import stages
from crewplan.records import DutySet
from tasks.runtime import cache_keys
from tasks.runtime.cached_stage import run_stage
from tasks.runtime.jobs import run_engine_stage
from tasks.runtime.prefect_ui import log, stage_name
from tasks.runtime.retries import RETRIES
from warehouse.artifacts import store
from warehouse.artifacts.codecs import DUTIES, JOB
from warehouse.runs.load import problem_of
from warehouse.runs.registry import Run


@task(name="duties", task_run_name=stage_name("duties"), persist_result=False, **RETRIES)
def generate_duties(run: Run, job_id: str) -> str:
    """List and store the legal duties of the job's crew, and return their id."""
    problem, job = problem_of(run), store.load(run, JOB, job_id)
    crew = job.duties_of
    reads = stages.duty_inputs(problem.settings)
    recipe = cache_keys.recipe(DUTIES, reads, timetable=problem.timetable_id, fleet=crew.fleet, rank=crew.rank)

    def make() -> DutySet:
        return run_engine_stage(run, "duties", job)

    duties_id = run_stage(run, "duties", DUTIES, recipe, make, job=job.number)
    log(f"{job.crew}: {store.load(run, DUTIES, duties_id).duties.height:,} duties.")
    return duties_id
