"""Passengers who change aircraft, matched to turns by name, or by flight and date."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import polars as pl

from crewplan.airport.columns import DAY_SECONDS, read_times
from crewplan.airport.gates.inputs.cells import Reader, name_key, read_counts, read_names
from crewplan.airport.gates.model import PASSENGER_SCHEMA
from crewplan.errors import Fault, InputError
from crewplan.files.cells import Cells
from crewplan.files.faults import count, quoted, some
from crewplan.files.table import header_key

HEADERS = {
    "passengers": ("passengers", "pax", "count"),
    "arrival_turn": ("from_turn", "arrival_turn"),
    "departure_turn": ("to_turn", "departure_turn"),
    "arrival_flight": ("arrival_flight", "arr_flight", "from_flight", "inbound"),
    "departure_flight": ("departure_flight", "dep_flight", "to_flight", "outbound"),
    "arrival_date": ("arrival_date", "arr_date"),
    "departure_date": ("departure_date", "dep_date"),
}


def read_transfers(reader: Reader, path: Path, turns: pl.DataFrame, other_turns: Collection[str]) -> pl.DataFrame:
    """Read the transfers as rows of `PASSENGER_SCHEMA`.

    `turns` also has `arrival_day` and `departure_day`; `other_turns` are not planned.
    """
    cells = reader.cells(path, HEADERS, ["passengers"])
    cells.require("passengers", "the number of passengers")
    days = _days(cells)
    ends = [_match(cells, end, turns, days[end], other_turns) for end in ("arrival", "departure")]
    rows = pl.DataFrame([*ends, read_counts(cells, "passengers").to_list()], PASSENGER_SCHEMA, orient="col")
    is_matched = rows["from_turn"].is_not_null() & rows["to_turn"].is_not_null()
    lost = count(int(rows["passengers"].filter(~is_matched).sum()), "transfer passenger")
    reader.findings.warn_of(cells.rows.filter(~is_matched), f"Left out {lost} whose flights are not among the turns")
    totals = rows.filter(is_matched).group_by("from_turn", "to_turn", maintain_order=True)
    return totals.agg(pl.col("passengers").sum())


def _days(cells: Cells) -> pl.DataFrame:
    dates = {end: f"{end}_date" for end in ("arrival", "departure")}
    noons = [cells.raw(column).str.replace(r"(?s).+", "12:00").alias(end) for end, column in dates.items()]
    headers = {end: cells.headers.get(column, column) for end, column in dates.items()}
    at_noon = replace(cells, rows=cells.rows.with_columns(noons), headers=headers)
    return read_times(at_noon, list(dates), dates=dates).seconds.select(pl.all() // DAY_SECONDS)


def _match(cells: Cells, end: str, turns: pl.DataFrame, days: pl.Series, others: Collection[str]) -> list[str | None]:
    if f"{end}_turn" in cells.headers:
        return _by_name(cells, f"{end}_turn", turns, others)
    column = f"{end}_flight"
    if column not in cells.headers:
        remedy = "Head the columns arrival_flight and departure_flight, or from_turn and to_turn"
        raise InputError(Fault(f"the column {column} is missing", remedy, cells.rows["source_file"][0]))
    cells.require(column, "the flight")
    flown = defaultdict(list)
    for turn, flight, day in turns.select("turn", column, f"{end}_day").drop_nulls(column).iter_rows():
        flown[header_key(flight)].append((turn, day))
    flights = read_names(cells, column)
    found = [
        [turn for turn, day in flown.get(header_key(flight or ""), ()) if None in (day, wanted) or day == wanted]
        for flight, wanted in zip(flights, days, strict=True)
    ]
    remedy = f"Add a column {end}_date, or name the turns in from_turn and to_turn"
    is_unclear = pl.Series([len(names) > 1 for names in found])
    cells.reject(column, is_unclear, lambda at: (f"{quoted(flights[at])} fits the turns {some(found[at])}", remedy))
    return [names[0] if names else None for names in found]


def _by_name(cells: Cells, column: str, turns: pl.DataFrame, others: Collection[str]) -> list[str | None]:
    cells.require(column, "the turn")
    known = dict.fromkeys(map(name_key, others)) | {name_key(turn): turn for turn in turns["turn"]}
    names = read_names(cells, column)
    is_unknown = pl.Series([name is not None and name_key(name) not in known for name in names])
    cells.reject(column, is_unknown, lambda at: (f"there is no turn {quoted(names[at])}", "Check its spelling"))
    return [known.get(name_key(name or "")) for name in names]
