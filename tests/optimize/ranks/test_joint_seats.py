"""Seats shared between ranks, against the joint optimum over every rank's legal pairings."""

import random

import numpy as np
import pytest
from scipy import optimize

import crewplan
from crewplan.optimize.column_generation import loop
from crewplan.optimize.ranks import sequence
from tests.building import leg, timetable
from tests.generate.worlds import problem_for, settings_for, spelt_out
from tests.optimize.models import deadhead_seats

SETTINGS = settings_for("gerad", "A", "zeren", {"pairing": {"max_days": 2}, "duty": {"max_legs": 2}})


def outstation(days, seed=None):
    """Each day both ranks fly home from X, and two flights out have one seat each: so every seat is needed.

    The evening flight is the cheaper way out, and the first day has only one seat in time, so the captain's cheapest
    choices leave the first officer short unless all of them change.
    """
    rng, legs = random.Random(seed), []
    for day in range(days):
        legs += [leg(f"home{day}", "X", "A", f"{day + 1} 12:00", f"{day + 1} 13:00", pilots=2, seats=2)]
        for name, hour in (("early", 6), ("late", 9)):
            seats = 1 if seed is None else rng.choice([0, 1, 1, 1, 2])
            when = day + (name == "late" if seed is None else rng.random() < 0.5)
            legs += [
                leg(
                    f"{name}{day}",
                    "A",
                    "X",
                    f"{when} {hour}:00",
                    f"{when} {hour + 1}:00",
                    deadhead_only=True,
                    seats=seats,
                )
            ]
    return timetable(legs)


def most_covered(table):
    """The most legs that both ranks can operate between them, by one integer program."""
    seats, columns = deadhead_seats(table, SETTINGS), []
    for rank in ("CA", "FO"):
        pairings = spelt_out(table, loop.every_pairing(problem_for(table, SETTINGS, rank)))
        columns += [[name if is_deadhead else (name, rank) for name, is_deadhead in flown] for _, flown in pairings]
    rows = list({row for column in columns for row in column})
    matrix = np.array([[row in column for column in columns] for row in rows], float)
    operated = np.array([sum(isinstance(row, tuple) for row in column) for column in columns])
    limits = optimize.LinearConstraint(matrix, ub=[seats.get(row, 1) for row in rows])
    return round(-optimize.milp(-operated, constraints=limits, integrality=np.ones(len(columns))).fun)


def covered(table):
    return crewplan.solve(table, SETTINGS, stop=crewplan.Stop(iterations=1)).plan.filter(deadhead=False).height


@pytest.mark.parametrize("seed", [None, *range(6)])
def test_no_leg_is_left_uncovered_that_a_joint_plan_covers(seed):
    table = outstation(12, seed)
    assert covered(table) == most_covered(table)


@pytest.mark.parametrize("path", ["never_listed", "duties_priced"])
def test_a_chain_of_seats_changes_hands_where_giving_way_fails(path, request, monkeypatch):
    request.getfixturevalue(path)
    table = outstation(12)
    assert covered(table) == 24
    monkeypatch.setattr(sequence, "share_seats", lambda *_: {})
    assert covered(table) < 24
