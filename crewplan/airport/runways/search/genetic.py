"""Zhou and Jiang's genetic algorithm, inside their sliding window (section 2.6) or over all movements at once."""

from dataclasses import replace

import numpy as np

from crewplan.airport.runways.search.arrays import NEVER, Floats, Lineup, scratch_for
from crewplan.airport.runways.search.breeding import Population, Window, breed, evaluate, populate
from crewplan.airport.runways.search.context import RunwaySearch
from crewplan.airport.runways.search.pareto import non_dominated, scores
from crewplan.airport.runways.search.schedules import timed
from crewplan.stopping import Budget, StoppingRule

BEST_BONUS = 1.5  # k of equation 23: the factor that favours the best in each objective
GENERATION_GAP = 0.9  # share of the population replaced in a generation; the fittest survive
ELIMINATED = 0.2  # share of the population, the least fit, that may not be parents
STALL_GENERATIONS = 300  # without a gain in any objective, after which a window has converged
OVERRUN_PENALTY = 1e12  # per second past a latest time: above any objective's value
BRIEF_TIME_SHARE = 0.1  # of the time left, for the run that only gives local search its start


def rank_fitness(objectives: Floats) -> Floats:
    """Each individual's fitness from its ranks in the objectives (equations 23 and 24). A row is an individual."""
    count = len(objectives)
    ranks = objectives.T.argsort(kind="stable").argsort() + 1
    return np.where(ranks == 1, BEST_BONUS * count**2, (count - ranks) ** 2).sum(axis=0)


def whole_ga(search: RunwaySearch) -> None:
    """Run the GA over all movements at once."""
    _slide(search, search.field.size, search.field.size)


def window_ga(search: RunwaySearch) -> None:
    """Run the GA in a window that slides along the sequence."""
    _slide(search, search.settings.genetic.window, search.settings.genetic.step)


def _slide(search: RunwaySearch, width: int, step: int) -> None:
    field = search.field
    lineup = Lineup(np.arange(field.size), np.arange(field.size) % field.runways, np.zeros(field.size, np.int64))
    starts = range(0, max(field.size - width, 0) + step, step)
    for number, first in enumerate(starts):
        lineup.movement[first:].sort()
        if search.budget.is_spent:
            break
        window = Window(lineup.movement[first : first + width].copy(), first, lineup, scratch_for(field))
        population = _evolve(search, window, search.budget.part(1 / (len(starts) - number)))
        finalists = _finalists(search, population)
        for one in finalists if first == starts[-1] else finalists[:1]:
            evaluate(field, window, population, one)
            if first == starts[-1]:
                search.front.offer(timed(field, lineup, keeps_order=True), "genetic")
    search.front.offer(timed(field, lineup, keeps_order=True), "genetic")


def _evolve(search: RunwaySearch, window: Window, budget: Budget) -> Population:
    genetic = search.settings.genetic
    population = _blank(genetic.population, len(window.queue))
    offspring = _blank(int(GENERATION_GAP * genetic.population), len(window.queue))
    # Random orders seldom keep latest times, so where there are any, one individual starts in the queue's order.
    orderly = int((search.field.latest[window.queue] < NEVER / 2).any())
    populate(search.field, window, population, orderly, search.next_seed())
    best, stopping = np.full(3, np.inf), StoppingRule(budget, STALL_GENERATIONS)
    for generation in range(genetic.generations if budget.generations is None else budget.generations):
        objectives = _ranked_by(search, population)
        if (objectives.min(axis=0) < best).any():
            best, stopping.improved_at = np.minimum(best, objectives.min(axis=0)), generation
        if stopping.is_met(generation):
            break
        fitness = rank_fitness(objectives)
        worst_first = np.argsort(fitness, kind="stable")
        fitness[worst_first[: int(ELIMINATED * len(fitness))]] = 0
        breed(search.field, window, population, offspring, fitness.cumsum(), (genetic.crossover, genetic.mutation))
        for old, new in zip(population, offspring, strict=True):
            old[worst_first[: len(new)]] = new
    return population


def _blank(count: int, size: int) -> Population:
    codes, runways = np.zeros((count, size), np.int64), np.zeros((count, size), np.int64)
    return Population(codes, runways, np.zeros((count, 3)), np.zeros(count, np.int64))


def _ranked_by(search: RunwaySearch, population: Population) -> Floats:
    """The objectives in force. An individual that runs past a latest time is behind the others in all of them."""
    objectives = population.objectives if search.front.weights else population.objectives[:, 1:2]
    return objectives + OVERRUN_PENALTY * population.overrun[:, None]


def _finalists(search: RunwaySearch, population: Population) -> list[int]:
    """The non-dominated individuals, best first."""
    objectives = _ranked_by(search, population)
    kept = non_dominated(objectives)
    return kept[np.argsort(-scores(objectives[kept], search.front.weights or (1,)), kind="stable")].tolist()


def brief_window_ga(search: RunwaySearch, generations: int) -> None:
    """Run the sliding-window GA briefly, as a start for local search."""
    window_ga(replace(search, budget=replace(search.budget.part(BRIEF_TIME_SHARE), generations=generations)))
