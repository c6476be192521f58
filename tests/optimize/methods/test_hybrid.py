"""Each of the hybrid method's operators by itself."""

import numpy as np
import pytest

from crewplan.generate.pairings.arrays import PRICED, evaluate, no_pairings
from crewplan.optimize.column_generation.loop import solve_root
from crewplan.optimize.methods.hybrid.crossover import partition_crossover, union_crossover
from crewplan.optimize.methods.hybrid.lp_guidance import LpGuide
from crewplan.optimize.methods.hybrid.mutation import mutate
from crewplan.stopping import Budget
from tests.building import leg, timetable
from tests.generate.worlds import problem_for, settings_for, spelt_out

# Two days alike, a week apart. Flying straight back takes 180 minutes; crossing over takes 420 and a deadhead.
TABLE = timetable(
    [
        leg(f"{name}{day}", origin, destination, f"{day} {hour}:00", f"{day} {hour + 1}:00")
        for day in (0, 7)
        for name, origin, destination, hour in (("a", *"AX", 8), ("b", *"XA", 10), ("c", *"AX", 12), ("d", *"XA", 14))
    ]
)
GOOD, BAD = ["a# b#", "c# d#"], ["a# d#", "(a#) b#", "c# (d#)"]
GOOD_COST, BAD_COST = 2 * 180, 420 + 2 * (180 + 180)


@pytest.fixture(scope="module")
def problem():
    return problem_for(TABLE, settings_for("gerad", "A", "zeren"))


def plan_of(problem, first_day, second_day):
    names = TABLE.legs["leg_id"].to_list()
    flown = [route.replace("#", day).split() for day, some in (("0", first_day), ("7", second_day)) for route in some]
    legs = np.array([names.index(step.strip("()")) for steps in flown for step in steps])
    is_deadhead = np.array([step.startswith("(") for steps in flown for step in steps])
    starts = np.cumsum([0, *map(len, flown)])
    return problem.plan(evaluate(problem.network, starts, legs, is_deadhead, np.zeros(len(flown), int), PRICED))


def test_crossover_takes_the_cheaper_side_of_each_independent_part(problem):
    mother, father = plan_of(problem, GOOD, BAD), plan_of(problem, BAD, GOOD)
    assert mother.cost == father.cost == GOOD_COST + BAD_COST
    assert partition_crossover(problem, mother, father).identity == plan_of(problem, GOOD, GOOD).identity


def test_crossover_covers_a_leg_before_it_saves_money(problem):
    child = partition_crossover(problem, plan_of(problem, GOOD, GOOD[:1]), plan_of(problem, BAD, BAD))
    assert child.fitness == (0, GOOD_COST + BAD_COST)


def test_crossover_keeps_to_the_seats(problem):
    seats = problem.seats.copy()
    seats[3] = 1  # d0: the mother's a0 deadheads on it, and so does the father's c0
    mother, father = plan_of(problem, ["a# (d#)"], GOOD), plan_of(problem, ["c# (d#)"], BAD)
    assert partition_crossover(problem, mother, father).uncovered == 2
    assert partition_crossover(problem.with_seats(seats), mother, father).uncovered == 3


def test_the_union_is_solved_exactly_but_only_where_the_mother_is_freed(problem):
    mother, others = plan_of(problem, BAD, BAD), plan_of(problem, GOOD, GOOD).pairings
    assert union_crossover(problem, mother, others, np.arange(6) < 3, Budget()).cost == GOOD_COST + BAD_COST
    assert union_crossover(problem, mother, others, np.ones(6, bool), Budget()).cost == 2 * GOOD_COST


def test_mutation_replans_one_neighbourhood_and_leaves_the_rest(problem, never_listed):
    guide = LpGuide(problem, solve_root(problem, None, no_pairings(), 0, Budget(), lambda _: None))
    parent, rng = plan_of(problem, BAD, BAD), np.random.default_rng(0)
    child = mutate(guide, parent, 6, rng, Budget())
    assert child.fitness == (0, GOOD_COST + BAD_COST)
    assert len(set(spelt_out(TABLE, child.pairings)) & set(spelt_out(TABLE, parent.pairings))) == 3
    assert mutate(guide, plan_of(problem, GOOD, GOOD), 6, rng, Budget()) is None
