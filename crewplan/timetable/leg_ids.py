"""Telling legs apart: their ids, and legs that are given twice."""

import polars as pl

from crewplan.files.cells import by_value
from crewplan.files.faults import FaultLog, Row, count, quoted
from crewplan.timetable.parse.times import DAY
from crewplan.timetable.parse.zones import offsets_at_utc

_ROUTE_AND_TIME = ("origin", "destination", "departure")


def identify_legs(legs: pl.DataFrame, findings: FaultLog) -> pl.DataFrame:
    """The legs, each once and with an id. Of a repeated leg, the later row is at fault."""
    legs = legs.with_columns(_one_spelling(legs[name]) for name in ("flight", "fleet", "tail"))
    legs = legs.with_columns(designator=by_value(legs["flight"], _designator), is_named=pl.col("leg_id").is_not_null())
    legs = _without_allowed_copies(legs, findings)
    legs = _reject_repeats(legs, pl.col("is_named"), ["leg_id"], findings)
    legs = _reject_repeats(legs, pl.col("designator").is_not_null(), ["designator", *_ROUTE_AND_TIME], findings)
    if legs["is_named"].all():
        return legs
    is_nameless = ~pl.col("is_named") & pl.col("designator").is_null()
    legs = _reject_repeats(legs, is_nameless, [*_ROUTE_AND_TIME, "fleet", "tail"], findings)
    legs = legs.with_columns(pl.col("leg_id").fill_null(_made_ids(legs)))
    if legs["leg_id"].n_unique() == legs.height:
        return legs
    return _reject_repeats(_numbered(legs, findings), pl.lit(True), ["leg_id"], findings)


def _one_spelling(names: pl.Series) -> pl.Series:
    """Give names that differ only in case, width or a full stop their commonest spelling.

    So b744 is not a second fleet.
    """
    if not names.str.contains(r"[^ -\-/-`]").any():
        return names
    counts = names.rename("name").drop_nulls().value_counts().sort("count", "name", descending=[True, False])
    key = pl.col("name").str.normalize("NFKC").str.to_uppercase().str.strip_chars_end(".")
    changes = counts.with_columns(usual=pl.col("name").first().over(key)).filter(pl.col("name") != pl.col("usual"))
    return names.replace(changes["name"], changes["usual"]) if changes.height else names


def _designator(flights: pl.Series) -> pl.Series:
    """Normalise flight numbers, so that `ci 0101` and `CI101` are one flight."""
    if not flights.str.contains(r"[^A-Z0-9]|^[A-Z]*0|^[0-9][A-Z]0").any():
        return flights
    plain = flights.str.normalize("NFKC").str.to_uppercase()
    # Without its space, the 0 of B6 012 cannot be told from a digit of a name such as F10001.
    unpadded = plain.str.replace(r"^([A-Z]{2,3} ?|[A-Z][0-9] |[0-9][A-Z] ?|)0+([0-9])", "${1}${2}")
    return unpadded.str.replace_all(" ", "", literal=True)


def _without_allowed_copies(legs: pl.DataFrame, findings: FaultLog) -> pl.DataFrame:
    if legs["may_repeat"].any():  # overlapping periods of one SSIM flight
        leg = pl.struct("source_file", "designator", *_ROUTE_AND_TIME, "arrival", "fleet", "deadhead_only")
        legs = _drop(legs, pl.col("may_repeat") & ~leg.is_first_distinct(), "that another record also gives", findings)
    if legs["is_extra"].any():  # a list of passenger flights may well hold our own
        is_ours = (~pl.col("is_extra")).any().over("designator", *_ROUTE_AND_TIME) & pl.col("designator").is_not_null()
        legs = _drop(legs, pl.col("is_extra") & is_ours, "of deadhead files that the timetable also has", findings)
    return legs


