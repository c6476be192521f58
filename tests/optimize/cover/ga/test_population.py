import numpy as np
import pytest

from crewplan.optimize.cover.ga.fitness import Individual
from crewplan.optimize.cover.ga.population import (
    REPLACEMENTS,
    binary_tournament,
    elitist,
    generational,
    replace_weak,
    select_by_rank,
    steady_state,
)


def members(*fitnesses):
    return [Individual(np.array([fitness]), fitness, fitness) for fitness in fitnesses]


def fitnesses(population):
    return tuple(member.fitness for member in population)


@pytest.mark.parametrize(
    ("select", "chances"), [(select_by_rank, [0.4, 0.3, 0.2, 0.1]), (binary_tournament, [3 / 6, 2 / 6, 1 / 6, 0])]
)
def test_selection_goes_by_order_and_not_by_fitness(select, chances, rng):
    population = members(1, 2, 3, 1000)
    drawn = fitnesses(select(population, rng) for _ in range(4000))
    assert [drawn.count(fitness) / 4000 for fitness in (1, 2, 3, 1000)] == pytest.approx(chances, abs=0.03)


def test_only_the_weaker_half_is_replaced(rng):
    outcomes = {fitnesses(replace_weak(members(1, 2, 3, 4), *members(9), rng)) for _ in range(50)}
    assert outcomes == {(1, 2, 3, 9), (1, 2, 4, 9)}
    assert fitnesses(replace_weak(members(1, 2, 3, 4), *members(1), rng)) == (1, 2, 3, 4)


def test_elitist_keeps_the_fittest_of_both(rng):
    assert fitnesses(elitist(members(1, 4, 6), members(5, 2, 9), rng)) == (1, 2, 4)


def test_generational_drops_even_fitter_parents(rng):
    assert fitnesses(generational(members(1, 4, 6), members(5, 2, 9), rng)) == (2, 5, 9)


def test_steady_state_replaces_the_weaker_more_often(rng):
    outcomes = [fitnesses(steady_state(members(1, 2, 4), members(9), rng)) for _ in range(2000)]
    assert set(outcomes) == {(1, 2, 9), (1, 4, 9)}
    assert outcomes.count((1, 2, 9)) / 2000 == pytest.approx(0.75, abs=0.04)


@pytest.mark.parametrize("scheme", REPLACEMENTS.values())
def test_duplicates_neither_enter_nor_shrink_the_population(scheme, rng):
    assert len(set(fitnesses(after := scheme(members(1, 4, 6), members(4, 2, 2), rng)))) == len(after) == 3
