"""A hash of a finished run's own rows, which no artifact's hash covers."""

from warehouse.artifacts.hashing import hash_json
from warehouse.db.connection import Connection

_ORDER_OF_ROWS = {"runs": "run_id", "stages": "step", "run_warnings": '"position"'}


def seal(connection: Connection, run_id: str) -> None:
    connection.execute("UPDATE runs SET seal = ? WHERE run_id = ?", [seal_of(connection, run_id), run_id])


def seal_of(connection: Connection, run_id: str) -> str:
    """Hash the run's rows in runs, stages and run_warnings.

    Nulls are left out, so that a column which a later format adds does not break the seal.
    """
    rows = []
    for table, order in _ORDER_OF_ROWS.items():
        found = connection.execute(f"SELECT * FROM {table} WHERE run_id = ? ORDER BY {order}", [run_id])
        names = [column[0] for column in found.description]
        for row in found.fetchall():
            cells = zip(names, row, strict=True)
            rows.append({name: str(value) for name, value in cells if value is not None and name != "seal"})
    return hash_json(rows)
