"""Pairings described by their lengths, so that a test can put one figure on its limit."""

from typing import NamedTuple

import numpy as np

from crewplan.checker.plan import PairingChecker
from crewplan.generate.network.build import airport_codes, build_network
from crewplan.generate.pairings.arrays import PRICED, evaluate
from crewplan.records import Crew
from crewplan.settings import Settings
from crewplan.timetable.model import Airport
from tests.building import at, leg, timetable

# E4 is 4 hours and 60 degrees east of HOM, W4 as far west, and so on. Any other airport shares HOM's clock.
AIRPORTS = [
    Airport("HOM", "UTC", 0.0, 0.0),
    *(Airport(f"E{hours}", f"Etc/GMT-{hours}", 15.0 * hours, 0.0) for hours in range(1, 13)),
    *(Airport(f"W{hours}", f"Etc/GMT+{hours}", -15.0 * hours, 0.0) for hours in range(1, 12)),
]


def hm(text):
    hours, minutes = text.split(":")
    return int(hours) * 60 + int(minutes)


class Hop(NamedTuple):
    to: str
    block: int
    gap: int = 45  # since the last arrival
    deadhead: bool = False
    pilots: int = 2
    tail: str | None = None


def shuttle(sectors, span, to="OUT", gap=45, **more):
    """Hops that take `span` from first departure to last arrival, all of it block but for 45 minutes at each stop."""
    each, spare = divmod(span - 45 * (sectors - 1), sectors)
    stops = [*(f"VIA{number}" for number in range(sectors - 1)), to]
    return [Hop(stop, each + spare * (n == 0), 45 if n else gap, **more) for n, stop in enumerate(stops)]


def build(departure, hops, airports=()):
    """The timetable of the hops, starting from HOM, and their (leg id, deadhead) pairs."""
    legs, place, clock = [], "HOM", (at(departure) if isinstance(departure, str) else departure) - hops[0].gap
    for number, hop in enumerate(hops):
        clock += hop.gap
        legs.append(leg(f"L{number}", place, hop.to, clock, clock + hop.block, pilots=hop.pilots, tail=hop.tail))
        place, clock = hop.to, clock + hop.block
    flown = [(f"L{number}", hop.deadhead) for number, hop in enumerate(hops)]
    return timetable(legs, [*AIRPORTS, *airports]), flown


def audit(rules, departure, hops, airports=(), rank="CA", **settings):
    legs, flown = build(departure, hops, airports)
    checker = PairingChecker(legs, Settings(rules=rules, bases=["HOM"], **settings))
    return checker.audit(rank, "HOM", flown, list_limits=True)


def broken(rules, departure, hops, airports=()):
    """The rules that the hops break, apart from not ending at HOM."""
    return {breach.rule for breach in audit(rules, departure, hops, airports).breaches} - {"plan.base_to_base"}


def kernels_allow(table, settings, base, flown):
    names = table.legs["leg_id"].to_list()
    legs, deadheads = np.array([names.index(name) for name, _ in flown]), np.array([ride for _, ride in flown])
    network = build_network(table, settings.rules, settings.bases, Crew("", "CA"))
    bases = np.array([airport_codes(table).index(base)])
    return bool(np.isfinite(evaluate(network, np.array([0, len(legs)]), legs, deadheads, bases, PRICED).costs[0]))


def verdict(rules, departure, hops):
    """The rules that a round trip breaks. The kernels must agree on whether there are any."""
    found = {breach.rule for breach in audit(rules, departure, hops).breaches}
    table, flown = build(departure, hops)
    assert kernels_allow(table, Settings(rules=rules, bases=["HOM"]), "HOM", flown) == (not found), found
    return found


def assert_most(limit, rule, rules, departure, hops_for):
    assert rule not in broken(rules, departure, hops_for(limit))
    assert rule in broken(rules, departure, hops_for(limit + 1))


def assert_shortest_rest(shortest, rules, departure, before, after=None):
    """`before` is followed by a rest, release to report, and a short deadhead."""

    def short_rests(rest):
        duty = Settings(rules=rules, bases=["HOM"]).rules.duty
        hops = [*before, Hop(after or "END", 60, rest + duty.briefing + duty.debriefing, deadhead=True)]
        found = audit(rules, departure, hops).breaches
        return [(breach.value, breach.limit) for breach in found if breach.message.startswith("Rest")]

    assert short_rests(shortest) == []
    assert short_rests(shortest - 1) == [(shortest - 1, shortest)]
