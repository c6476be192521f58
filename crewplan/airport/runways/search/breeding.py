"""Kernels of Zhou and Jiang's genetic algorithm (section 2.7), for the movements of one window."""

from typing import NamedTuple

import numpy as np

from crewplan.airport.runways.search.annealing import below
from crewplan.airport.runways.search.arrays import Airfield, Floats, Ints, Lineup, Scratch
from crewplan.airport.runways.search.timing import add_up, set_times
from crewplan.compiled import inner_kernel, lean_kernel

_MAX_TRIES = 8  # at a feasible offspring before its mother is copied, so that breeding always ends


class Population(NamedTuple):
    """A row for each individual: its two strings, and what they lead to."""

    codes: Ints
    runways: Ints
    objectives: Floats  # span, delay cost, workload
    overrun: Ints


class Window(NamedTuple):
    """The movements of one sliding window, with the lineup that they are placed in.

    `queue` holds the window's movements in the order of their estimates. They take the places from `first`.
    """

    queue: Ints
    first: int
    lineup: Lineup
    work: Scratch


@lean_kernel
def encode(order: Ints, codes: Ints) -> None:
    """Write an order in Grefenstette's code: each movement's rank, from 1, among those not yet placed."""
    for at in range(len(codes)):
        codes[at] = 1
        for later in range(at + 1, len(codes)):
            codes[at] += order[later] < order[at]


@lean_kernel
def decode(codes: Ints, queue: Ints, order: Ints) -> None:
    """Write the order that Grefenstette codes stand for."""
    for at in range(len(codes)):
        order[at] = queue[at]
    for at in range(len(codes)):
        for place in range(at + codes[at] - 1, at, -1):
            order[place], order[place - 1] = order[place - 1], order[place]


@lean_kernel
def populate(field: Airfield, window: Window, population: Population, orderly: int, seed: int) -> None:
    """Fill the population with random individuals within the shift limit.

    The first `orderly` keep their order and take runways in turn.
    """
    np.random.seed(seed)
    size, order = len(window.queue), window.lineup.movement[window.first :]
    for one in range(len(population.codes)):
        for at in range(size):
            order[at] = window.queue[at]
        for at in range(size):
            place, choices = window.first + at, 1
            if one >= orderly and order[at] + field.max_shift > place:
                while at + choices < size and order[at + choices] <= place + field.max_shift:
                    choices += 1
            population.codes[one, at] = 1 + below(choices)
            population.runways[one, at] = below(field.runways) if one >= orderly else place % field.runways
            for spot in range(at + population.codes[one, at] - 1, at, -1):
                order[spot], order[spot - 1] = order[spot - 1], order[spot]
        evaluate(field, window, population, one)


@lean_kernel
def breed(
    field: Airfield, window: Window, old: Population, new: Population, wheel: Floats, rates: tuple[float, float]
) -> None:
    """Fill `new` with offspring. `wheel` is `old`'s cumulative fitness; `rates` are crossover and mutation."""
    size = len(window.queue)
    for child in range(len(new.codes)):
        mother, father = _roulette(wheel), _roulette(wheel)
        is_crossed, is_mutated = np.random.random() < rates[0], np.random.random() < rates[1]
        for tries in range(_MAX_TRIES + 1):
            is_copy = tries == _MAX_TRIES
            cut = 1 + below(size - 1) if is_crossed and not is_copy else size
            for at in range(size):
                parent = mother if at < cut else father
                new.codes[child, at], new.runways[child, at] = old.codes[parent, at], old.runways[parent, at]
            if is_mutated and not is_copy:
                _mutate(window, new.codes[child], new.runways[child])
            if evaluate(field, window, new, child) and new.overrun[child] <= old.overrun[mother]:
                break


@lean_kernel
def evaluate(field: Airfield, window: Window, population: Population, one: int) -> bool:
    """Lay an individual out in the window's lineup and measure it. False if it breaks the shift limit."""
    lineup, first, size = window.lineup, window.first, len(window.queue)
    decode(population.codes[one], window.queue, lineup.movement[first:])
    for at in range(size):
        lineup.runway[first + at] = population.runways[one, at]
    set_times(field, lineup, window.work, first, first + size, True)
    totals = add_up(field, lineup, first, first + size)
    population.objectives[one, 0] = lineup.time[first + size - 1] - lineup.time[0]
    population.objectives[one, 1] = totals.cost
    population.objectives[one, 2] = np.sqrt(size * totals.squared_shifts - totals.shifts**2) / size
    population.overrun[one] = totals.overrun
    return totals.excess == 0


@inner_kernel
def _roulette(wheel: Floats) -> int:
    """Draw an individual by roulette-wheel selection (equation 25)."""
    mark, at = np.random.random() * wheel[-1], 0
    while at < len(wheel) - 1 and wheel[at] <= mark:
        at += 1
    return at


@inner_kernel
def _mutate(window: Window, codes: Ints, runways: Ints) -> None:
    """Exchange a flight with the next on its runway, or with any on another runway (section 2.7.6)."""
    size, order = len(codes), window.lineup.movement[window.first :]
    one = below(size)
    wants_same = below(2) == 0
    start = one + 1 if wants_same else below(size)
    for step in range(size - start if wants_same else size):
        other = (start + step) % size
        if (runways[other] == runways[one]) == wants_same:
            decode(codes, window.queue, order)
            order[one], order[other] = order[other], order[one]
            encode(order, codes)
            return
