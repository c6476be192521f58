"""A later rank keeps to the earlier rank's pairings, on a case worked by hand; and what a hurried search says."""

import pytest

import crewplan
from tests.building import leg, timetable
from tests.generate.worlds import settings_for
from tests.optimize.months import routes, shuttle_month

# One crew flies both legs, with two days and a hotel. Or two crews deadhead one leg each, with a day and a ticket each.
TABLE = timetable(
    [
        leg("out", "A", "X", "08:00", "09:00", pilots=2),
        leg("home", "X", "A", "10:00", "11:00", deadhead_only=True),
        leg("there", "A", "X", "2 08:00", "2 09:00", deadhead_only=True),
        leg("back", "X", "A", "2 10:00", "2 11:00", pilots=2),
    ]
)
RATES = {
    "man_day": {"CA": 500, "FO": 100},
    "pay_per_hour": {"CA": 0, "FO": 0},
    "deadhead_ticket": 200,
    "hotel": 0,
    "per_diem_per_hour": 0,
}


# Captains: 2 * (500 + 200) apart, against 3 * 500. First officers: 2 * (100 + 200) apart, against 3 * 100.
@pytest.mark.parametrize(("penalty", "first_officers", "cost"), [(149, ["out back"], 300), (151, None, 600)])
def test_a_rank_leaves_two_pairings_only_to_save_the_penalty_on_each(penalty, first_officers, cost, either_path):
    rules = {"costs": {"money": RATES}}
    solution = crewplan.solve(TABLE, settings_for("far117", "A", rules=rules, search={"split_penalty": penalty}))
    assert routes(solution, "CA") == ["(there) back", "out (home)"]
    assert routes(solution, "FO") == (first_officers or routes(solution, "CA"))
    assert solution.objective == 1400 + cost
    assert 1695 < solution.lower_bound <= 1700  # the penalty is no part of the bound


def test_a_search_that_ends_far_from_converged_says_how_long_it_wants():
    table = shuttle_month()
    (warning,) = crewplan.solve(table, settings_for("gerad", "AB", time_limit=1e-6)).outcome.warnings
    assert "far from converged" in warning and "roughly 30 s" in warning
    ample = settings_for("gerad", "AB", time_limit=1000, search={"iterations": 1})
    assert crewplan.solve(table, ample).outcome.warnings == ()
