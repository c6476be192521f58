"""Find a legal way on for a crew that has set out on a pairing which a change has broken."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from crewplan.checker.flown import Leg
from crewplan.checker.pairing import PairingChecker

Step = tuple[str, bool]  # a leg's id, and whether the crew deadheads on it

WAYS_KEPT = 3  # to each airport, for each number of legs operated
# Breaches of an unfinished pairing that more legs can mend.
_MENDABLE = {"plan.base_to_base", "rest.long_flight", "deadhead.max_in_row_at_ends", "hook"}


class _Way(NamedTuple):
    operated: int
    cost: float
    steps: tuple[Step, ...]
    is_legal: bool


def reroute(
    checker: PairingChecker,
    rank: str,
    base: str,
    flown: Sequence[Step],
    own: Collection[str],
    rides: Sequence[Leg],
) -> tuple[Step, ...] | None:
    """A legal pairing that starts with `flown`, operates as many of its `own` legs as it can, and then costs least.

    It may deadhead on `rides`. This is a beam search, so it can miss a way that exists.
    """
    wanted = {base, *(checker.legs[leg_id].origin for leg_id in own)}

    def judge(steps: tuple[Step, ...]) -> _Way | None:
        audit = checker.audit(rank, base, steps)
        if any(breach.rule not in _MENDABLE for breach in audit.breaches):
            return None
        operated = sum(not deadhead for _, deadhead in steps)
        return _Way(operated, audit.objective, steps, operated > 0 and not audit.breaches)

    start = judge(tuple(flown)) if flown else _Way(0, 0, (), is_legal=False)
    if start is None:
        return None
    station = checker.legs[flown[-1][0]].destination if flown else base
    # Flights straight to where the crew is wanted are few, and mostly enough.
    for useful in ([leg for leg in rides if leg.destination in wanted], rides):
        moves = sorted([*((checker.legs[leg_id], False) for leg_id in own), *((leg, True) for leg in useful)])
        if ways := [way for way in _ways(start, station, moves, checker, judge) if way.is_legal]:
            return min(ways, key=lambda way: (-way.operated, way.cost)).steps
    return None


def _ways(
    start: _Way,
    station: str,
    moves: Iterable[tuple[Leg, bool]],
    checker: PairingChecker,
    judge: Callable[[tuple[Step, ...]], _Way | None],
) -> list[_Way]:
    at: dict[str, list[_Way]] = defaultdict(list, {station: [start]})
    for leg, deadhead in moves:
        landed = [
            way for way in at[leg.origin] if not way.steps or checker.legs[way.steps[-1][0]].arrival <= leg.departure
        ]
        onward = (judge((*way.steps, (leg.leg_id, deadhead))) for way in _most_promising(landed))
        at[leg.destination] += filter(None, onward)
    return [way for ways in at.values() for way in ways]


def _most_promising(ways: Iterable[_Way]) -> list[_Way]:
    """The cheapest, and also the last found, which alone may be recent enough for a longest rest."""
    groups = defaultdict(list)
    for way in ways:
        groups[way.operated].append(way)
    kept = (way for group in groups.values() for way in (*sorted(group)[:WAYS_KEPT], group[-1]))
    return list(dict.fromkeys(kept))
