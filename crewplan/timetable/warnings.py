"""Warnings about a timetable that can be planned, but is probably not what the airline flies."""

from collections.abc import Mapping

import polars as pl

from crewplan.files.faults import FaultLog, count, some
from crewplan.timetable.model import Airport

_EARTH_RADIUS_KM = 6371
# Gate to gate, with room for a jet stream at one end and a slow turboprop that waits at the other.
MAX_KMH = 1250
MIN_KMH = 300
SPARE_HOURS = 4  # allowed on top of the slowest speed, for taxiing and holding
MAX_BLOCK_HOURS = 24  # no scheduled leg takes longer


def warn_of_speeds(legs: pl.DataFrame, airports: Mapping[str, Airport], findings: FaultLog) -> None:
    """Warn of legs that are impossibly fast or slow, which is how a wrong clock, date or airport usually shows."""
    routes = legs.select("origin", "destination").unique()
    legs = legs.select("origin", "destination", "departure", "arrival", "source_file", "source_row")
    legs = legs.join(routes.with_columns(km=_distance_km(airports)), on=routes.columns, maintain_order="left")
    hours, km = (pl.col("arrival") - pl.col("departure")) / 60, pl.col("km")
    is_slow = (hours > km / MIN_KMH + SPARE_HOURS) | (hours > MAX_BLOCK_HOURS)
    for rows, what in (
        (legs.filter(km > hours * MAX_KMH), "an impossible speed"),
        (legs.filter(is_slow), "far too long a block time"),
    ):
        if rows.height:
            leg = rows.row(0, named=True)
            distance = "" if leg["km"] is None else f", {leg['km']:,.0f} km"
            example = (
                f"{leg['origin']} to {leg['destination']}{distance} in {leg['arrival'] - leg['departure']} minutes"
            )
            advice = "Check the times, the airports and --times"
            findings.warn_of(rows, f"Found {count(rows.height, 'leg')} with {what}, such as {example}. {advice}")


def warn_of_imbalance(legs: pl.DataFrame, findings: FaultLog) -> None:
    """Warn where a fleet lands more or less often than it leaves: a leg may be missing, and crews must deadhead."""
    flown = legs.filter(~pl.col("deadhead_only"))
    moves = pl.concat(
        flown.select("fleet", station=end, arrives=pl.lit(end == "destination")) for end in ("origin", "destination")
    )
    totals = moves.group_by("fleet", "station").agg(ins=pl.col("arrives").sum(), outs=(~pl.col("arrives")).sum())
    gap = (pl.col("ins").cast(pl.Int64) - pl.col("outs")).abs()
    uneven = totals.filter(gap > 0).sort(-gap, "station", "fleet")
    if uneven.height:
        stations = (
            f"{station} ({f'fleet {fleet}, ' if fleet else ''}{ins} in, {outs} out)"
            for fleet, station, ins, outs in uneven.iter_rows()
        )
        cause = "A leg may be missing, or fall outside the period"
        findings.warnings.append(f"Arrivals and departures do not balance at {some(stations, 4)}. {cause}.")


def _distance_km(airports: Mapping[str, Airport]) -> pl.Expr:
    """The great circle from origin to destination; null when either has no position."""

    def angle(end: str, name: str) -> pl.Expr:
        degrees = {code: getattr(airport, name) for code, airport in airports.items()}
        return pl.col(end).replace_strict(degrees, return_dtype=pl.Float64).radians()

    start, finish = angle("origin", "latitude"), angle("destination", "latitude")
    across = angle("origin", "longitude") - angle("destination", "longitude")
    cosine = start.sin() * finish.sin() + start.cos() * finish.cos() * across.cos()
    return cosine.clip(-1, 1).arccos() * _EARTH_RADIUS_KM