def _drop(legs: pl.DataFrame, is_copy: pl.Expr, why: str, findings: FaultLog) -> pl.DataFrame:
    legs = legs.with_columns(is_copy=is_copy)
    copies = legs.filter("is_copy")
    findings.warn_of(copies, f"Dropped {count(copies.height, 'duplicate leg')} {why}")
    return legs.filter(~pl.col("is_copy"))


def _reject_repeats(legs: pl.DataFrame, among: pl.Expr, key: list[str], findings: FaultLog) -> pl.DataFrame:
    hashes = legs.select(*key, among=among).filter("among").hash_rows()
    if hashes.n_unique() == len(hashes):
        return legs
    numbered = legs.with_row_index("at")
    firsts = numbered.filter(among).select("at", first=pl.col("at").first().over(key))
    repeats = firsts.filter(pl.col("at") != pl.col("first"))
    places = legs.select(first_file="source_file", first_row="source_row")[repeats["first"]]
    shown = legs.select("source_file", "source_row", "leg_id", "flight", "origin", "destination")[repeats["at"]]
    findings.reject(shown.hstack(places), pl.col("first_row").is_not_null(), lambda row: _repeat(row, key))
    return numbered.filter(~pl.col("at").is_in(repeats["at"].implode())).drop("at")


def _repeat(row: Row, key: list[str]) -> tuple[str, str]:
    first = f"row {row['first_row']}" + ("" if row["first_file"] == row["source_file"] else f" of {row['first_file']}")
    if key == ["leg_id"]:
        return f"leg {quoted(row['leg_id'])} is repeated from {first}", "Delete one, or give each leg its own leg_id"
    flight = f"flight {quoted(row['flight'])}" if row["flight"] else "the leg"
    problem = f"{flight} from {row['origin']} to {row['destination']} is repeated from {first}"
    return problem, "Delete one, or give the two flights different numbers"


def _made_ids(legs: pl.DataFrame) -> pl.Series:
    """Make leg ids from flight, local date and origin; without a flight, from route and time in UTC.

    The first kind survives a retiming.
    """

    def dates(days: pl.Series) -> pl.Series:
        return days.cast(pl.Date).dt.to_string("%Y%m%d")

    departure = legs["departure"]
    local_day = (departure + offsets_at_utc(legs["departure_zone"], departure)) // DAY
    by_flight = legs["designator"] + "-" + by_value(local_day, dates) + "-" + legs["origin"]
    if not by_flight.has_nulls():
        return by_flight
    moment = (departure * 60_000).cast(pl.Datetime("ms")).dt.to_string("%Y%m%d-%H%M")
    return by_flight.fill_null(legs["origin"] + "-" + legs["destination"] + "-" + moment)


def _numbered(legs: pl.DataFrame, findings: FaultLog) -> pl.DataFrame:
    """Number the generated ids that repeat, and record a fault where those legs overlap.

    A flight can leave one airport twice in a day, but not while it is still on its way.
    """
    is_shared = ~pl.col("is_named") & pl.col("leg_id").is_duplicated()
    shared = legs.filter(is_shared).sort("departure", "arrival", "fleet", "tail", "destination")
    if shared.is_empty():
        return legs
    shared = shared.with_columns(
        pl.col("arrival", "source_file", "source_row").shift().over("leg_id").name.prefix("earlier_"),
        turn=pl.int_range(1, pl.len() + 1).over("leg_id"),
    ).rename({"earlier_source_file": "first_file", "earlier_source_row": "first_row"})
    has_flight, is_later = pl.col("designator").is_not_null(), pl.col("turn") > 1
    overlaps = has_flight & (pl.col("departure") < pl.col("earlier_arrival"))
    shared = findings.reject(shared, overlaps, lambda row: _repeat(row, ["designator"]))
    again = shared.filter(has_flight & is_later)
    findings.warn_of(again, f"Kept {count(again.height, 'leg')} whose flight has already left that airport that day")
    numbered = pl.when(is_later).then(pl.format("{}-{}", "leg_id", "turn")).otherwise("leg_id")
    return pl.concat([legs.filter(~is_shared), shared.with_columns(leg_id=numbered).select(legs.columns)])
