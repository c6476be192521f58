import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, linprog, milp

from crewplan.optimize.cover.lagrangian.cost_steps import cost_step, round_up
from crewplan.optimize.cover.lagrangian.operators import CoverOperators
from crewplan.optimize.cover.lagrangian.row_weighting import search_below
from crewplan.optimize.cover.lagrangian.volume import Subproblem, cheapest_by_row, initial_duals, relax
from crewplan.optimize.cover.partitioning.regions import linked_region


def never():
    return False


def part_of(costs, matrix):
    return Subproblem(np.array(costs, float), sparse.csc_array(matrix, dtype=float), *map(np.arange, np.shape(matrix)))


def operators_of(part):
    return CoverOperators(part, part.columns, initial_duals(part), 1.0, never)


@pytest.mark.parametrize("num_columns", [150, 1500])
def test_the_bound_is_just_under_the_lp(random_problem, num_columns):
    costs, matrix = random_problem(0, 60, num_columns, 0.06)
    part, lp = part_of(costs, matrix), linprog(costs, -matrix, -np.ones(60)).fun
    assert 0.99 * lp < relax(part, initial_duals(part), 50, 0.01, never).bound <= lp + 1e-9


def test_each_row_names_its_cheapest_columns():
    part = part_of([1] * 5, [[1, 1, 1, 1, 0], [0, 0, 0, 0, 1]])
    assert cheapest_by_row(part, np.array([3.0, 1, 4, 2, 9]), 2).tolist() == [1, 3, 4]


@pytest.mark.parametrize("seed", range(4))
def test_local_search_reaches_the_optimum_and_claims_nothing_below(random_problem, seed, rng):
    costs, matrix = random_problem(seed, 25, 70, 0.12)
    optimum = round(milp(costs, constraints=LinearConstraint(matrix, 1), integrality=1).fun)
    pool, nothing = part_of(costs, matrix).pool, np.zeros(0, dtype=np.int64)
    cover = search_below(pool, nothing, costs.sum(), 0.999, np.ones(25), 3e6, rng, never)
    assert costs[cover].sum() == optimum and matrix[:, cover].sum(axis=1).min() >= 1
    assert search_below(pool, cover, optimum - 0.5, 0.999, np.ones(25), 1e5, rng, never) is None


def test_merging_takes_the_cheaper_side_of_each_part():
    part = part_of([1, 5, 5, 1, 2], [[1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [1, 1, 1, 1, 1]])
    assert operators_of(part).merge(np.array([0, 2, 4]), np.array([1, 3, 4])).tolist() == [0, 3, 4]


def test_crossover_and_mutation_improve_poor_covers(random_problem, rng):
    costs, matrix = random_problem(2, 40, 120, 0.08)
    part = part_of(costs, matrix)
    operators = operators_of(part)
    first, second = (cheapest_by_row(part, rng.random(120), 1) for _ in range(2))
    crossed = operators.cross(first, second, rng)
    assert set(first) & set(second) <= set(crossed)
    for child in (crossed, operators.mutate(first, rng), operators.construct(rng)):
        assert matrix[:, child].sum(axis=1).min() >= 1 and costs[child].sum() < costs[first].sum()


def test_a_region_follows_the_bridges(rng):
    bridges = sparse.csc_array(np.array([[1.0, 0, 1, 0, 1, 0], [0, 1, 0, 1, 0, 1]]).T)
    assert np.flatnonzero(linked_region(sparse.eye_array(6), bridges, 1, 3, rng)).tolist() == [1, 3, 5]


@pytest.mark.parametrize(("costs", "step"), [([4, 6, 0], 2), ([0.25, 1.1], 0.05), ([1, 1 / 3], 0), ([1, 1e-9], 0)])
def test_cost_step(costs, step):
    assert cost_step(np.array(costs, float)) == step


def test_rounding_error_does_not_raise_a_bound_by_a_step():
    assert (round_up(172.1, 1), round_up(172 + 1e-10, 1)) == (173, pytest.approx(172))
