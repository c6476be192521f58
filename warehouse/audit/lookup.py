"""Find a run by what the user typed, and the artifacts that belong to it."""

from pathlib import Path

import polars as pl

from crewplan.errors import Fault, InputError
from warehouse.db.connection import Connection, query, reading
from warehouse.runs.registry import Run
from warehouse.schema import runs as run_tables

LATEST = "latest"
MAX_NAMED = 5  # run ids in the message about an ambiguous name, to keep it short


def find_run(warehouse: Path, name: str) -> Run:
    """Find the run that `name` means: its id, the start of only one id, or `latest`."""
    with reading(warehouse) as connection:
        ids = [run_id for (run_id,) in connection.execute("SELECT run_id FROM runs ORDER BY started_at").fetchall()]
    found = ids[-1:] if name == LATEST else [run_id for run_id in ids if name and run_id.startswith(name)]
    if not ids:
        raise InputError(Fault("the warehouse has no runs", "Name another file with --warehouse", str(warehouse)))
    if not found:
        raise InputError(Fault(f"there is no run {name}", "List the runs with `crewplan runs`", str(warehouse)))
    if len(found) > 1:
        problem = f"{len(found)} runs start with {name}, such as {', '.join(found[-MAX_NAMED:])}"
        raise InputError(Fault(problem, "Give more of the id", str(warehouse)))
    return Run(warehouse.resolve(), found[0])


def uses_sql() -> str:
    """A query for each run_id and artifact_id where the run made, reused or was given the artifact."""
    (runs,) = (table for table in run_tables.TABLES if table.name == "runs")
    links = [column.name for column in runs.columns if column.name.endswith("_id") and "run_id" not in column.name]
    return f"""
        SELECT DISTINCT * FROM (
            SELECT run_id, artifact_id FROM stages UNION ALL SELECT run_id, unnest([{", ".join(links)}]) FROM runs
        ) WHERE artifact_id IS NOT NULL"""


def artifacts_of(connection: Connection, run: Run) -> pl.DataFrame:
    """The run's rows of `artifacts`, with the first job that used each. `kind` is null for one that is missing."""
    sql = f"""
        SELECT u.artifact_id, a.* EXCLUDE (artifact_id, run_id), s.job
        FROM ({uses_sql()}) u
        LEFT JOIN artifacts a USING (artifact_id)
        LEFT JOIN (SELECT run_id, artifact_id, min(job) AS job, min(step) AS step FROM stages GROUP BY ALL) s
            ON s.run_id = u.run_id AND s.artifact_id = u.artifact_id
        WHERE u.run_id = ? ORDER BY coalesce(s.step, 1), a.created_at"""
    return query(connection, sql, run.id)
