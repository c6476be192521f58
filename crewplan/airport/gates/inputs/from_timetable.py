"""One airport's turns for a day, made from a timetable's arrivals and departures."""

from collections import defaultdict, deque
from collections.abc import Iterator
from datetime import date
from importlib.resources import files
from typing import Any

import polars as pl

from crewplan.airport.day import airport_day
from crewplan.airport.gates.inputs.assembly import DRAFT_SCHEMA, assemble
from crewplan.airport.gates.inputs.cells import Reader, size_of
from crewplan.airport.gates.model import GateDay
from crewplan.airport.gates.settings import GateSettings
from crewplan.timetable import Timetable
from crewplan.timetable.parse.dates import day_number
from crewplan.timetable.parse.times import DAY

Movement = dict[str, Any]
MIN_TURN = 25  # minutes: with no tail number, a quicker departure is taken for another aircraft


def gate_day_from_timetable(timetable: Timetable, airport: str, day: date | str, settings: GateSettings) -> GateDay:
    """The turns that arrive or leave on the airport's local day. Raises `InputError` if there are none.

    An arrival is joined to its tail's next departure, or without tails to its fleet's, first in first out.
    """
    found = airport_day(timetable, airport, day, margin_days=1)
    today, movements = day_number(found.day), found.movements
    reader = Reader(settings, sources=list(timetable.sources))
    # One offset for the whole day, so that ground times and buffers stay true when the clocks change.
    offsets = movements.filter(pl.col("local") // DAY == today).select(offset=pl.col("local") - pl.col("utc"))["offset"]
    if offsets.n_unique() > 1:
        reader.findings.warnings.append(
            "The clocks change on this day: all times are on the clock of its first flight."
        )
    types = _flight_types(timetable, found.airport)
    rows = [
        _turn(arrival, departure, offsets[0], types, settings)
        for arrival, departure in _pairs(movements, settings.max_ground_time)
        if any(end and end["local"] // DAY == today for end in (arrival, departure))
    ]
    if movements["tail"].null_count():
        reader.findings.warnings.append("Flights with no tail were joined into turns by fleet, first in first out.")
    return assemble(reader, pl.DataFrame(rows, DRAFT_SCHEMA).sort("planned", "turn"))


def _flight_types(timetable: Timetable, airport: str) -> dict[str, str]:
    """By the other airport, D within the country and I outside it. Made-up airports have no country."""
    data = files("airportsdata").joinpath("airports.csv").read_bytes()
    listed = pl.read_csv(data, columns=["icao", "iata", "country"], infer_schema=False)
    real = {code for code, known in timetable.airports.items() if known.longitude is not None}
    country = {code: row[2] for row in listed.iter_rows() for code in row[:2] if code in real}
    return {code: "D" if its == country[airport] else "I" for code, its in country.items() if airport in country}


def _pairs(movements: pl.DataFrame, longest: int) -> Iterator[tuple[Movement | None, Movement | None]]:
    parked: dict[tuple[str | None, str], deque[Movement]] = defaultdict(deque)
    for movement in movements.iter_rows(named=True):
        tail, now = movement["tail"], movement["utc"]
        queue = parked[tail, "" if tail else movement["fleet"]]
        is_arrival = movement["movement"] == "arrival"
        while queue and (now - queue[0]["utc"] > longest or (tail and is_arrival)):
            yield queue.popleft(), None
        if is_arrival:
            queue.append(movement)
        elif queue and now - queue[0]["utc"] >= (1 if tail else MIN_TURN):
            yield queue.popleft(), movement
        else:
            yield None, movement
    yield from ((arrival, None) for queue in parked.values() for arrival in queue)


def _turn(
    arrival: Movement | None, departure: Movement | None, offset: int, types: dict[str, str], settings: GateSettings
) -> dict[str, Any]:
    first = arrival or departure
    assert first is not None
    ground = departure["utc"] - arrival["utc"] if arrival and departure else settings.ground_time
    turn = {
        "turn": first["leg_id"],  # a leg has only one end at this airport
        "aircraft": first["fleet"] or None,
        "size": size_of(first["fleet"], settings),
        "planned": first["utc"] + offset - (0 if arrival else ground),
        "ground_minutes": ground,
        "source_file": first["source_file"],
        "source_row": first["source_row"],
    }
    for end, movement in (("arrival", arrival), ("departure", departure)):
        turn[f"has_{end}"] = movement is not None
        if movement:
            turn[f"{end}_flight"], turn[f"{end}_day"] = movement["flight"], movement["local"] // DAY
            turn[f"{end}_type"] = types.get(movement["other_airport"])
    return turn
