"""Dated legs, and the frame that they are written from."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import NamedTuple

import polars as pl

from crewplan.synthetic.geography import zone
from crewplan.timetable.model import LEG_SCHEMA


class SyntheticLeg(NamedTuple):
    """A generated leg. Times are minutes since 1970 in UTC."""

    flight: str
    origin: str
    destination: str
    departure: int
    arrival: int
    fleet: str | None = None
    tail: str | None = None
    pilots: int | None = None
    seats: int | None = None
    deadhead_only: bool = False

    def later(self, minutes: int) -> "SyntheticLeg":
        return self._replace(departure=self.departure + minutes, arrival=self.arrival + minutes)


def to_frame(legs: Iterable[SyntheticLeg], *, local_times: bool = False) -> pl.DataFrame:
    """The legs in departure order with text times, less the columns that say nothing."""
    rows = [_row(leg, local_times) for leg in sorted(legs, key=lambda leg: (leg.departure, leg.arrival, leg.flight))]
    schema = {name: LEG_SCHEMA[name] for name in ("leg_id", *SyntheticLeg._fields)}
    frame = pl.DataFrame(rows, schema=schema | {"departure": pl.String, "arrival": pl.String})
    unused = [column.name for column in frame if column.null_count() == frame.height]
    return frame.drop(unused if frame["deadhead_only"].any() else [*unused, "deadhead_only"])


def _row(leg: SyntheticLeg, local_times: bool) -> dict[str, object]:
    departure = datetime.fromtimestamp(60 * leg.departure, zone(leg.origin))
    arrival = datetime.fromtimestamp(60 * leg.arrival, zone(leg.destination))
    return leg._asdict() | {
        "leg_id": f"{leg.flight}-{departure.date()}-{leg.origin}",
        "departure": _text(departure, local_times),
        "arrival": _text(arrival, local_times),
    }


def _text(moment: datetime, local_times: bool) -> str:
    return f"{moment:%Y-%m-%d %H:%M}" if local_times else f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
