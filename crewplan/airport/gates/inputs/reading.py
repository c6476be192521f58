"""Reading a file of turns."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from crewplan.airport.columns import read_times
from crewplan.airport.gates.inputs.assembly import DRAFT_SCHEMA, assemble
from crewplan.airport.gates.inputs.cells import (
    SIZES,
    TYPES,
    Reader,
    read_choice,
    read_counts,
    read_names,
    reject_repeats,
    size_of,
)
from crewplan.airport.gates.model import GateDay
from crewplan.airport.gates.settings import GateSettings
from crewplan.errors import Fault, InputError
from crewplan.files.cells import Cells
from crewplan.files.faults import quoted, some
from crewplan.files.header import too_large
from crewplan.timetable.parse.dates import day_number, day_text
from crewplan.timetable.parse.times import DAY

MAX_ROWS = 100_000  # in the file, which may hold many days: bounds the time to read it
ENDS = ("arrival", "departure")
HEADERS = {
    "turn": ("turn", "turn_id", "puck", "id"),
    "arrival": ("arrival", "arrival_time", "arr_time", "arr", "sta", "sibt", "on_block"),
    "departure": ("departure", "departure_time", "dep_time", "dep", "std", "sobt", "off_block"),
    "arrival_date": ("arrival_date", "arr_date", "date"),
    "departure_date": ("departure_date", "dep_date", "date"),
    "ground_minutes": ("ground_minutes", "ground_time", "ground"),
    "arrival_flight": ("arrival_flight", "arr_flight", "inbound", "flight"),
    "departure_flight": ("departure_flight", "dep_flight", "outbound", "flight"),
    "arrival_type": ("arrival_type", "arr_type"),
    "departure_type": ("departure_type", "dep_type"),
    "arrival_passengers": ("arrival_passengers", "arr_passengers", "arr_pax", "pax_in"),
    "departure_passengers": ("departure_passengers", "dep_passengers", "dep_pax", "pax_out"),
    "aircraft": ("aircraft", "aircraft_type", "fleet", "equipment"),
    "size": ("size", "body"),
    "fixed_gate": ("fixed_gate", "fixed"),
    "gate": ("gate", "stand"),
}
_SHORT_MINUTES = r"^([0-9]{1,2}):([0-9])$"


def read_gate_day(turns_path: str | Path, settings: GateSettings) -> GateDay:
    """Read the turns, and the other files that the settings name. Raises `InputError` for bad input."""
    reader = Reader(settings)
    cells = reader.cells(turns_path, HEADERS)
    if cells.rows.height > MAX_ROWS:
        raise too_large(str(turns_path), f"{MAX_ROWS:,} rows")
    if not any(end in cells.headers for end in ENDS):
        problem = "the columns arrival and departure are missing"
        raise InputError(Fault(problem, "Head the columns of times with these names", str(turns_path)))
    if "gate" in cells.headers and "fixed_gate" not in cells.headers:
        note = f"The column {quoted(cells.headers['gate'])} is not used: call it fixed_gate to keep those gates."
        reader.findings.warnings.append(note)
    turns = _times(cells, settings).hstack(_details(cells, settings)).select(DRAFT_SCHEMA.names()).cast(DRAFT_SCHEMA)
    reader.findings.raise_faults()
    return assemble(reader, _of_the_day(reader, turns), turns["turn"].to_list())


def _times(cells: Cells, settings: GateSettings) -> pl.DataFrame:
    times = read_times(_with_padded_minutes(cells), ENDS, dates={end: f"{end}_date" for end in ENDS})
    midnight = day_number(settings.day) * DAY if settings.day and not times.is_dated else 0
    arrival, departure = ((times.seconds[end] + 30) // 60 + midnight for end in ENDS)
    has = {f"has_{end}": cells.raw(end).is_not_null() for end in ENDS}
    no_time = ("this turn has no arrival and no departure", "Give it a time, or delete the row")
    cells.reject("arrival", ~has["has_arrival"] & ~has["has_departure"], lambda _: no_time)
    stay, given = departure - arrival, read_counts(cells, "ground_minutes")
    remedy = "Correct it. For the next day give departure_date, or write a time with no date as 06:10+1"
    cells.reject("departure", stay <= 0, lambda _: ("the departure is not after the arrival", remedy))
    cells.reject("ground_minutes", given == 0, lambda _: ("the ground time is 0", "Give at least a minute"))
    cells.reject(
        "ground_minutes",
        (given != stay) & (stay > 0),
        lambda at: (f"the times are {stay[at]} minutes apart, not {given[at]}", "Correct it, or leave it empty"),
    )
    assumed = f"Assumed {settings.ground_time} minutes at the gate for turns with only one time"
    cells.findings.warn_of(cells.rows.filter(stay.is_null() & given.is_null()), assumed)
    ground = stay.fill_null(given).fill_null(settings.ground_time)
    is_dated = times.is_dated or settings.day is not None
    days = {f"{end}_day": at // DAY if is_dated else None for end, at in zip(ENDS, (arrival, departure), strict=True)}
    return pl.DataFrame({"planned": arrival.fill_null(departure - ground), "ground_minutes": ground, **has, **days})


def _with_padded_minutes(cells: Cells) -> Cells:
    """Pad times such as 8:5 to 8:05, and warn of them. Some programs write them so."""
    is_short = cells.raw("arrival").str.contains(_SHORT_MINUTES) | cells.raw("departure").str.contains(_SHORT_MINUTES)
    cells.findings.warn_of(cells.rows.filter(is_short), "Read times such as 8:5 as 08:05")
    padded = [cells.raw(end).str.replace(_SHORT_MINUTES, "${1}:0${2}").alias(end) for end in ENDS]
    return replace(cells, rows=cells.rows.with_columns(padded))


def _details(cells: Cells, settings: GateSettings) -> pl.DataFrame:
    names, aircraft = read_names(cells, "turn"), read_names(cells, "aircraft")
    names = names.fill_null("row " + cells.rows["source_row"].cast(pl.String))
    reject_repeats(cells, "turn", names)
    bodies = {code: size_of(code, settings) for code in aircraft.unique()}
    size = read_choice(cells, "size", SIZES).fill_null(pl.Series(map(bodies.get, aircraft), dtype=pl.String))
    if settings.gates_file is not None:
        unknown = aircraft.set(size.is_not_null() | cells.raw("size").is_not_null(), None)
        is_unknown = unknown.is_not_null() & unknown.is_first_distinct()
        remedy = "Give it as narrow or wide in the setting aircraft_sizes, or in a column headed size"
        cells.reject("aircraft", is_unknown, lambda at: (f"the size of {quoted(aircraft[at])} is not known", remedy))
    columns = {"turn": names, "aircraft": aircraft, "size": size, "fixed_gate": read_names(cells, "fixed_gate")}
    for end in ENDS:
        flights = read_names(cells, f"{end}_flight")
        columns[f"{end}_flight"] = flights.set(~flights.str.contains(r"[\p{L}\p{N}]").fill_null(True), None)
        columns[f"{end}_type"] = read_choice(cells, f"{end}_type", TYPES)
        columns[f"{end}_passengers"] = read_counts(cells, f"{end}_passengers")
    return pl.DataFrame(columns).hstack(cells.rows.select("source_file", "source_row"))


def _of_the_day(reader: Reader, turns: pl.DataFrame) -> pl.DataFrame:
    if reader.settings.day is None:
        return turns
    day = day_number(reader.settings.day)
    arrives, leaves = pl.col("arrival_day"), pl.col("departure_day")
    kept = turns.filter((arrives == day) | (leaves == day))
    if kept.is_empty():
        remedy = f"Choose one of {some(map(day_text, (turns['planned'] // DAY).unique().sort()))}"
        raise InputError(Fault(f"no turn arrives or leaves on {day_text(day)}", remedy, turns["source_file"][0]))
    if left_out := turns.height - kept.height:
        reader.findings.warnings.append(f"Left out {left_out:,} of {turns.height:,} turns, which are on other days.")
    parked = turns.filter(arrives < day, leaves > day)
    reader.findings.warn_of(parked, "No gate is held for aircraft that stay through the whole day")
    return kept
