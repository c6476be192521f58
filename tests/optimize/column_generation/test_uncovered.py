"""Each reason for an uncovered leg. The rest of the timetable is still planned."""

import numpy as np
import pytest

import crewplan
from crewplan.generate.pairings.arrays import no_pairings
from crewplan.optimize.column_generation import uncovered
from crewplan.stopping import Budget
from tests.building import leg, timetable
from tests.generate.worlds import problem_for, settings_for
from tests.optimize.months import reasons, routes

EASY = [leg("out", "A", "X", "08:00", "09:00"), leg("back", "X", "A", "10:00", "11:00")]
CASES = {
    uncovered.NO_WAY_THERE: [leg("lost", "Y", "A", "08:00", "09:00")],
    uncovered.NO_WAY_BACK: [leg("lost", "A", "Y", "08:00", "09:00")],
    "duty.max_work is 8:00, and this duty needs 9:00": [
        leg("lost", "A", "Y", "08:00", "17:00"),
        leg("h", "Y", "A", "1 12:00", "1 13:00", deadhead_only=True),
    ],
    "pairing.max_days is 5, and this pairing needs 7": [
        leg("lost", "A", "Y", "08:00", "09:00"),
        leg("h", "Y", "A", "6 12:00", "6 13:00", deadhead_only=True),
    ],
    uncovered.CLASH: [
        leg("lost", "A", "Y", "06:00", "07:00"),
        leg("next", "A", "Y", "08:00", "09:00"),
        leg("full", "Y", "A", "10:00", "11:00", seats=1),
    ],
    uncovered.NO_SEAT: [
        leg("lost", "A", "Y", "06:00", "07:00"),
        leg("next", "A", "Y", "08:00", "09:00"),
        leg("h", "Y", "A", "10:00", "11:00", seats=1, deadhead_only=True),
    ],
}


@pytest.mark.parametrize("reason", CASES)
def test_an_uncovered_leg_has_its_reason(reason, either_path):
    solution = crewplan.solve(timetable(EASY + CASES[reason]), settings_for("gerad", "A", "zeren"))
    assert reasons(solution) == {("lost", "CA"): reason}
    assert "out back" in routes(solution)


def test_a_hard_base_limit_is_named(either_path):
    settings = settings_for("gerad", "A", base_limits={"A": {"max_block_hours": 0.5}})
    assert set(reasons(crewplan.solve(timetable(EASY), settings)).values()) == {uncovered.NO_ROOM}


def test_a_leg_that_would_fit_in_is_put_down_to_lack_of_time():
    problem = problem_for(timetable(EASY), settings_for("gerad", "A"))
    found = uncovered.explain_uncovered(problem, no_pairings(), np.ones(2, bool), Budget())
    assert found == {0: uncovered.NO_TIME, 1: uncovered.NO_TIME}
