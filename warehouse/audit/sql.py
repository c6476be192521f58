"""Run a user's own query."""

import re
from pathlib import Path
from typing import NamedTuple

import duckdb
import polars as pl

from crewplan.errors import Fault, InputError
from warehouse.db.connection import ArrowStream, confined

_KEPT_TYPES = re.compile(r"BOOLEAN|U?(TINY|SMALL|BIG)INT|U?INTEGER|HUGEINT|FLOAT|DOUBLE|DECIMAL\(\d+, ?\d+\)")


class QueryResult(NamedTuple):
    rows: pl.DataFrame  # numbers and truth values as such, and all else as DuckDB writes it
    is_complete: bool


def run_query(warehouse: Path, sql: str, max_rows: int | None = None) -> QueryResult:
    """The result of a query, which `SET VARIABLE` statements may come before."""
    with confined(warehouse) as connection:
        try:
            statements = connection.extract_statements(sql)
            if not statements or not _is_query(statements[-1]) or not all(map(_sets_variable, statements[:-1])):
                raise InputError(Fault("sql only reads the warehouse", "Give one query, such as SELECT * FROM runs"))
            for statement in statements[:-1]:
                connection.execute(statement)
            rows = _fetch(connection.sql(statements[-1].query), max_rows)
        except duckdb.PermissionException:
            raise InputError(Fault("sql reads the warehouse and no other file", "Query its tables and views")) from None
        except (duckdb.Error, pl.exceptions.ComputeError) as error:
            reason = str(error).split("\n\nLINE")[0].strip().rstrip(".!?")
            raise InputError(Fault(reason, "SHOW TABLES and DESCRIBE NAME list the tables and columns")) from None
    return QueryResult(rows[:max_rows], max_rows is None or rows.height <= max_rows)


def _is_query(statement: duckdb.Statement) -> bool:
    # DuckDB turns a PIVOT into several statements, the first of which lists the columns.
    is_pivot = statement.type.name == "MULTI" and re.match(r"(?i)\s*(pivot|select|from|with)\b", statement.query)
    return statement.type.name == "SELECT" or bool(is_pivot)


def _sets_variable(statement: duckdb.Statement) -> bool:
    return statement.type.name == "SET" and bool(re.match(r"(?i)\s*set\s+variable\b", statement.query))


def _fetch(found: duckdb.DuckDBPyRelation, max_rows: int | None) -> pl.DataFrame:
    columns = [
        f"#{number}{'' if _KEPT_TYPES.fullmatch(str(kind)) else '::VARCHAR'} AS c{number}"
        for number, kind in enumerate(found.types, start=1)
    ]
    shown = found.project(", ".join(columns))
    rows = pl.DataFrame(ArrowStream(shown if max_rows is None else shown.limit(max_rows + 1)))
    names: list[str] = []
    for name in found.columns:
        while name in names:
            name += "_"
        names.append(name)
    rows.columns = names
    return rows
