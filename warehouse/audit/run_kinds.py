"""Dispatch the audit commands by the kind of run."""

from collections.abc import Callable
from typing import NamedTuple

from crewplan.errors import Fault, InputError
from crewplan.report.tables import Block, run_blocks
from warehouse.audit.diff import crew_changes, shared_changes
from warehouse.audit.schema_faults import schema_faults
from warehouse.audit.verify import Verification, recheck_crews, verify_hashes
from warehouse.db.connection import reading
from warehouse.db.errors import AlteredWarehouse
from warehouse.runs import registry
from warehouse.runs.load import report_of
from warehouse.runs.registry import Run


class KindAudit(NamedTuple):
    """The audit functions of one kind of run. `results` and `recheck` need a run that got as far as its check."""

    plans: str
    results: Callable[[Run], list[Block]]
    recheck: Callable[[Run], Verification]
    changes: Callable[[Run, Run], list[Block]]


def _crews() -> KindAudit:
    return KindAudit("crews", lambda run: run_blocks(report_of(run)), recheck_crews, crew_changes)


def _airport(plans: str) -> KindAudit:
    from warehouse.audit.airport import blocks, diff_blocks, faults

    return KindAudit(plans, blocks, lambda run: Verification(faults(run), ["Checked the result again."]), diff_blocks)


# By `runs.kind`. Each imports only what it needs, which keeps the commands quick.
KINDS: dict[str, Callable[[], KindAudit]] = {
    "plan": _crews,
    "replan": _crews,
    "check": _crews,
    "gates": lambda: _airport("gates"),
    "runways": lambda: _airport("runways"),
}


def results(run: Run) -> list[Block]:
    return _kind_of(run).results(run) if _is_checked(run) else ["The run has no result."]


def verify(run: Run) -> Verification:
    with reading(run.warehouse) as connection:
        faults = schema_faults(connection, run.id)
    try:
        found = _verify_rows(run)
    except AlteredWarehouse as error:
        found = Verification(
            [] if faults else [str(error)], ["The run's rows cannot all be read, so they were not checked."]
        )
    return Verification(faults + found.faults, found.notes)


def _verify_rows(run: Run) -> Verification:
    found = verify_hashes(run)
    if not _is_checked(run):
        return Verification(found.faults, [*found.notes, "The run has no result to check."])
    try:
        again = _kind_of(run).recheck(run)
    except Exception:
        if not found.faults:
            raise
        again = Verification(notes=["The altered rows cannot be read as a result, so it was not checked again."])
    return Verification(found.faults + again.faults, found.notes + again.notes)


def diff(before: Run, after: Run) -> list[Block]:
    old, new = _kind_of(before), _kind_of(after)
    if old.plans != new.plans:
        raise InputError(Fault(f"one run planned {old.plans} and the other {new.plans}", "Name two runs of one kind"))
    return [f"From run {before.id} to run {after.id}", "", *shared_changes(before, after), *new.changes(before, after)]


def _kind_of(run: Run) -> KindAudit:
    with reading(run.warehouse) as connection:
        kind = registry.kind_of(connection, run)
    return KINDS[kind]()


def _is_checked(run: Run) -> bool:
    with reading(run.warehouse) as connection:
        return bool(connection.execute("FROM runs WHERE run_id = ? AND check_id IS NOT NULL", [run.id]).fetchall())
