"""Recognise the legs of one version of a timetable in another."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import polars as pl

from crewplan.timetable.parse.times import DAY

# A leg whose id changed is sought in ever wider windows, in minutes. The last stops short of the next day's flight.
WINDOWS = (0, 60, 180, DAY // 2 - 1)


class _Leg(NamedTuple):
    leg_id: str
    flight: str | None
    origin: str
    destination: str
    departure: int

    @property
    def route(self) -> tuple[str, str]:
        return self.origin, self.destination

    @property
    def is_named_by_time(self) -> bool:
        return self.flight is None and self.leg_id.startswith(f"{self.origin}-{self.destination}-")


def match_legs(old: pl.DataFrame, new: pl.DataFrame, max_shift: int | None = None) -> dict[str, str]:
    """Map each old leg that still flies to its new id.

    A leg keeps its route. Legs match by id, if they moved by `max_shift` minutes at most. The rest match by flight or
    time, where each of two legs is the other's only candidate.
    """
    before, after = ({row[0]: _Leg(*row) for row in legs.select(_Leg._fields).rows()} for legs in (old, new))
    matches = {
        leg_id: leg_id
        for leg_id, leg in before.items()
        if (same_id := after.get(leg_id))
        and same_id.route == leg.route
        and (max_shift is None or abs(same_id.departure - leg.departure) <= max_shift)
    }
    for window in WINDOWS:
        taken = set(matches.values())
        lost = (leg for leg_id, leg in before.items() if leg_id not in matches)
        matches |= _only_candidates(lost, (leg for leg_id, leg in after.items() if leg_id not in taken), window)
    return matches


def _only_candidates(lost: Iterable[_Leg], found: Iterable[_Leg], window: int) -> dict[str, str]:
    by_day = defaultdict(list)
    for leg in found:
        by_day[leg.route, leg.departure // DAY].append(leg)
    pairs = [
        (leg.leg_id, other.leg_id)
        for leg in lost
        for day in range((leg.departure - window) // DAY, (leg.departure + window) // DAY + 1)
        for other in by_day.get((leg.route, day), ())
        if abs(other.departure - leg.departure) <= window and _may_be_same(leg, other)
    ]
    olds, news = Counter(old for old, _ in pairs), Counter(new for _, new in pairs)
    return {old: new for old, new in pairs if olds[old] == news[new] == 1}


def _may_be_same(leg: _Leg, other: _Leg) -> bool:
    if leg.flight and other.flight:
        return leg.flight == other.flight
    return leg.departure == other.departure or (leg.is_named_by_time and other.is_named_by_time)
