"""Convert the records of gates and runways runs to rows and back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import polars as pl

from crewplan.airport.engines import Check, Day, Plan
from crewplan.airport.gates.model import GateCheck, GateDay, GatePlan
from crewplan.airport.runways.checker import RunwayCheck
from crewplan.airport.runways.model import MOVEMENT_SCHEMA, RunwayPlan, Traffic
from crewplan.airport.settings import AirportKind, AirportSettings
from crewplan.errors import Fault, InputError
from crewplan.report.airport.records import AirportReport
from warehouse.artifacts import store
from warehouse.artifacts.catalog import Frames
from warehouse.artifacts.codecs import SOURCES, Sources
from warehouse.artifacts.store import Kind
from warehouse.db.connection import reading
from warehouse.runs import registry
from warehouse.runs.registry import Run
from warehouse.schema import PARTS


def _kind(name: str, record: Callable[..., Any], tables: Mapping[str, str]) -> Kind[Any]:
    """Build the codec of a dataclass that is stored in the tables of kind `name`.

    `tables` says which field each table holds. A table that it leaves out has one row, of the other fields.
    """
    headings = [part for part in PARTS[name] if part.name not in tables]

    def to_frames(found: Any) -> Frames:
        frames = {table: getattr(found, field) for table, field in tables.items()}
        for part in headings:
            frames[part.name] = pl.DataFrame([{column.name: getattr(found, column.name) for column in part.values}])
        return frames

    def from_frames(frames: Frames) -> Any:
        fields = {field: frames[table] for table, field in tables.items()}
        for part in headings:
            fields |= frames[part.name].row(0, named=True)
        return record(**fields)

    return Kind(name, to_frames, from_frames)


class Kinds(NamedTuple):
    day: Kind[Day]  # without its sources, so that a renamed file reuses the search
    plan: Kind[Plan]
    check: Kind[Check]


KINDS: dict[AirportKind, Kinds] = {
    "gates": Kinds(
        _kind(
            "gate_day",
            GateDay,
            {"turns": "turns", "gates": "gates", "gate_distances": "distances", "turn_passengers": "passengers"},
        ),
        _kind("gate_plan", GatePlan, {"gate_assignments": "assignments", "gate_progress": "history"}),
        _kind("gate_check", GateCheck, {"gate_breaches": "breaches"}),
    ),
    "runways": Kinds(
        _kind("traffic", Traffic, {"movements": "movements", "separations": "separations"}),
        _kind(
            "runway_plan",
            RunwayPlan,
            {
                "runway_schedules": "schedule",
                "runway_options": "options",
                "runway_option_slots": "option_schedules",
                "runway_first_come": "first_come",
                "runway_progress": "history",
            },
        ),
        _kind("runway_check", RunwayCheck, {"runway_breaches": "breaches"}),
    ),
}


@dataclass(frozen=True, eq=False)
class AirportProblem:
    """What a run was asked to plan."""

    day: Day
    settings: AirportSettings
    day_id: str
    check_id: str | None


def sources_of(day: Day) -> Sources:
    rows = day.turns if isinstance(day, GateDay) else day.movements
    return Sources(day.sources, rows.select("source_file", "source_row"), day.warnings)


def problem_of(run: Run) -> AirportProblem:
    sql = "SELECT kind, settings, timetable_id, sources_id, check_id FROM runs WHERE run_id = ?"
    with reading(run.warehouse) as connection:
        ((kind, stored, day_id, sources_id, check_id),) = connection.execute(sql, [run.id]).fetchall()
    if kind not in KINDS:
        raise InputError(Fault(f"run {run.id} planned crews, not gates or runways", "Name runs of one kind"))
    day = _with_sources(store.load(run, KINDS[kind].day, day_id), store.load(run, SOURCES, sources_id))
    return AirportProblem(day, AirportSettings.model_validate_json(stored), day_id, check_id)


def report_of(run: Run) -> AirportReport[Any, Any, Any]:
    """The report of a run that got as far as its check."""
    problem = problem_of(run)
    with reading(run.warehouse) as connection:
        status = registry.statuses(connection, run.warehouse)[run.id]
        stages, warnings = registry.stages(connection, run), registry.warnings(connection, run)
    if problem.check_id is None:
        raise InputError(Fault(f"run {run.id} has no plan, as it is {status}", "Name a finished run"))
    kinds = KINDS[problem.settings.kind]
    plan = store.load(run, kinds.plan, stages.filter(stage="optimise")["artifact_id"][-1])
    checked = store.load(run, kinds.check, problem.check_id)
    return AirportReport(run.id, status, problem.settings, problem.day, plan, checked, stages, tuple(warnings))


def _with_sources(day: Day, sources: Sources) -> Day:
    day = replace(day, sources=sources.files, warnings=sources.warnings)
    if isinstance(day, GateDay):
        return replace(day, turns=day.turns.hstack(sources.rows))
    movements = day.movements.hstack(sources.rows).with_row_index("position", 1)
    return replace(day, movements=movements.select(MOVEMENT_SCHEMA.names()).cast(MOVEMENT_SCHEMA))
