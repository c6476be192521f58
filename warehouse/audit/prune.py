"""Drop the bulky intermediates of old runs."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from crewplan.errors import Fault, InputError
from warehouse.artifacts import catalog
from warehouse.audit.lookup import uses_sql
from warehouse.db.connection import Connection, prepare, reading, writing
from warehouse.runs import registry

# For each kind of artifact that can be pruned, the table that is emptied. Its other tables are small, and stay.
BULKY_TABLES = {"duties": "duties", "pool": "pool_pairings"}


@dataclass(frozen=True)
class RunFilter:
    """Which runs to prune: those that meet every condition that is given."""

    named: Collection[str] = ()
    keep: int | None = None  # it is not among this many latest runs
    before: date | None = None  # it started before this day, in UTC


@dataclass(frozen=True)
class Pruned:
    runs: list[str]
    rows: dict[str, int]  # dropped, by table
    shared: int  # artifacts that stay because a kept run uses them
    bytes_before: int
    bytes_after: int
    bytes_free: int  # inside the file, for later runs


def prune_runs(warehouse: Path, run_filter: RunFilter, dry_run: bool = False) -> Pruned:
    """Drop the chosen runs' duties and generated pairings, in one transaction. A running run is always kept."""
    with reading(warehouse):  # refuses what is not a warehouse, where writing would create one
        size = warehouse.stat().st_size
    if not dry_run:
        prepare(warehouse)
    with (reading if dry_run else writing)(warehouse) as connection:
        chosen = _chosen(connection, warehouse, run_filter)
        found = connection.execute(_candidates_sql(), [chosen, list(BULKY_TABLES)]).fetchall()
        rows = dict.fromkeys(BULKY_TABLES.values(), 0)
        for artifact_id, kind, is_shared in found:
            if not is_shared:
                rows[BULKY_TABLES[kind]] += _drop(connection, kind, artifact_id, dry_run)
    # Letting go of the file has made DuckDB free the blocks.
    with reading(warehouse) as connection:
        sql = "SELECT free_blocks * block_size FROM pragma_database_size() WHERE database_name = 'warehouse'"
        ((free,),) = connection.execute(sql).fetchall()
    return Pruned(chosen, rows, sum(is_shared for *_, is_shared in found), size, warehouse.stat().st_size, free)


def _chosen(connection: Connection, warehouse: Path, run_filter: RunFilter) -> list[str]:
    statuses = registry.statuses(connection, warehouse)
    started = dict(connection.execute("SELECT run_id, started_at::DATE FROM runs").fetchall())
    return [
        run_id
        for place, (run_id, status) in enumerate(statuses.items())
        if status != "running"
        and (not run_filter.named or run_id in run_filter.named)
        and (run_filter.keep is None or place < len(statuses) - run_filter.keep)
        and (run_filter.before is None or started[run_id] < run_filter.before)
    ]


def _candidates_sql() -> str:
    return f"""
        SELECT artifact_id, kind, bool_or(NOT list_contains($1::VARCHAR[], u.run_id)) AS is_shared
        FROM ({uses_sql()}) u JOIN artifacts USING (artifact_id)
        WHERE list_contains($2, kind) AND pruned_at IS NULL
        GROUP BY artifact_id, kind HAVING bool_or(list_contains($1::VARCHAR[], u.run_id))"""


def _drop(connection: Connection, kind: str, artifact_id: str, dry_run: bool) -> int:
    rows = f"FROM {BULKY_TABLES[kind]} WHERE artifact_id = ?"
    if not catalog.is_intact(connection, artifact_id):  # hashing what is left would hide that
        problem = f"the {kind} artifact {artifact_id} has been altered, so nothing was pruned"
        raise InputError(Fault(problem, "Find its run with `crewplan verify`, and leave that run out"))
    ((count,),) = connection.execute(
        f"SELECT count(*) {rows}" if dry_run else f"DELETE {rows}", [artifact_id]
    ).fetchall()
    if not dry_run:
        left = catalog.content_hash(connection, kind, artifact_id)
        sql = "UPDATE artifacts SET pruned_at = ?, content_hash = ? WHERE artifact_id = ?"
        connection.execute(sql, [catalog.utc_now(), left, artifact_id])
    return int(count)
