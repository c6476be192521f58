"""The warehouse's format number, and the steps from each released format to the next."""

import duckdb

import crewplan
from warehouse.schema import TABLES
from warehouse.schema.views import VIEWS


def _additions(format_number: int) -> str:
    """The SQL that adds the tables and columns which are declared with that format as their `since`."""
    return "; ".join(statement for table in TABLES for statement in table.additions_sql(format_number))


# STEPS[0] is the SQL that turns format 1 into format 2, and so on. Views need no step: they are made afresh.
STEPS: list[str] = [_additions(2)]


def current_format() -> int:
    return len(STEPS) + 1


def format_of(connection: duckdb.DuckDBPyConnection) -> int | None:
    """The warehouse's format number. None when the database is not a warehouse."""
    try:
        return connection.execute("SELECT max(format) FROM warehouse_format").fetchall()[0][0]
    except duckdb.CatalogException:
        return None


def create(connection: duckdb.DuckDBPyConnection) -> None:
    connection.begin()
    for format_number in range(1, current_format() + 1):
        connection.execute(_additions(format_number))
    _finish(connection)


def upgrade(connection: duckdb.DuckDBPyConnection, found: int) -> None:
    """Apply every step after format `found`, in one transaction."""
    if found == current_format():
        return
    connection.begin()
    for view in reversed(VIEWS):
        connection.execute(f"DROP VIEW IF EXISTS {view.name}")
    for step in STEPS[found - 1 :]:
        connection.execute(step)
    _finish(connection)


def show_as_current(connection: duckdb.DuckDBPyConnection, found: int) -> None:
    """Show a file of format `found` as a migration would leave it, to this connection only. The file is not written."""
    for table in TABLES:
        nulls = [f'NULL::{one.type} AS "{one.name}"' for one in table.columns if max(one.since, table.since) > found]
        if table.since > found:
            connection.execute(f"CREATE TEMP VIEW {table.name} AS SELECT {', '.join(nulls)} LIMIT 0")
        elif nulls:
            stored = f"warehouse.main.{table.name}"
            connection.execute(f"CREATE TEMP VIEW {table.name} AS SELECT *, {', '.join(nulls)} FROM {stored}")
    for view in VIEWS:
        connection.execute(f"CREATE TEMP VIEW {view.name} AS {view.query}")


def _finish(connection: duckdb.DuckDBPyConnection) -> None:
    for view in VIEWS:
        connection.execute(view.create_sql())
    connection.execute("INSERT INTO warehouse_format VALUES (?, ?)", [current_format(), crewplan.__version__])
    connection.commit()
