"""Write the table reference into docs/warehouse.md: `python -m warehouse.reference docs/warehouse.md`."""

import sys
from pathlib import Path

import duckdb

from warehouse import schema
from warehouse.db import migrations
from warehouse.schema.declare import Part, TableSpec
from warehouse.schema.views import VIEWS

MARK = "<!-- The rest of this page is generated from warehouse/schema by `make docs`. -->"


def refreshed(page: str) -> str:
    """The page, with everything after its mark generated anew."""
    blocks = [MARK, "## Views", _views(), "## Tables of runs", *map(_table, schema.runs.TABLES)]
    for kind, parts in schema.PARTS.items():
        blocks += [f"## Tables of `{kind}` artifacts", *map(_table, parts)]
    return page[: page.index(MARK)] + "\n\n".join(blocks) + "\n"


def _views() -> str:
    lines = ["| View | Rows | Columns |", "|---|---|---|"]
    with duckdb.connect() as connection:
        migrations.create(connection)
        for view in VIEWS:
            lines.append(f"| `{view.name}` | {view.meaning} | {', '.join(connection.table(view.name).columns)} |")
    return "\n".join(lines)


def _table(table: TableSpec) -> str:
    columns, note = table.columns, ""
    if isinstance(table, Part):
        columns, note = table.values, f" Rows are numbered by `{table.number}`."
    lines = [f"### {table.name}", "", table.meaning + note, "", "| Column | Type | Meaning |", "|---|---|---|"]
    return "\n".join(lines + [f"| `{column.name}` | {column.type} | {column.meaning} |" for column in columns])


if __name__ == "__main__":
    file = Path(sys.argv[1])
    file.write_text(refreshed(file.read_text(encoding="utf-8")), encoding="utf-8")
