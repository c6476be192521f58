"""Find the runs that a request builds on, and take over their pairings."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from crewplan.errors import Fault, InputError
from crewplan.files.faults import count, quoted
from crewplan.replan.inheriting import inherit, overhang, refuse_unknown_ids
from crewplan.replan.months import month_before
from crewplan.replan.records import Earlier, Inheritance
from crewplan.settings import Settings
from crewplan.timetable import Timetable
from crewplan.timetable.parse.dates import month_days
from tasks.inputs.requests import AUTO, PlanRequest, ReplanRequest
from warehouse.audit.lookup import find_published
from warehouse.db.connection import prepare, reading
from warehouse.runs import registry
from warehouse.runs.load import earlier_of, problem_of
from warehouse.runs.publishing import Publications
from warehouse.runs.registry import Run


class Lineage(NamedTuple):
    """What a run takes from earlier ones."""

    inherited: Inheritance | None = None
    from_run_id: str | None = None
    carry_in_run_id: str | None = None


def previous_run(warehouse: Path, name: str, month: str | None = None) -> tuple[Run, Settings, datetime]:
    """The run that a re-plan starts from, its settings with the folder that its plan is in, and when it started."""
    if warehouse.is_file():
        prepare(warehouse)  # an older format is migrated first
    run = find_published(warehouse, name, month)
    with reading(warehouse) as connection:
        started_at = registry.read(connection, run).started_at
        published = Publications(connection).of_run(run.id)
    settings = earlier_of(run).settings
    return run, settings.model_copy(update={"out": str(published.folder)} if published else {}), started_at


def resolve_lineage(
    request: PlanRequest, previous: Run | None, timetable: Timetable, settings: Settings, warehouse: Path
) -> tuple[Timetable, Lineage]:
    """Return the timetable with the carry-in's earlier legs added, and what the run takes from earlier runs.

    `previous` is the run that a re-plan starts from.
    """
    carried_before = problem_of(previous).carry_in_run_id if previous else None
    last = _carry_in_run(request.carry_in, settings.month, warehouse)
    carry_in_id = last.id if last else carried_before
    timetable = replace(
        timetable, warnings=(*timetable.warnings, *_carry_in_warnings(carry_in_id, settings, warehouse))
    )
    last_month = earlier_of(last) if last and last.id != carried_before else None
    if previous is None or not isinstance(request, ReplanRequest):
        if last_month is None:
            return timetable, Lineage()
        timetable, inherited = inherit(timetable, settings, last_month=last_month)
        return timetable, Lineage(inherited, None, carry_in_id)
    earlier, held = earlier_of(previous), problem_of(previous).inherited
    _refuse_other_month(earlier, settings)
    if earlier.timetable.later and not timetable.later:
        warning = "That run also had next month's first days. Without them their legs count as cancelled."
        timetable = replace(timetable, warnings=(*timetable.warnings, warning))
    refuse_unknown_ids(request.unlock, earlier.checked)
    standing = set(held.locks if held else ()) & set(earlier.checked.legs["pairing_id"])
    was_frozen = held.freeze_until if held else None
    freeze_until = was_frozen if request.freeze_until is None else _minute(request.freeze_until)
    timetable, inherited = inherit(
        timetable,
        settings,
        previous=earlier,
        last_month=last_month,
        locks=(standing - set(request.unlock)) | set(request.lock),
        freeze_until=freeze_until,
    )
    is_freeze_shortened = was_frozen is not None and freeze_until is not None and freeze_until < was_frozen
    if is_freeze_shortened or standing & set(request.unlock):  # what was held back may now be worth doing
        inherited = replace(inherited, is_unchanged=False)
    return timetable, Lineage(inherited, previous.id, carry_in_id)


def _carry_in_run(name: str | None, month: str | None, warehouse: Path) -> Run | None:
    if name is None:
        return None
    if month is None:
        raise InputError(Fault("--carry-in needs to know the month to plan", "Give --month YYYY-MM"))
    if name == AUTO:
        return _latest_of(month_before(month), warehouse)
    run = find_published(warehouse, name, month_before(month))
    planned = earlier_of(run).settings.month
    if planned is None or month_days(planned) != month_days(month_before(month)):
        problem = f"run {run.id} planned {planned or 'without --month'}, so it does not lead into {month}"
        raise InputError(Fault(problem, f"Carry in from a run with --month {month_before(month)}"))
    return run


def _latest_of(month: str, warehouse: Path) -> Run | None:
    published = Publications.read(warehouse).of_month(month)
    return None if published is None else Run(warehouse.resolve(), published.run_id)


def _carry_in_warnings(carry_in_id: str | None, settings: Settings, warehouse: Path) -> list[str]:
    """Warn when last month's published plan is not carried in, since a leg could then be flown twice."""
    latest = _latest_of(month_before(settings.month), warehouse) if settings.month else None
    if latest is None or latest.id == carry_in_id:
        return []
    if carry_in_id:
        return [f"The carry-in is from run {carry_in_id}, but run {latest.id} has planned that month since."]
    pairings = overhang(earlier_of(latest)).n_unique("pairing_id")
    advice = f"Give --carry-in {latest.id}, or their legs will be crewed twice"
    return (
        [f"Last month's plan runs on into this month with {count(pairings, 'pairing')}. {advice}."] if pairings else []
    )


def _refuse_other_month(earlier: Earlier, settings: Settings) -> None:
    before, now = earlier.settings.month, settings.month
    if before and now and month_days(before) != month_days(now):
        remedy = "Use `crewplan plan` for another month, with --carry-in if it is the next"
        raise InputError(Fault(f"that run planned {before}, not {now}", remedy))


def _minute(text: str) -> int:
    try:
        moment = datetime.fromisoformat(text.strip())
        return int((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp() // 60)
    except (ValueError, OverflowError):
        remedy = "Write it as 2026-03-10 or 2026-03-10T06:00 in UTC, or with an offset, as 2026-03-10T14:00+08:00"
        raise InputError(Fault(f"--freeze-until {quoted(text)} is not a time", remedy)) from None
