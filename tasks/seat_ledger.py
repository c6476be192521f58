"""The seat ledger stage: put the ranks in order, and store their pairings with the seats that each took."""

import time

import polars as pl

from crewplan.optimize.ranks.sequence import CrewSequences
from crewplan.records import PLAN_SCHEMA, Outcome, Stop
from crewplan.replan.months import within_month
from crewplan.report.given_plan import final_plan_of
from crewplan.report.records import FinalPlan
from tasks.runtime.cached_stage import run_stage
from tasks.runtime.context import RunContext, current_context
from tasks.runtime.time_budget import crew_budget, record_slow_start
from warehouse.artifacts import store
from warehouse.artifacts.codecs import CHECK, PLAN, START_PLAN
from warehouse.db.connection import writing
from warehouse.runs import registry
from warehouse.runs.load import StoredProblem, problem_of
from warehouse.runs.registry import Run


def store_given_plan(run: Run) -> str | None:
    """Store the plan that a run was given to keep as it is, and return its id. None for a run that searches."""
    problem = problem_of(run)
    if problem.kind != "check" or problem.start_plan_id is None:
        return None
    plan = final_plan_of(store.load(run, START_PLAN, problem.start_plan_id), problem.timetable, problem.settings)
    return run_stage(run, "ledger", PLAN, PLAN.recipe_of(plan, timetable=problem.timetable_id), lambda: plan)


def reuse_unchanged_plan(run: Run) -> str | None:
    """Take over the earlier run's plan when a re-plan has nothing to change, and return its id; otherwise None."""
    problem = problem_of(run)
    if not (problem.from_run_id and problem.inherited and problem.inherited.is_unchanged):
        return None
    with writing(run.warehouse) as connection:
        return registry.reuse_search(connection, run, problem.from_run_id)


def crew_sequences(run: Run, max_sequences: int) -> CrewSequences:
    """The run's fleets and ranks in planning order, with the time that the search may use and an empty seat ledger."""
    problem, context = problem_of(run), current_context()
    penalty = problem.settings.change_penalty if problem.kind == "replan" else 0.0
    return CrewSequences(
        problem.timetable,
        problem.settings,
        stop=Stop(_search_seconds(run, problem, context), problem.settings.search.iterations),
        start_from=_start_plan(run, problem),
        commitments=problem.inherited.commitments(penalty) if problem.inherited else None,
        interrupt=context.callbacks.interrupt,
        max_sequences=max_sequences,
    )


def store_plan(run: Run, outcome: Outcome) -> str:
    """Store every crew's pairings with the seat ledger, and return the id of that plan."""
    problem = problem_of(run)
    if outcome.warnings:
        with writing(run.warehouse) as connection:
            for warning in outcome.warnings:
                registry.add_warning(connection, run, warning)
    plan = FinalPlan.of(within_month(outcome, problem.timetable, problem.settings))
    recipe = PLAN.recipe_of(plan, timetable=problem.timetable_id)
    return run_stage(run, "ledger", PLAN, recipe, lambda: plan)


def _start_plan(run: Run, problem: StoredProblem) -> pl.DataFrame | None:
    held = problem.inherited.plan if problem.inherited else None
    if problem.start_check_id is None:
        return held
    # The checker has put the legs in flown order and spelt them as the timetable does.
    given = store.load(run, CHECK, problem.start_check_id).legs.select(PLAN_SCHEMA.names())
    return given if held is None else pl.concat([held, given.join(held, on=["rank", "pairing_id"], how="anti")])


def _search_seconds(run: Run, problem: StoredProblem, context: RunContext) -> float | None:
    elapsed = time.monotonic() - context.started
    budget, limit = crew_budget(problem.timetable, problem.settings, elapsed), problem.settings.time_limit
    if budget.is_slow_start and limit is not None:
        record_slow_start(run, context, limit, elapsed, "Running the command again may give a cheaper plan.")
    return budget.seconds
