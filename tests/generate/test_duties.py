"""Duty generation against brute force through the checker."""

import random
from dataclasses import replace

import polars as pl
import pytest

from crewplan.optimize import stages
from crewplan.records import Crew
from crewplan.rules import PRESETS
from tests.building import at, leg, timetable
from tests.generate.walks import random_rules
from tests.generate.worlds import AIRPORTS, audited, legal_duties, settings_for, small_world


def generated(table, settings, rank):
    duties, names = stages.generate_duties(table, settings, Crew("", rank)), table.legs["leg_id"].to_list()
    found = [tuple(names[number] for number in numbers) for numbers in duties.duties["legs"].to_list()]
    assert duties.is_complete and len(set(found)) == len(found)
    return set(found)


def busy_day(seed, legs=26):
    """Short and long legs among three airports, close enough to make duties of many legs."""
    rng, codes = random.Random(seed), ("JFK", "ORD", "LHR")
    flights = []
    for number in range(legs):
        departure = at("5 12:00") + rng.randrange(0, 1500, 15)
        minutes = rng.randrange(300, 800, 15) if rng.random() < 0.25 else rng.randrange(45, 180, 15)
        more = {"pilots": rng.choice([2, 3, 3, 4]), "tail": rng.choice(["A", "B", None])}
        more |= {"seats": rng.choice([None, None, 4]), "deadhead_only": rng.random() < 0.15}
        flights.append(leg(f"L{number}", *rng.sample(codes, 2), departure, departure + minutes, **more))
    return timetable(flights, [AIRPORTS[code] for code in codes]), codes


@pytest.mark.parametrize("rank", ["CA", "RC"])
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("preset", PRESETS)
def test_duties_of_a_small_month_are_the_legal_ones(preset, seed, rank):
    table, bases = small_world(seed)
    settings = settings_for(preset, bases)
    found, legal = generated(table, settings, rank), legal_duties(table, settings, rank)
    if settings.rules.acclimation.scheme == "local":
        assert found == legal
    pairings = [audit.pairing for audit in audited(preset, seed, rank)[0].values()]
    needed = {tuple(flight.leg_id for flight, _ in duty.flown) for pairing in pairings for duty in pairing.duties}
    assert needed <= found <= legal


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("preset", PRESETS)
def test_duties_of_a_busy_day_are_the_legal_ones_on_local_clocks(preset, seed):
    table, codes = busy_day(seed)
    changes = random_rules(random.Random(seed), codes) if seed >= 2 else {}
    settings = settings_for(preset, codes[:1], rules=changes | {"acclimation": {"scheme": "local"}})
    rank = "RC" if seed == 1 else "CA"
    legal = legal_duties(table, settings, rank)
    assert sum(len(duty) >= 2 for duty in legal) > 10
    assert generated(table, settings, rank) == legal


def test_too_many_duties_are_cut_to_the_tightest():
    table, codes = busy_day(0, legs=120)
    table = replace(table, legs=table.legs.with_columns(tail=pl.lit(None, pl.String)))

    def listed(most):
        settings = settings_for("gerad", codes[:1], search={"max_duties": most})
        duties = stages.generate_duties(table, settings, Crew("", "CA"))
        return set(map(tuple, duties.duties["legs"].to_list())), duties.is_complete

    def mean_wait(duties):
        pairs = [duty for duty in duties if len(duty) == 2]
        return sum(table.legs["departure"][b] - table.legs["arrival"][a] for a, b in pairs) / len(pairs)

    (everything, is_complete), (kept, is_still_complete) = listed(10**6), listed(1200)
    assert is_complete and not is_still_complete
    assert 600 < len(kept) <= 1200 < len(everything) and kept < everything
    assert {duty for duty in everything if len(duty) == 1} <= kept
    assert mean_wait(kept) < mean_wait(everything - kept)
