"""The one table of dated legs that every reader produces."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from crewplan.errors import Fault

LEG_SCHEMA = pl.Schema(
    {
        "leg_id": pl.String,
        "flight": pl.String,  # null when not given
        "origin": pl.String,
        "destination": pl.String,
        "departure": pl.Int64,  # minutes since 1970-01-01 00:00 UTC
        "arrival": pl.Int64,
        "fleet": pl.String,  # "" when not given
        "tail": pl.String,  # null when not given
        "pilots": pl.Int64,  # null: the rule set decides
        "seats": pl.Int64,  # null: the rule set decides, and by default there is no limit
        "deadhead_only": pl.Boolean,
        "source_file": pl.String,
        "source_row": pl.Int64,
    }
)


@dataclass(frozen=True)
class Airport:
    """A station. When a timetable's airports are unknown they share the zone UTC and have no position."""

    code: str
    zone: str = "UTC"
    longitude: float | None = None
    latitude: float | None = None


@dataclass(frozen=True)
class SourceFile:
    """A file that legs were read from."""

    path: str
    sha256: str
    size_bytes: int
    legs: int


@dataclass(frozen=True, eq=False)
class Timetable:
    """Dated legs in `LEG_SCHEMA`, sorted by departure, arrival and id. A leg's number is its row in `legs`."""

    legs: pl.DataFrame
    airports: Mapping[str, Airport]
    sources: tuple[SourceFile, ...] = ()
    warnings: tuple[str, ...] = ()
    # Ids of legs before and after the month. They are here for pairings that cross its edges, and need no cover.
    earlier: frozenset[str] = frozenset()
    later: frozenset[str] = frozenset()
    flown: frozenset[tuple[str, str]] = frozenset()  # leg id and rank, operated by a crew that a change has stranded
    account: tuple[str, ...] = ()  # a few lines on how the files were read
    skipped: tuple[Fault, ...] = ()  # why each row was left out, under `skip_faulty_rows`

    @property
    def is_planned(self) -> pl.Series:
        """For each leg, whether it is this plan's to cover."""
        return ~(self.legs["deadhead_only"] | self.legs["leg_id"].is_in(list(self.earlier | self.later)))
