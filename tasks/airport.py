"""The stages of a gates or runways run: ingest, optimise, check and report."""

import time
from dataclasses import replace
from pathlib import Path

from prefect import task
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import flow_run

from crewplan.airport.engines import ENGINES, Check, Plan
from crewplan.airport.settings import AirportKind, AirportSettings
from crewplan.records import Crew, Progress, Stop
from crewplan.report.airport.output import run_blocks, write_files
from crewplan.report.tables import markdown
from tasks.inputs.airport import AirportContext, AirportRequest, read_airport_inputs
from tasks.runtime import cache_keys
from tasks.runtime.cached_stage import run_stage
from tasks.runtime.context import current_context
from tasks.runtime.time_budget import airport_budget, record_slow_start
from warehouse.artifacts import store
from warehouse.artifacts.airport_codecs import KINDS, problem_of, report_of, sources_of
from warehouse.artifacts.catalog import utc_now
from warehouse.artifacts.codecs import SOURCES
from warehouse.db.connection import writing
from warehouse.runs import registry
from warehouse.runs.registry import Run, Status

# A search that used less than this fraction of its seconds had converged, so a slow start cost it nothing.
CONVERGED_FRACTION = 0.5
# These say where the files are and how to read them, which the day's own id covers.
_NOT_READ_BY_SEARCH = {"gates_file", "walking_file", "baggage_file", "transfers_file", "encoding"}


@task(name="ingest", task_run_name="ingest", persist_result=False)
def ingest(kind: AirportKind, request: AirportRequest) -> Run:
    """Store a new run with its inputs, in one transaction, so that any run in the warehouse can be done again."""
    started_at, context = utc_now(), current_context()
    inputs = (isinstance(context, AirportContext) and context.airport_inputs) or read_airport_inputs(kind, request)
    run, sources = registry.new_run(inputs.warehouse), sources_of(inputs.day)
    day_recipe, sources_recipe = KINDS[kind].day.recipe_of(inputs.day), SOURCES.recipe_of(sources)
    try:
        with writing(run.warehouse) as connection:
            stored = inputs.settings.stored_day
            engine, from_run_id = cache_keys.engine_version(), stored.run if stored else None
            registry.begin(
                connection, run, inputs.settings, engine, flow_run.get_id(), kind=kind, from_run_id=from_run_id
            )
            is_new = store.save(connection, run, KINDS[kind].day, day_recipe, inputs.day)
            store.save(connection, run, SOURCES, sources_recipe, sources)
            registry.link(connection, run, "timetable_id", day_recipe.id)
            registry.link(connection, run, "sources_id", sources_recipe.id)
            registry.add_stage(connection, run, "ingest", started_at, artifact_id=day_recipe.id, reused=not is_new)
    except BaseException:
        registry.release(run)
        raise
    return run


@task(name="optimise", task_run_name="optimise", persist_result=False)
def optimise(run: Run) -> str:
    """Search for a gate plan or a runway schedule, store it unchecked, and return its id."""
    problem, context = problem_of(run), current_context()
    settings, kind = problem.settings, KINDS[problem.settings.kind].plan
    recipe = cache_keys.recipe(kind, [_settings_read(settings), settings.time_limit, settings.seed], day=problem.day_id)
    elapsed = time.monotonic() - context.started
    seconds, is_slow_start = airport_budget(settings.time_limit, elapsed)

    def report_cost(best_cost: float | None) -> None:
        context.callbacks.report(Progress(Crew("", settings.kind.capitalize()), "optimise", best_cost))

    def make() -> Plan:
        report_cost(None)
        solve, started = ENGINES[settings.kind].solve, time.monotonic()
        interrupt = context.callbacks.interrupt
        plan = solve(
            problem.day, settings.own, seed=settings.seed, stop=Stop(seconds), interrupt=interrupt, tell=report_cost
        )
        used = time.monotonic() - started
        if is_slow_start and settings.time_limit and seconds and used > seconds * CONVERGED_FRACTION:
            record_slow_start(run, context, settings.time_limit, elapsed, "More time may give a better plan.")
        return plan

    return run_stage(run, "optimise", kind, recipe, make, seconds_allowed=seconds, is_search=True)


@task(name="check", task_run_name="check", persist_result=False)
def check(run: Run, plan_id: str) -> str:
    """Check the plan and return the check's id. The plan becomes the run's final plan only if it has no breach."""
    current_context().announce("Checking the plan")
    problem = problem_of(run)
    engine, kinds = ENGINES[problem.settings.kind], KINDS[problem.settings.kind]
    recipe = cache_keys.recipe(kinds.check, _settings_read(problem.settings), day=problem.day_id, plan=plan_id)

    def make() -> Check:
        return engine.check(problem.day, engine.result(store.load(run, kinds.plan, plan_id)), problem.settings.own)

    check_id = run_stage(run, "check", kinds.check, recipe, make)
    is_legal = store.load(run, kinds.check, check_id).is_legal
    with writing(run.warehouse) as connection:
        registry.link(connection, run, "check_id", check_id)
        if is_legal:
            registry.link(connection, run, "plan_id", plan_id)
    return check_id


@task(name="report", task_run_name="report", persist_result=False)
def report(run: Run) -> None:
    """Write the output folder, finish the run, and attach its figures to the flow run."""
    started_at = utc_now()
    _leave_newer_result(run)
    found = report_of(run)
    status: Status = "stopped" if current_context().callbacks.interrupt.is_set() else "done"
    if not found.checked.is_legal:
        status = "rejected"
    write_files(replace(found, status=status), Path(found.settings.out))
    with writing(run.warehouse) as connection:
        registry.add_stage(connection, run, "report", started_at)
        registry.finish(connection, run, status)
    key = f"crewplan-{found.settings.kind}"
    create_markdown_artifact(markdown(run_blocks(found)), key=key, description=f"Figures of run {run.id}")


def _leave_newer_result(run: Run) -> None:
    """Send a resumed run to a subfolder if a later run has written its own folder since."""
    if not current_context().is_resuming:
        return
    folder = Path(problem_of(run).settings.out)
    with writing(run.warehouse) as connection:
        if newer := registry.later_in_folder(connection, run, folder):
            registry.redirect(connection, run, folder / run.id, None)
            registry.add_warning(connection, run, f"Run {newer} has since written to {folder}, so its result is kept.")


def _settings_read(settings: AirportSettings) -> object:
    return settings.own.model_dump(mode="json", exclude=_NOT_READ_BY_SEARCH)
