"""Placing a timetable's legs at airports, and deciding which clock their times are on."""

from collections.abc import Mapping

import polars as pl

from crewplan.files.faults import FaultLog, Row, count, quoted, some
from crewplan.timetable.airports import AIRPORTS_SETTING, identify
from crewplan.timetable.model import Airport

ENDS = {"departure": "origin", "arrival": "destination"}


def place(
    legs: pl.DataFrame, own: Mapping[str, Airport], findings: FaultLog
) -> tuple[pl.DataFrame, dict[str, Airport]]:
    """The legs with one code for each airport, a zone for each end, and an offset for each end that is not local."""
    known, unknown = identify(pl.concat([legs["origin"], legs["destination"]]).unique(), own)
    airports = known | {code: Airport(code) for code in unknown}
    zones = {code: airport.zone for code, airport in airports.items()}
    legs = legs.with_columns(_mapped(station, zones).alias(f"{end}_zone") for end, station in ENDS.items())
    legs = legs.with_columns(is_offset_given=pl.col("departure_offset").is_not_null())
    if known:
        legs = _with_clocks(legs, {airport.zone for airport in known.values()}, unknown, findings)
    if own and own.keys().isdisjoint(airport.code for airport in airports.values()):
        findings.warnings.append("The airports file lists none of the timetable's airports.")
    if unknown:
        findings.warnings.append(_unknown_warning(unknown, is_all=not known))
    legs = legs.with_columns(
        *(_mapped(station, {code: airport.code for code, airport in airports.items()}) for station in ENDS.values()),
        *(_offset(end, is_one_clock=not known) for end in ENDS),
    )
    legs = findings.reject(
        legs,
        pl.col("origin") == pl.col("destination"),
        lambda row: (f"the leg starts and ends at {quoted(row['origin'])}", "Correct one airport, or delete the row"),
    )
    return legs, {airport.code: airport for airport in sorted(airports.values(), key=lambda airport: airport.code)}


def _mapped(column: str, values: Mapping[str, str]) -> pl.Expr:
    return pl.col(column).replace_strict(values, return_dtype=pl.String)


def _offset(end: str, *, is_one_clock: bool) -> pl.Expr:
    basis = pl.col(f"{end}_basis")
    is_utc = basis.eq_missing("utc") | (basis.ne_missing("zone") & is_one_clock)
    return pl.coalesce(f"{end}_offset", pl.when(is_utc).then(0))


def _with_clocks(legs: pl.DataFrame, zones: set[str], unknown: list[str], findings: FaultLog) -> pl.DataFrame:
    """Return the legs whose times can be put in UTC, and record a fault for the others."""
    has_no_clock = pl.any_horizontal(
        pl.col(f"{end}_offset").is_null() & pl.col(f"{end}_basis").is_null() for end in ENDS
    )
    firsts = legs.filter(has_no_clock).sort("source_row").unique("source_file", keep="first", maintain_order=True)
    if len(zones) == 1 and not unknown:
        if firsts.height and zones != {"UTC"}:
            findings.warnings.append(f"Times were read as local to {min(zones)}. If they are UTC, give --times utc.")
        return legs
    remedy = (
        "Give --times utc or --times local, or one zone as in --times Asia/Taipei, "
        "or write times with an offset, as in 2026-03-02T09:35+08:00"
    )
    problem = "the times could be UTC or local, and the airports are not all in one time zone"
    for file, row in firsts.head(3).select("source_file", "source_row").rows():
        findings.refuse(problem, remedy, file, row)
    legs = legs.filter(~has_no_clock)
    for end, station in ENDS.items():
        has_no_zone = (
            pl.col(f"{end}_offset").is_null() & (pl.col(f"{end}_basis") == "local") & pl.col(station).is_in(unknown)
        )
        rows = legs.filter(has_no_zone)
        if not findings.is_skipping:  # one row is enough to name an airport
            rows = rows.unique(station, keep="first", maintain_order=True)
        findings.reject(rows.with_columns(code=station), has_no_zone, _unknown_zone)
        legs = legs.filter(~has_no_zone)
    return legs


def _unknown_zone(row: Row) -> tuple[str, str]:
    problem = f"{quoted(row['code'])} is not a known airport, so its local times cannot be converted"
    return problem, f"Correct the code, or list its code and zone in a file named by {AIRPORTS_SETTING}"


def _unknown_warning(unknown: list[str], *, is_all: bool) -> str:
    remedy = f"To give them zones, set {AIRPORTS_SETTING}."
    if is_all:
        return f"Most airport codes are unknown, so all {len(unknown):,} are taken to share one clock, UTC. {remedy}"
    return f"Rules on local time will use UTC at {count(len(unknown), 'unknown airport')}: {some(unknown)}. {remedy}"
