import numpy as np
import pytest

from crewplan.optimize.cover.ga.fitness import Individual
from crewplan.optimize.cover.ga.genes import fusion_crossover, mutate, uniform_crossover, variable_mutation_count


@pytest.mark.parametrize(("crossover", "from_fitter"), [(uniform_crossover, 0.5), (fusion_crossover, 0.8)])
def test_crossover_keeps_shared_genes_and_draws_the_rest(crossover, from_fitter, rng):
    fitter, weaker = Individual(np.arange(6000), 1, 1), Individual(np.arange(4000, 10_000), 4, 4)
    child = crossover(fitter, weaker, rng)
    genes = np.isin(np.arange(12_000), child)
    assert (np.diff(child) > 0).all() and genes[4000:6000].all() and not genes[10_000:].any()
    assert genes[:4000].mean() == pytest.approx(from_fitter, abs=0.03)
    assert genes[6000:10_000].mean() == pytest.approx(1 - from_fitter, abs=0.03)


def test_a_picked_gene_becomes_one_with_the_density(rng):
    child = mutate(np.arange(50_000), 100_000, num_genes=40_000, density=0.1, rng=rng)
    genes = np.isin(np.arange(100_000), child)
    assert (np.diff(child) > 0).all()
    assert 1 - genes[:50_000].mean() == pytest.approx(0.4 * 0.9, rel=0.03)
    assert genes[50_000:].mean() == pytest.approx(0.4 * 0.1, rel=0.08)


def test_equation_2_at_the_papers_size():
    # 3,308 pairings: m_f = 36.76, half of it at child 200, and a gradient of 0.4 there.
    assert [variable_mutation_count(3308, t) for t in (0, 200, 210, 10**7)] == [1, 19, 23, 37]
    assert variable_mutation_count(3, 0) == 1
