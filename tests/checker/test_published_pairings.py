"""The checker against the GERAD months' own scorer, on their published pairings."""

import runpy
from itertools import pairwise

import polars as pl
import pytest

from crewplan.checker.plan import check
from crewplan.settings import Settings
from crewplan.timetable import read_timetable

SCORER_NAMES = {
    "plan.continuity": "legs do not connect",
    "connection.min": "connection under 30 min",
    "rest.at_base": "rest at own base",
    "plan.base_to_base": "not base to base",
    "pairing.max_duties": "over 4 duties",
    "pairing.max_days": "over 5 calendar days",
    "duty.max_legs": "duty over 5 legs",
    "duty.max_minutes": "duty over 720 min",
    "duty.max_work": "work over 480 min",
    "plan.unknown_leg": "unknown base or leg, left out of the cost",
}


def in_scorers_words(breach):
    if breach["rule"] == "plan.operated_once":
        return f"{breach['leg_id']}: operated {breach['value']:.0f} times"
    return f"pairing {breach['pairing_id']}: {SCORER_NAMES[breach['rule']]}"


def scramble(pairings):
    """Swap the second halves of neighbouring pairings and flip some deadheads, which breaks every rule somewhere."""
    keys, scrambled = list(pairings), {}
    for at, (one, other) in enumerate(pairwise(keys)):
        legs = dict(pairings[one][: at % 9 + 1] + pairings[other][at % 3 :])
        scrambled[one] = [(leg, deadhead != (at % 7 == 0)) for leg, deadhead in legs.items()]
    return scrambled


@pytest.mark.parametrize(("instance", "change"), [(1, dict), (3, dict), (4, dict), (7, dict), (4, scramble)])
def test_cost_and_broken_rules_agree_with_the_scorer(data_folder, instance, change):
    scorer, folder = runpy.run_path(data_folder / "gerad" / "score.py"), data_folder / "gerad" / f"instance{instance}"
    pairings, bases = change(scorer["read_published"](folder)), scorer["read_bases"](folder)
    times = scorer["read_legs"](folder)
    for legs in pairings.values():  # the scorer leaves legs that depart together in the order given
        legs.sort(key=lambda leg: (times[leg[0]].arrival if leg[0] in times else 0, leg[0]))
    expected = scorer["score"](times, bases, pairings)
    rows = [(number, base, *leg) for (_, number, base), legs in pairings.items() for leg in legs]
    plan = pl.DataFrame(rows, schema=["pairing_id", "base", "leg_id", "deadhead"], orient="row")

    result = check(plan, read_timetable(sorted(folder.glob("day_*.csv"))), Settings(rules="gerad", bases=bases))

    assert result.objective == pytest.approx(expected["cost"], abs=0.06)
    assert result.uncovered.height == expected["uncovered"]
    assert {in_scorers_words(breach) for breach in result.breaches.iter_rows(named=True)} == set(expected["broken"])
