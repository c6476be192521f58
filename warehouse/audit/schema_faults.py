"""Check that the warehouse's tables are all there, and that its views tell the truth about a run."""

import duckdb

from warehouse.db import migrations
from warehouse.db.connection import Connection
from warehouse.schema import TABLES
from warehouse.schema.declare import View
from warehouse.schema.views import VIEWS


def schema_faults(connection: Connection, run_id: str) -> list[str]:
    found = migrations.format_of(connection) or 1
    tables = _definitions(connection, "table", "warehouse")
    if missing := [table.name for table in TABLES if table.since <= found and table.name not in tables]:
        return [f"The table {name} has been dropped." for name in missing]
    stored = _definitions(connection, "view", "warehouse")
    with duckdb.connect() as fresh:
        migrations.create(fresh)
        declared = _definitions(fresh, "view", "memory")
    faults = []
    for view in (view for view in VIEWS if view.since <= found):
        if view.name not in stored:
            faults.append(f"The view {view.name} has been dropped.")
        # Another DuckDB may spell the same query differently, so only different rows are a fault.
        elif stored[view.name] != declared[view.name] and not _gives_true_rows(connection, view, run_id):
            faults.append(f"The view {view.name} has been redefined, and gives false rows for this run.")
    return faults


def _definitions(connection: Connection, kind: str, database: str) -> dict[str, str]:
    sql = f"SELECT {kind}_name, sql FROM duckdb_{kind}s() WHERE database_name = ? AND schema_name = 'main'"
    return dict(connection.execute(sql, [database]).fetchall())


def _gives_true_rows(connection: Connection, view: View, run_id: str) -> bool:
    stored, true = (f"FROM {source} WHERE run_id = $1" for source in (f"warehouse.main.{view.name}", f"({view.query})"))
    try:
        sql = f"(({stored}) EXCEPT ALL ({true})) UNION ALL (({true}) EXCEPT ALL ({stored})) LIMIT 1"
        return not connection.execute(sql, [run_id]).fetchall()
    except duckdb.Error:
        return False
