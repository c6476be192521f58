"""Take up a run again. It passes through its stages from the start, and finds the finished ones stored."""

import sqlite3

from crewplan.errors import Fault, InputError
from warehouse.artifacts.catalog import utc_now
from warehouse.db.connection import Connection
from warehouse.runs import registry
from warehouse.runs.registry import Run

RESUMABLE = ("interrupted", "failed")
_STAGE_ROWS = "FROM stages WHERE run_id = ? AND stage = ? AND job IS NOT DISTINCT FROM ?"


def require_resumable(connection: Connection, run: Run) -> None:
    status = registry.statuses(connection, run.warehouse)[run.id]
    if status == "running":
        raise _still_running(run)
    if status not in RESUMABLE:
        problem = f"run {run.id} has finished ({status}), so there is nothing to resume"
        raise InputError(Fault(problem, f"See it with `crewplan show {run.id}`"))


def reopen(connection: Connection, run: Run) -> None:
    """Hold the run, and set it running."""
    require_resumable(connection, run)
    try:
        registry.hold(run)
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise _still_running(run) from None
        raise
    emptied = ", ".join(f"{name} = NULL" for name in ("message", "finished_at", "seal", "plan_id", "check_id"))
    connection.execute(f"UPDATE runs SET status = 'running', {emptied} WHERE run_id = ?", [run.id])
    registry.add_warning(connection, run, f"The run was resumed at {utc_now():%Y-%m-%d %H:%M} UTC.")


def has_passed(connection: Connection, run: Run, stage: str, job: int | None, artifact_id: str) -> bool:
    found = connection.execute(f"SELECT 1 {_STAGE_ROWS} AND artifact_id = ?", [run.id, stage, job, artifact_id])
    return bool(found.fetchall())


def replace_earlier(connection: Connection, run: Run, stage: str, job: int | None) -> None:
    """Put the stage row that was just added in place of that stage's earlier one, which names another artifact."""
    ((old, new),) = connection.execute(f"SELECT min(step), max(step) {_STAGE_ROWS}", [run.id, stage, job]).fetchall()
    if old != new:
        connection.execute("DELETE FROM stages WHERE run_id = ? AND step = ?", [run.id, old])
        connection.execute("UPDATE stages SET step = ? WHERE run_id = ? AND step = ?", [old, run.id, new])


def _still_running(run: Run) -> InputError:
    return InputError(Fault(f"run {run.id} is still running", "Wait for it, or stop it first"))
