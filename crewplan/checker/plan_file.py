"""Reads a plan: ours, or one that a planner keeps in a spreadsheet."""

from collections.abc import Iterator
from os import PathLike, fspath

import polars as pl

from crewplan.errors import MAX_SHOWN, Fault, InputError
from crewplan.files.table import ROW, Table, read_table, table_from_frame
from crewplan.files.validation import did_you_mean
from crewplan.records import PLAN_SCHEMA
from crewplan.rules.cost_model import RANKS

PLAN_FILE_SCHEMA = pl.Schema({**PLAN_SCHEMA, "source_row": pl.Int64()})

_HEADERS = {
    "rank": ("rank", "crew_rank", "position"),
    "pairing_id": ("pairing_id", "pairing", "pairing_no", "pairing_number", "trip_id", "trip"),
    "base": ("base", "crew_base", "home_base", "domicile"),
    "leg_id": ("leg_id", "leg", "leg_nb"),
    "deadhead": ("deadhead", "is_deadhead", "dh", "dhd", "positioning"),
}
_VOCABULARY = [header for headers in _HEADERS.values() for header in headers]
_RANK_NAMES = {
    **{rank.lower(): rank for rank in RANKS},
    **dict.fromkeys(("captain", "capt", "cpt"), "CA"),
    "firstofficer": "FO",
    "reliefcaptain": "RC",
    "relieffirstofficer": "RFO",
}
# A spreadsheet saves true and false in its own language.
_YES = ("true", "t", "yes", "y", "1", "1.0", "x", "dh", "deadhead", "wahr", "vrai", "verdadero", "vero", "waar")
_NO = ("false", "f", "no", "n", "0", "0.0", "", "falsch", "faux", "falso", "onwaar")


def read_plan(path: str | PathLike[str], *, encoding: str | None = None) -> pl.DataFrame:
    """A CSV, TSV, Excel or Parquet plan in `PLAN_FILE_SCHEMA`. A rank that is not given is null."""
    return _plan(read_table(fspath(path), _VOCABULARY, encoding=encoding))


def tidy_plan(frame: pl.DataFrame) -> pl.DataFrame:
    """Read a plan from a frame into `PLAN_FILE_SCHEMA`. Its rows count from 1."""
    return _plan(table_from_frame(frame, "the plan", _VOCABULARY))


def _plan(table: Table) -> pl.DataFrame:
    headers = _find_columns(table)
    guessed = table.first_guessed_cell([headers["leg_id"], headers["base"]])
    if guessed and table.guessed_encoding not in ("cp1252", "utf-8"):
        remedy = "Save it as UTF-8, or set encoding under [timetable] in crewplan.toml"
        raise InputError(Fault("the plan is in a code page that can only be guessed", remedy, table.file, *guessed))
    cells = table.frame.select(
        *(table.frame[headers[name]].alias(name) if name in headers else _no_ranks() for name in _HEADERS),
        source_row=ROW,
    )
    rank = pl.col("rank").str.to_lowercase().str.replace_all(r"[\s/._-]", "")
    deadhead = pl.col("deadhead").fill_null("").str.to_lowercase()
    plan = cells.with_columns(
        rank.replace_strict(_RANK_NAMES, default=None),
        deadhead.replace_strict(dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False), default=None),
    )
    if faults := sorted(_faults(cells, plan, headers, table.file), key=lambda fault: fault.row or 0):
        raise InputError(*faults)
    return plan.cast(PLAN_FILE_SCHEMA)


def _no_ranks() -> pl.Expr:
    return pl.lit(None, pl.String).alias("rank")


def _find_columns(table: Table) -> dict[str, str]:
    headers = {name: header for name, spellings in _HEADERS.items() if (header := table.find(*spellings))}
    others = [header for header in table.header.names if header not in headers.values()]
    faults = [
        Fault(
            f"the plan has no column {name}",
            f"{did_you_mean(name, others)}A plan needs the columns pairing_id, base, leg_id and deadhead",
            table.file,
            table.header.row or None,
        )
        for name in _HEADERS
        if name not in headers and name != "rank"
    ]
    if faults:
        raise InputError(*faults)
    return headers


def _faults(cells: pl.DataFrame, plan: pl.DataFrame, headers: dict[str, str], file: str) -> Iterator[Fault]:
    for name in ("pairing_id", "base", "leg_id"):
        for row in cells.filter(pl.col(name).is_null())["source_row"].head(MAX_SHOWN + 1):
            yield Fault("the cell is empty", "Fill it in on every row, or remove the row", file, row, headers[name])
    for name, remedy in (("rank", f"Write one of {', '.join(RANKS)}"), ("deadhead", "Write true or false")):
        unread = cells.filter(plan[name].is_null() & cells[name].is_not_null())
        for text, row in unread.select(name, "source_row").head(MAX_SHOWN + 1).rows():
            yield Fault(f"{text!r:.60} is not understood", remedy, file, row, headers[name])
