"""Selection and replacement. A population is a list of different individuals, fittest first."""

from collections.abc import Callable, Iterable

import numpy as np

from crewplan.optimize.cover.ga.fitness import Individual

Population = list[Individual]
Replacement = Callable[[Population, list[Individual], np.random.Generator], Population]


def ranked(individuals: Iterable[Individual]) -> Population:
    """Sort individuals fittest first and drop duplicates. Equals keep their order."""
    different = {individual.columns.tobytes(): individual for individual in individuals}
    return sorted(different.values(), key=lambda individual: individual.fitness)


def select_by_rank(population: Population, rng: np.random.Generator) -> Individual:
    """Draw a parent by linear ranking: of n individuals, the fittest is n times as likely as the weakest."""
    weights = np.arange(len(population), 0, -1)
    return population[rng.choice(len(population), p=weights / weights.sum())]


def binary_tournament(population: Population, rng: np.random.Generator) -> Individual:
    """The fitter of two drawn at random."""
    return population[rng.choice(len(population), min(2, len(population)), replace=False).min()]


def replace_weak(population: Population, child: Individual, rng: np.random.Generator) -> Population:
    """Replace a random member of the weaker half with the child. The fittest always stays."""
    if _holds(population, child):
        return population
    return _swap(population, int(rng.integers((len(population) + 1) // 2, max(len(population), 2))), child)


def elitist(population: Population, offspring: list[Individual], rng: np.random.Generator) -> Population:
    """The fittest of parents and children together."""
    return ranked(offspring + population)[: max(len(population), len(offspring))]


def generational(population: Population, offspring: list[Individual], rng: np.random.Generator) -> Population:
    """Replace all parents with the offspring. The fittest parents fill the places of duplicates."""
    born = ranked(offspring)
    parents = [parent for parent in population if not _holds(born, parent)]
    return ranked((born + parents)[: max(len(population), len(born))])


def steady_state(population: Population, offspring: list[Individual], rng: np.random.Generator) -> Population:
    """Each child replaces a member, drawn in proportion to how far it is behind the fittest."""
    for child in offspring:
        if not _holds(population, child):
            behind = np.array([member.fitness - population[0].fitness for member in population])
            place = rng.choice(len(population), p=behind / behind.sum() if behind.any() else None)
            population = _swap(population, int(place), child)
    return population


REPLACEMENTS: dict[str, Replacement] = {"elitist": elitist, "generational": generational, "steady_state": steady_state}


def _holds(population: Population, individual: Individual) -> bool:
    return any(
        member.fitness == individual.fitness and np.array_equal(member.columns, individual.columns)
        for member in population
    )


def _swap(population: Population, place: int, child: Individual) -> Population:
    return ranked([*population[:place], child, *population[place + 1 :]])
