"""Airports' clocks for whole columns of instants, from the same zone data as the checker's."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import partial

import polars as pl

from crewplan.checker.clocks import DAY, Clocks
from crewplan.timetable.model import Timetable

# Reports and releases lie outside the first departure and the last arrival.
_MARGIN = 3 * DAY  # minutes


class LocalTimes:
    def __init__(self, timetable: Timetable) -> None:
        self.zones = {code: airport.zone for code, airport in timetable.airports.items()}
        start, end = timetable.legs.select(pl.min("departure") - _MARGIN, pl.max("arrival") + _MARGIN).row(0)
        clocks, airport_in = Clocks(timetable.airports), {zone: code for code, zone in self.zones.items()}
        # For each zone, the instants from which an offset holds, and that offset.
        self.offsets = {zone: list(_changes(clocks, code, start, end)) for zone, code in airport_in.items()}

    def at(self, airport: str, instant: str) -> pl.Expr:
        """One column's instants as minutes on the clock of another column's airports."""
        return pl.col(instant) + pl.struct(airport, instant).map_batches(self._offsets_at, pl.Int64)

    def _offsets_at(self, pairs: pl.Series) -> pl.Series:
        airports, instants = pairs.struct.unnest()
        zones = airports.replace_strict(self.zones, return_dtype=pl.String)
        first = {zone: changes[0][1] for zone, changes in self.offsets.items()}
        found = zones.replace_strict(first, return_dtype=pl.Int64)
        for zone, changes in self.offsets.items():
            for since, offset in changes[1:]:
                found = found.set((zones == zone) & (instants >= since), offset)
        return found


def _changes(clocks: Clocks, airport: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    offset = partial(clocks.offset, airport)
    yield start, offset(start)
    for day in range(start, end, DAY):
        if offset(day + DAY) != offset(day):
            since = _first_change(offset, range(day, day + DAY + 1))
            yield since, offset(since)


def _first_change(offset: Callable[[int], int], minutes: range) -> int:
    return minutes[bisect_left(minutes, True, key=lambda minute: offset(minute) != offset(minutes[0]))]
