"""One airport's local day, cut from a timetable."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from crewplan.errors import Fault, InputError
from crewplan.files.faults import quoted, some
from crewplan.timetable import Timetable, resolve_airport
from crewplan.timetable.parse.dates import day_number, day_text
from crewplan.timetable.parse.times import DAY
from crewplan.timetable.parse.zones import offsets_at_utc

DAY_SCHEMA = pl.Schema(
    {
        "leg_id": pl.String,
        "flight": pl.String,  # the leg's id when the timetable gives no flight number
        "movement": pl.String,  # "arrival" or "departure"
        "other_airport": pl.String,
        "utc": pl.Int64,  # minutes since 1970-01-01 00:00 UTC; take durations from these
        "local": pl.Int64,  # the same moment on the airport's clock
        "fleet": pl.String,
        "tail": pl.String,
        "seats": pl.Int64,
        "source_file": pl.String,
        "source_row": pl.Int64,
    }
)


@dataclass(frozen=True, eq=False)
class AirportDay:
    """The arrivals and departures of a day on the airport's own clock, in `DAY_SCHEMA` and in order of time."""

    airport: str
    zone: str
    day: date
    movements: pl.DataFrame


def airport_day(timetable: Timetable, airport: str, day: date | str, *, margin_days: int = 0) -> AirportDay:
    """The day's movements, deadhead-only flights included. `margin_days` adds that many days on either side."""
    code = resolve_airport(timetable, airport)
    if code is None:
        remedy = f"Choose one of {some(sorted(timetable.airports), 12)}"
        raise InputError(Fault(f"the timetable has no flight at {quoted(airport)}", remedy))
    day, zone = as_date(day), timetable.airports[code].zone
    movements = _movements(timetable.legs, code, zone)
    days = movements["local"] // DAY
    if not (days == day_number(day)).any():
        remedy = f"Choose a day with flights: {some(map(day_text, days.unique().sort()))}"
        raise InputError(Fault(f"the timetable has no flight at {code} on {day}", remedy))
    return AirportDay(code, zone, day, movements.filter((days - day_number(day)).abs() <= margin_days))


def as_date(day: date | str) -> date:
    """Convert a date or ISO text to a date. Raises `InputError` for text that is not a day."""
    try:
        return date.fromisoformat(day.strip()) if isinstance(day, str) else date(day.year, day.month, day.day)
    except ValueError:
        raise InputError(Fault(f"{quoted(str(day))} is not a day", "Write it as YYYY-MM-DD")) from None


def _movements(legs: pl.DataFrame, code: str, zone: str) -> pl.DataFrame:
    ends = (("arrival", "destination", "origin"), ("departure", "origin", "destination"))
    movements = pl.concat(
        legs.filter(pl.col(here) == code).with_columns(movement=pl.lit(kind), other_airport=there, utc=kind)
        for kind, here, there in ends
    ).sort("utc", "movement", "leg_id")
    offsets = offsets_at_utc(pl.repeat(zone, movements.height, eager=True), movements["utc"])
    named = movements.with_columns(flight=pl.coalesce("flight", "leg_id"), local=pl.col("utc") + offsets)
    return named.select(DAY_SCHEMA.names()).cast(DAY_SCHEMA)
