"""The warehouse's format number, and the steps from each released format to the next."""

import duckdb

import crewplan
from warehouse.schema import TABLES
from warehouse.schema.views import VIEWS

# STEPS[0] is the SQL that turns format 1 into format 2, and so on. Views need no step: they are made afresh.
STEPS: list[str] = []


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
    for table in TABLES:
        connection.execute(table.create_sql())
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


def _finish(connection: duckdb.DuckDBPyConnection) -> None:
    for view in VIEWS:
        connection.execute(view.create_sql())
    connection.execute("INSERT INTO warehouse_format VALUES (?, ?)", [current_format(), crewplan.__version__])
    connection.commit()
