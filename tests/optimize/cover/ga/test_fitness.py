import numpy as np
import pytest
from scipy import sparse

from crewplan.optimize.cover import Balance, CoverProblem
from crewplan.optimize.cover.ga.fitness import Landscape, fitness_of, flip_all


def test_balance_follows_the_papers_example(landscape_of):
    # 3,500 of 10,000 hours on 20 of 80 crew costs a tenth, and so does the rest on the other 60.
    landscape = landscape_of([(3500, [0]), (6500, [1])], balance=Balance([0, 1], [3500, 6500], [20, 60]))
    assert landscape.rate(np.array([0, 1])).fitness == pytest.approx(10_000 + 350 + 650)


def test_each_extra_cover_is_charged(landscape_of):
    landscape = landscape_of([(1, [0, 1]), (2, [0, 1]), (4, [1])], overcover_costs=[10, 100])
    cover = landscape.rate(np.arange(3))
    assert (cover.cost, cover.overcovers, cover.fitness) == (7, 3, 217)


@pytest.mark.parametrize("seed", range(5))
def test_any_flips_give_the_totals_of_the_formula(random_problem, seed):
    rng = np.random.default_rng(seed)
    costs, matrix = random_problem(seed, 8, 14, 0.3)
    charges, limits = rng.random(8), rng.choice([0, 1, 2, np.inf], 8)
    seats = rng.choice([0, 0, 0, 1, 2], (8, 14))
    landscape = Landscape(CoverProblem(costs, matrix, False, charges, limits, sparse.csr_array(seats)))
    tally = landscape.unpack([])
    for _ in range(20):
        flip_all(landscape.pool, landscape.terms, tally, rng.integers(14, size=3))
        chosen = tally.is_chosen * 1
        extra = np.maximum(matrix @ chosen - 1, 0)
        excess = np.maximum(extra + seats @ chosen - limits, 0).sum()
        assert (tally.totals[0]["overcovers"], tally.totals[0]["excess"]) == (extra.sum(), excess)
        expected = costs @ chosen + charges @ extra + landscape.terms.breach_cost * excess
        assert fitness_of(landscape.terms, tally) == pytest.approx(expected, abs=1e-9)
