"""The duties stage: enumerate a crew's legal duties."""

from prefect import task

from crewplan.optimize import stages
from crewplan.records import DutySet
from tasks.runtime import cache_keys
from tasks.runtime.cached_stage import run_stage
from tasks.runtime.jobs import run_engine_stage
from tasks.runtime.retries import RETRIES
from warehouse.artifacts import store
from warehouse.artifacts.codecs import DUTIES, JOB
from warehouse.runs.load import problem_of
from warehouse.runs.registry import Run


@task(name="duties", persist_result=False, **RETRIES)
def generate_duties(run: Run, job_id: str) -> str:
    """List and store the legal duties of the job's crew, and return their id."""
    problem, job = problem_of(run), store.load(run, JOB, job_id)
    crew = job.duties_of
    reads = stages.duty_inputs(problem.settings)
    recipe = cache_keys.recipe(DUTIES, reads, timetable=problem.timetable_id, fleet=crew.fleet, rank=crew.rank)

    def make() -> DutySet:
        return run_engine_stage(run, "duties", job)

    return run_stage(run, "duties", DUTIES, recipe, make, job=job.number)
