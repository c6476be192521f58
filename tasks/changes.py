"""The changes stage: list what a re-plan changed."""

from dataclasses import replace

import polars as pl
from prefect import task

from crewplan.replan.changes import NO_DIRECT_CAUSE, compare
from crewplan.replan.records import Earlier
from tasks.runtime.cached_stage import run_stage
from tasks.runtime.prefect_ui import stage_name
from warehouse.artifacts import store
from warehouse.artifacts.codecs import CHANGES, CHECK
from warehouse.db.connection import writing
from warehouse.runs import registry
from warehouse.runs.load import earlier_of, problem_of
from warehouse.runs.registry import Run


@task(name="changes", task_run_name=stage_name("changes"), persist_result=False)
def list_changes(run: Run, earlier: Run | None, check_id: str) -> str:
    """Compare a re-plan's legs and pairings with those of the run that it started from, or else of its plan file."""
    problem = problem_of(run)
    if earlier is None:
        assert problem.start_check_id is not None
        before = Earlier(problem.timetable, problem.settings, store.load(run, CHECK, problem.start_check_id))
    else:
        before = earlier_of(earlier)
    checked, causes = store.load(run, CHECK, check_id), problem.inherited.causes if problem.inherited else None
    changes = compare(before.timetable, before.checked, problem.timetable, checked, causes)
    if problem.kind == "check":
        reason = pl.col("reason").replace(NO_DIRECT_CAUSE, "edited by hand")
        changes = replace(changes, pairings=changes.pairings.with_columns(reason))
    changes_id = run_stage(run, "changes", CHANGES, CHANGES.recipe_of(changes), lambda: changes)
    with writing(run.warehouse) as connection:
        registry.link(connection, run, "changes_id", changes_id)
    return changes_id
