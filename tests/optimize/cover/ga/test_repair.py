import numpy as np
import pytest

from crewplan.optimize.cover import CoverProblem
from crewplan.optimize.cover.ga.fitness import Landscape
from crewplan.optimize.cover.ga.repair import correct, corrected_random_genes, make_feasible, perturb, random_cover
from crewplan.optimize.cover.papers import perturb_groups


def test_a_covered_row_draws_no_column(landscape_of, rng):
    landscape = landscape_of([(1, [0, 1]), (1, [0]), (1, [1])])
    assert {tuple(random_cover(landscape, rng)) for _ in range(60)} == {(0,), (0, 1), (1, 2)}


def test_repair_goes_by_cost_for_each_uncovered_row(landscape_of):
    landscape = landscape_of([(1, [0, 3]), (4, [1]), (6, [1, 2]), (5, [0, 1, 3]), (9, [2])])
    assert make_feasible(landscape, np.array([0])).tolist() == [0, 2]


def test_only_beasley_and_chus_repair_drops_columns_and_dearest_first(landscape_of):
    landscape = landscape_of([(2, [0]), (5, [0, 1]), (2, [1])])
    assert make_feasible(landscape, np.arange(3)).tolist() == [0, 2]
    assert correct(landscape, np.arange(3)).tolist() == [0, 1, 2]


def test_correction_avoids_covered_rows(landscape_of):
    columns = [(1, [0, 2]), (3, [0, 1]), (4, [1])]
    assert correct(landscape_of(columns), np.array([0])).tolist() == [0, 1]
    assert correct(landscape_of(columns, overcover_costs=[2, 2, 2]), np.array([0])).tolist() == [0, 2]
    assert correct(landscape_of(columns, overcover_limits=[0, 9, 9]), np.array([0])).tolist() == [0, 2]
    assert correct(landscape_of([*columns, (3, [1])]), np.array([0])).tolist() == [0, 3]


def test_perturbation_keeps_a_gain_and_reverts_the_rest(landscape_of):
    landscape = landscape_of([(9, [0, 1]), (3, [0]), (4, [1]), (2, [2]), (2, [2]), (50, [3])])
    assert perturb(landscape, np.array([0, 3, 5])).tolist() == [1, 2, 3, 5]


@pytest.mark.parametrize("size", [2, 3])
def test_groups_find_what_single_removals_miss(landscape_of, size, rng):
    landscape = landscape_of([*((4, [row]) for row in range(size)), (4 * size - 1, list(range(size)))])
    singles = np.arange(size)
    assert perturb(landscape, singles).tolist() == singles.tolist()
    assert [size] in [perturb_groups(landscape, singles, rng).tolist() for _ in range(40)]


@pytest.mark.parametrize("seed", range(10))
def test_operators_give_covers_and_perturbation_never_loses(random_problem, seed, rng):
    costs, matrix = random_problem(seed, 25, 60, 0.1)
    landscape = Landscape(CoverProblem(costs, matrix, overcover_costs=rng.random(25)))
    cover = random_cover(landscape, rng)
    perturbed = [perturb(landscape, cover), perturb_groups(landscape, cover, rng)]
    repaired = [correct(landscape, cover[::2]), make_feasible(landscape, cover[::2])]
    for columns in [cover, corrected_random_genes(landscape, rng), *repaired, *perturbed]:
        assert matrix[:, columns].sum(axis=1).min() >= 1
    assert max(landscape.rate(columns).fitness for columns in perturbed) <= landscape.rate(cover).fitness
