"""Store a job, and run the engine's stages for it."""

from typing import Any

from crewplan.optimize.parallel.decompose import run_on_workers
from crewplan.optimize.parallel.workers import Stage, WorkItem
from crewplan.records import CrewJob, DutySet, PairingPool, Progress, SearchCallbacks
from tasks.dask.select import current_workers
from tasks.runtime.cached_stage import run_stage
from tasks.runtime.context import current_context
from warehouse.artifacts.codecs import JOB
from warehouse.runs.load import problem_of
from warehouse.runs.registry import Run


def store_job(run: Run, job: CrewJob) -> str:
    """Store the job as an artifact and return its id. It is not a Prefect task, because tasks take ids, not frames."""
    recipe = JOB.recipe_of(job, timetable=problem_of(run).timetable_id)
    return run_stage(run, "job", JOB, recipe, lambda: job, job=job.number, seconds_allowed=job.stop.seconds)


def run_engine_stage(
    run: Run,
    stage: Stage,
    job: CrewJob,
    duties: DutySet | None = None,
    pool: PairingPool | None = None,
    callbacks: SearchCallbacks | None = None,
) -> Any:
    """Run one of the engine's stages for a job, on the current workers, and return its record."""
    problem, callbacks = problem_of(run), callbacks or current_context().callbacks
    callbacks.report(Progress(job.crew, stage))
    item = WorkItem(stage, problem.timetable, problem.settings, job, duties, pool)
    return run_on_workers(item, current_workers(), callbacks)
