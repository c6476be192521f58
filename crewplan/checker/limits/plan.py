"""Limits on a whole plan: cover, seats, and the work of each base."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from crewplan.checker.breaches import Breach
from crewplan.checker.clocks import calendar_date
from crewplan.checker.flown import Leg
from crewplan.checker.pairing import Audit
from crewplan.rules.cost_model import RANKS
from crewplan.settings import BaseLimit, Settings

_ROUNDING = 1e-9  # hours or crews; floating-point error must not count as an excess


class ListedPairing(NamedTuple):
    """A pairing as the plan gives it, whether or not its legs and base exist."""

    rank: str
    pairing_id: str
    base: str
    legs: list[tuple[str, bool]]


class PlanBreach(NamedTuple):
    rank: str | None
    pairing_id: str | None
    breach: Breach


class LegCoverage:
    """Who operates each leg, and how many deadhead on it."""

    def __init__(self, plan: Iterable[ListedPairing], legs: Mapping[str, Leg]) -> None:
        self._legs = legs
        self._operators: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._deadheads: Counter[str] = Counter()
        for rank, pairing_id, _, listed in plan:
            for leg_id, deadhead in listed:
                if leg_id in legs and deadhead:
                    self._deadheads[leg_id] += 1
                elif leg_id in legs:
                    self._operators[leg_id, rank].append(pairing_id)

    def uncovered(self, ranks: Sequence[str]) -> list[tuple[str, str]]:
        needed = ((leg.leg_id, rank) for leg in self._legs.values() for rank in ranks[: leg.pilots])
        return [seat for seat in needed if seat not in self._operators]

    def breaches(self) -> Iterator[PlanBreach]:
        for (leg_id, rank), pairings in self._operators.items():
            if len(pairings) > 1:
                message = f"The leg is operated {len(pairings)} times, by pairings {', '.join(pairings[:10])}"
                yield PlanBreach(rank, pairings[1], Breach(leg_id, "plan.operated_once", len(pairings), 1, message))
        for leg_id, deadheads in self._deadheads.items():
            leg = self._legs[leg_id]
            if leg.seats is not None and leg.aboard + deadheads > leg.seats:
                message = f"The leg has {leg.seats} seats for {leg.aboard} operating and {deadheads} deadheading"
                yield PlanBreach(None, None, Breach(leg_id, "plan.seats", leg.aboard + deadheads, leg.seats, message))


class BaseLoad(NamedTuple):
    fleet: str
    rank: str
    base: str
    kind: str
    date: date | None
    load: float
    limit: float | None

    @property
    def excess(self) -> float:
        return 0.0 if self.limit is None or self.load <= self.limit + _ROUNDING else self.load - self.limit


def base_loads(audits: Iterable[Audit], legs: Collection[Leg], settings: Settings) -> list[BaseLoad]:
    """Each base's block hours and daily crews against its limits, by fleet and rank."""
    to_fly: Counter[tuple[str, str]] = Counter()
    for leg in legs:
        for rank in RANKS[: leg.pilots]:
            to_fly[leg.fleet, rank] += leg.block
    block: Counter[tuple[str, str, str]] = Counter()
    crews: dict[tuple[str, str, str], Counter[int]] = defaultdict(Counter)
    for audit in audits:
        key = audit.pairing.fleet, audit.pairing.rank, audit.pairing.base
        block[key] += audit.pairing.block
        crews[key].update(audit.days)
    loads = []
    for key in sorted(crews, key=lambda key: (key[0], RANKS.index(key[1]), key[2])):
        fleet, rank, base = key
        limit = settings.base_limits.get(base, BaseLimit())
        loads.append(BaseLoad(*key, "block_hours", None, block[key] / 60, _max_hours(limit, to_fly[fleet, rank])))
        for day, count in sorted(crews[key].items()):
            when = calendar_date(day)
            loads.append(BaseLoad(*key, "crews", when, count, limit.crews_by_date.get(str(when), limit.crews_per_day)))
    return loads


def _max_hours(limit: BaseLimit, block_to_fly: int) -> float | None:
    by_share = None if limit.max_share is None else limit.max_share * block_to_fly / 60
    return min((hours for hours in (limit.max_block_hours, by_share) if hours is not None), default=None)


def check_base_loads(loads: Iterable[BaseLoad], settings: Settings) -> tuple[float, list[PlanBreach]]:
    """The price of the excess over soft limits, and the breaches of hard ones."""
    charge, breaches = 0.0, []
    for load in (load for load in loads if load.excess):
        limit = settings.base_limits[load.base]
        price = limit.excess_crew_price if load.date else limit.excess_hour_price
        if price is not None:
            charge += price * load.excess
            continue
        what = f"crews out on {load.date}" if load.date else "block hours"
        crew = f"{load.fleet} {load.rank}".strip()
        message = f"{load.base} has {load.load:g} {what} for {crew}, over the limit of {load.limit:g}"
        breach = Breach(None, f"base_limits.{load.kind}", load.load, load.limit, message)
        breaches.append(PlanBreach(load.rank, None, breach))
    return charge, breaches


def imbalance(audits: Iterable[Audit], settings: Settings) -> float:
    """The penalty for uneven work between bases: the third term of Zeren and Özkol's equation 3.

    It is summed over every fleet and rank.
    """
    pilots = {base: limit.crew for base, limit in settings.base_limits.items() if limit.crew is not None}
    if settings.rules.costs.objective != "zeren" or not any(pilots.values()):
        return 0.0
    away: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for pairing in (audit.pairing for audit in audits if audit.pairing.base in pilots):
        away[pairing.fleet, pairing.rank][pairing.base] += pairing.away
    return sum(
        minutes * abs(minutes / by_base.total() - pilots[base] / sum(pilots.values()))
        for by_base in away.values()
        for base, minutes in by_base.items()
    )
