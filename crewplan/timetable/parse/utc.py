"""From dates and clocks as written to minutes in UTC."""

from datetime import datetime, timedelta

import polars as pl

from crewplan.files.faults import FaultLog, Row
from crewplan.timetable.options import ReadOptions, setting
from crewplan.timetable.parse.times import DAY
from crewplan.timetable.parse.zones import offsets_at_local, offsets_at_utc
from crewplan.timetable.stations import ENDS

_MAX_CLOCK_CHANGE = 120  # minutes: the most that summer time moves a clock

# Past this, an arrival with no day of its own is likelier to be a mistyped time than a flight.
MAX_UNDATED_MINUTES = 20 * 60


def to_utc(legs: pl.DataFrame, options: ReadOptions, findings: FaultLog, zone: str | None = None) -> pl.DataFrame:
    """The legs with `departure` and `arrival` in UTC, less those whose times cannot be right.

    `zone` is the clock of the times whose basis is "zone".
    """
    clocks = {end: pl.col(f"{end}_zone") for end in ENDS}
    if zone:
        clocks = {
            end: pl.when(pl.col(f"{end}_basis") == "zone").then(pl.lit(zone)).otherwise(clocks[end]) for end in ENDS
        }
    legs = legs.with_columns(clock.alias(f"{end}_clock_zone") for end, clock in clocks.items())
    legs = legs.with_columns(departure_shown=pl.col("day") * DAY + pl.col("departure_clock"))
    legs = _convert(legs, "departure", options, findings)
    dated = (pl.col("day") + pl.col("arrival_days")) * DAY + pl.col("arrival_clock")
    legs = legs.with_columns(arrival_shown=dated)
    if legs["arrival_shown"].has_nulls():
        legs = legs.with_columns(pl.col("arrival_shown").fill_null(_next_arrival_time(legs)))
    legs = _convert(legs, "arrival", options, findings)
    legs = legs.with_columns(arrival=pl.coalesce(pl.col("departure") + pl.col("block"), "arrival"))
    block = pl.col("arrival") - pl.col("departure")
    legs = findings.reject(legs, block <= 0, _arrives_first)
    return findings.reject(legs, pl.col("arrival_days").is_null() & (block > MAX_UNDATED_MINUTES), _arrives_late)


def _local_zones(legs: pl.DataFrame, end: str) -> pl.Series:
    return legs.select(pl.when(pl.col(f"{end}_offset").is_null()).then(f"{end}_clock_zone")).to_series()


def _next_arrival_time(legs: pl.DataFrame) -> pl.Series:
    """When the destination's clock first shows the arrival time, after the departure."""
    zones, given = _local_zones(legs, "arrival"), legs["arrival_offset"]
    leaves = legs["departure"] + given.fill_null(offsets_at_utc(zones, legs["departure"]))
    # Start early, as a clock that goes back in flight can show an earlier time at landing than at take-off.
    earliest = leaves - _MAX_CLOCK_CHANGE
    shown = earliest + (legs["arrival_clock"] - earliest) % DAY
    latest = shown - given.fill_null(offsets_at_local(zones, shown)[1])
    return shown + DAY * ((latest <= legs["departure"]) & (shown <= leaves)).cast(pl.Int64)


def _convert(legs: pl.DataFrame, end: str, options: ReadOptions, findings: FaultLog) -> pl.DataFrame:
    shown, given, zones = legs[f"{end}_shown"], legs[f"{end}_offset"], _local_zones(legs, end)
    if not given.has_nulls():
        return legs.with_columns((shown - given).alias(end))
    before, after = (given.fill_null(offsets) for offsets in offsets_at_local(zones, shown))
    legs = legs.with_columns(by_old_clock=shown - before, by_new_clock=shown - after)
    old, new = pl.col("by_old_clock"), pl.col("by_new_clock")
    if end == "arrival":  # a reading that comes before the departure is no reading
        legs = legs.with_columns(
            by_old_clock=pl.when((old < new) & (old <= pl.col("departure"))).then(new).otherwise(old)
        )
    if options.skipped_time is None:
        remedy = f"Correct it, or set {setting('skipped_time', 'forward', 'backward')}"
        legs = findings.reject(
            legs, old > new, lambda row: (f"{_local(row, end)} is skipped by a clock change", remedy)
        )
    if options.repeated_time is None:
        remedy = f"Add its UTC offset, or set {setting('repeated_time', 'first', 'second')}"
        problem = "happens twice, as the clocks go back"
        legs = findings.reject(legs, old < new, lambda row: (f"{_local(row, end)} {problem}", remedy))
    is_new = ((old > new) & (options.skipped_time == "backward")) | ((old < new) & (options.repeated_time == "second"))
    return legs.with_columns(pl.when(is_new).then(new).otherwise(old).alias(end))


def _moment(minutes: int) -> str:
    return (datetime(1970, 1, 1) + timedelta(minutes=minutes)).isoformat(" ", "minutes")


def _local(row: Row, end: str) -> str:
    return f"the {end} time {_moment(row[f'{end}_shown'])} at {row[ENDS[end]]} ({row[f'{end}_clock_zone']})"


def _arrives_first(row: Row) -> tuple[str, str]:
    relation = "before" if row["arrival"] < row["departure"] else "the same as"
    problem = (
        f"the arrival, {_moment(row['arrival'])} UTC, is {relation} the departure, {_moment(row['departure'])} UTC"
    )
    return problem, "Correct the time or the date, and check whether the times are UTC or local (--times)"


def _arrives_late(row: Row) -> tuple[str, str]:
    hours, minutes = divmod(row["arrival"] - row["departure"], 60)
    problem = f"the arrival is not after the departure, unless the flight takes {hours}:{minutes:02}"
    return problem, "Correct the time and check --times, or give the arrival its date or a mark such as +1"
