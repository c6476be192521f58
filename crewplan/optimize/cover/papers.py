"""The papers' genetic algorithms. docs/methods.md lists what we chose where a paper is silent."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from crewplan.optimize.cover.ga.fitness import Individual, Landscape
from crewplan.optimize.cover.ga.genes import fusion_crossover, mutate, uniform_crossover, variable_mutation_count
from crewplan.optimize.cover.ga.population import (
    REPLACEMENTS,
    Population,
    binary_tournament,
    ranked,
    replace_weak,
    select_by_rank,
)
from crewplan.optimize.cover.ga.repair import (
    correct,
    corrected_random_genes,
    linked_groups,
    make_feasible,
    perturb,
    random_cover,
)
from crewplan.optimize.cover.incidence import without_redundant
from crewplan.optimize.cover.incumbent import Incumbent
from crewplan.optimize.cover.problem import CoverProblem, CoverResult, CoverSearch, Indices

POPULATION = 20  # covers, and the offspring in one of Zeren and Özkol's generations
KORNILAKIS_PATIENCE = 5_000  # idle generations; many, since each has one offspring
ZEREN_PATIENCE = 500  # idle generations, of twenty offspring each
PERTURBATION_CHANCE = 0.2  # per generation, for one offspring: it visits every column, so it is costly
GROUP_PERTURBATION_CHANCE = 0.05  # the same for pairs and triples of columns, which cost more still
DRAWS_PER_MEMBER = 5  # a tiny problem has fewer covers than a population has places

Draw = Callable[[Landscape, np.random.Generator], Indices]


def kornilakis(problem: CoverProblem, search: CoverSearch) -> CoverResult:
    """Run the GA of Kornilakis and Stamatopoulos (2002), "Crew Pairing Optimization with Genetic Algorithms"."""
    incumbent, rng = Incumbent(search, KORNILAKIS_PATIENCE), np.random.default_rng(search.seed)
    landscape = Landscape(replace(problem, balance=None))
    population = first_population(landscape, corrected_random_genes, incumbent, rng)
    while landscape.num_rows and incumbent.next_generation():
        genes = uniform_crossover(select_by_rank(population, rng), select_by_rank(population, rng), rng)
        density = len(population[0].columns) / landscape.num_columns
        genes = mutate(genes, landscape.num_columns, 1 / density, density, rng)
        child = landscape.rate(correct(landscape, genes))
        population = replace_weak(population, child, rng)
        incumbent.offer(child)
    # The correction never removes a column, and nobody wants one that covers nothing new.
    incumbent.best = landscape.rate(without_redundant(landscape.pool.costs, landscape.ones, population[0].columns))
    return incumbent.result(problem.partition)


def zeren(problem: CoverProblem, search: CoverSearch) -> CoverResult:
    """Run the GA of Zeren and Özkol (2012), sections 4.4 to 4.8.

    Without perturbation it is their Beasley and Chu baseline.
    """
    incumbent, rng = Incumbent(search, ZEREN_PATIENCE), np.random.default_rng(search.seed)
    landscape = Landscape(problem)
    population = first_population(landscape, random_cover, incumbent, rng)
    while landscape.num_rows and incumbent.next_generation():
        born = (incumbent.generation - 1) * POPULATION
        offspring = [_zeren_child(landscape, population, born + number, rng) for number in range(POPULATION)]
        perturbed_child = rng.integers(len(offspring))
        if search.perturbation != "none" and rng.random() < PERTURBATION_CHANCE:
            offspring[perturbed_child] = landscape.rate(perturb(landscape, offspring[perturbed_child].columns))
        if search.perturbation == "multiple" and rng.random() < GROUP_PERTURBATION_CHANCE:
            offspring[perturbed_child] = landscape.rate(
                perturb_groups(landscape, offspring[perturbed_child].columns, rng)
            )
        population = REPLACEMENTS[search.replacement](population, offspring, rng)
        incumbent.offer(min(offspring, key=lambda child: child.fitness))
    if search.perturbation == "multiple" and incumbent.generation and incumbent.best is not None:
        incumbent.offer(landscape.rate(perturb_groups(landscape, incumbent.best.columns, rng)))
    return incumbent.result(problem.partition)


def first_population(landscape: Landscape, draw: Draw, incumbent: Incumbent, rng: np.random.Generator) -> Population:
    """Different random covers, and the caller's starting columns made into one."""
    population = [] if incumbent.search.start is None else [starting_cover(landscape, incumbent.search)]
    for _ in range(POPULATION * DRAWS_PER_MEMBER):
        population = ranked([*population, landscape.rate(draw(landscape, rng))])
        if len(population) >= POPULATION or incumbent.seconds_left <= 0:
            break
    incumbent.offer(population[0])
    return population


def starting_cover(landscape: Landscape, search: CoverSearch) -> Individual:
    """The caller's starting columns, corrected to a cover."""
    start = np.unique(np.array([] if search.start is None else search.start, dtype=np.int64))
    if len(start) and not 0 <= start[0] <= start[-1] < landscape.num_columns:
        raise IndexError("a starting column is not in the matrix")
    return landscape.rate(correct(landscape, start))


def perturb_groups(landscape: Landscape, columns: Indices, rng: np.random.Generator) -> Indices:
    """Perturb pairs of columns, then triples."""
    for size in (2, 3):
        columns = perturb(landscape, columns, linked_groups(landscape, columns, size, rng))
    return columns


def _zeren_child(landscape: Landscape, population: Population, born: int, rng: np.random.Generator) -> Individual:
    genes = fusion_crossover(binary_tournament(population, rng), binary_tournament(population, rng), rng)
    length = landscape.num_columns
    genes = mutate(genes, length, variable_mutation_count(length, born), len(population[0].columns) / length, rng)
    return landscape.rate(make_feasible(landscape, genes))
