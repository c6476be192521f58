"""Legs can lie in legal pairings: the checker judges each leg with deadheads from a base and back."""

from functools import cache
from itertools import product

import pytest

from crewplan.checker.pairing import PairingChecker
from crewplan.settings.file import load_settings
from crewplan.synthetic import passenger_month, write_demo, write_example
from crewplan.timetable import read_timetable, timetable_from_frame

REACH = 4 * 1440


def hard_legs(timetable, settings):
    """Legs that no pairing operates alone, with at most two deadheads each way on flights without a seat limit."""
    checker = PairingChecker(timetable, settings)
    legs = list(checker.legs.values())

    @cache
    def rides(end, airport):
        return [leg for leg in legs if leg.seats is None and getattr(leg, end) == airport]

    def ways_out(base, leg, most):
        if leg.origin == base:
            yield []
        elif most:
            for ride in reversed(rides("destination", leg.origin)):
                if 0 < leg.departure - ride.arrival < REACH:
                    yield from ([*way, (ride.leg_id, True)] for way in ways_out(base, ride, most - 1))

    def ways_home(base, leg, most):
        if leg.destination == base:
            yield []
        elif most:
            for ride in rides("origin", leg.destination):
                if 0 < ride.departure - leg.arrival < REACH:
                    yield from ([(ride.leg_id, True), *way] for way in ways_home(base, ride, most - 1))

    def is_coverable(leg):
        for most, base in product((1, 2), settings.bases):
            pairs = product(enumerate(ways_out(base, leg, most)), enumerate(ways_home(base, leg, most)))
            for (_, out), (_, home) in sorted(pairs, key=lambda pair: pair[0][0] + pair[1][0]):
                if not checker.audit("CA", base, [*out, (leg.leg_id, False), *home]).breaches:
                    return True
        return False

    return [leg.leg_id for leg in legs if leg.pilots and not is_coverable(leg)]


@pytest.mark.parametrize("write", [write_demo, write_example])
def test_every_leg_of_the_written_examples(write, tmp_path):
    example = write(tmp_path)
    assert hard_legs(read_timetable(example.timetables), load_settings(example.config)) == []


@pytest.mark.parametrize(("region", "rules"), [("us", "far117"), ("europe", "easa")])
def test_nearly_every_leg_of_a_passenger_month(region, rules):
    frame, bases = passenger_month(710, region=region, bases=2)
    assert len(hard_legs(timetable_from_frame(frame), load_settings(None, rules=rules, bases=list(bases)))) <= 3


def test_the_freighters_alone_are_not_enough(tmp_path):
    demo = write_demo(tmp_path)
    freighters = read_timetable(demo.timetables[0])
    assert len(hard_legs(freighters, load_settings(demo.config))) == freighters.legs.height
