"""The local search kernel: simulated annealing of one stretch of the sequence."""

from typing import NamedTuple

import numpy as np

from crewplan.airport.runways.search.arrays import Airfield, Ints, Lineup, Scratch
from crewplan.airport.runways.search.lower_bound import Chains, costs_over
from crewplan.airport.runways.search.timing import add_up, set_times
from crewplan.compiled import inner_kernel, lean_kernel, tiny_kernel

_QUENCH_SHARE = 0.1


class Prices(NamedTuple):
    """What other things cost, in the unit of delay cost."""

    span: float
    workload: float
    shift: float  # next to nothing: of two equal schedules it prefers the one with less reordering


class Stretch(NamedTuple):
    """The places from `first` to `free_end` are rearranged, and those up to `end` are timed."""

    first: int
    free_end: int
    end: int
    keeps_order: bool
    queue_price: float  # of a second's delay to the queue that waits beyond `end`
    other_shifts: int  # summed over the places outside
    other_squared_shifts: int


class Cooling(NamedTuple):
    hot: float
    cold: float
    trials: int
    seed: int


class AnnealingState(NamedTuple):
    lineup: Lineup
    onward: Ints  # for each runway as it was, the one that now takes its traffic beyond the stretch


class Bench(NamedTuple):
    """Three states, alike at the start, and working space. The result is left in `best`."""

    best: AnnealingState
    current: AnnealingState
    trial: AnnealingState
    work: Scratch
    chains: Chains


@lean_kernel
def anneal(field: Airfield, bench: Bench, stretch: Stretch, prices: Prices, cooling: Cooling) -> None:
    np.random.seed(cooling.seed)
    best, current, trial, work, chains = bench
    least = value = np.inf
    heat, warm_trials = cooling.hot, int(cooling.trials * (1 - _QUENCH_SHARE))
    factor = (cooling.cold / cooling.hot) ** (1 / warm_trials)
    for number in range(cooling.trials):
        heat *= factor
        if number == warm_trials:
            _copy(best, current, stretch)
            heat, value = 0.0, least
        _copy(current, trial, stretch)
        if number > 0:
            _change(field, trial, stretch)
        limit = value - heat * np.log(1 - np.random.random())
        if field.can_be_early and costs_over(field, trial.lineup, chains, stretch.first, stretch.end, limit + 1e-9):
            continue
        set_times(field, trial.lineup, work, stretch.first, stretch.end, stretch.keeps_order)
        trial_value = _value(field, trial.lineup, stretch, prices)
        if trial_value <= limit:
            value = trial_value
            _copy(trial, current, stretch)
            if value < least:
                least = value
                _copy(trial, best, stretch)


@tiny_kernel
def below(count: int) -> int:
    """A random number from 0 to `count` - 1."""
    return int(np.random.random() * count)


@inner_kernel
def _copy(source: AnnealingState, target: AnnealingState, stretch: Stretch) -> None:
    for place in range(stretch.first, stretch.end):
        target.lineup.movement[place] = source.lineup.movement[place]
        target.lineup.runway[place] = source.lineup.runway[place]
    for runway in range(len(source.onward)):
        target.onward[runway] = source.onward[runway]


@tiny_kernel
def _value(field: Airfield, lineup: Lineup, stretch: Stretch, prices: Prices) -> float:
    size, totals = len(lineup.time), add_up(field, lineup, stretch.first, stretch.end)
    breach = totals.overrun + totals.excess * size * field.longest_separation
    value = totals.cost + field.breach_price * breach + prices.shift * totals.shifts
    if stretch.end == size:
        value += prices.span * (lineup.time[size - 1] - lineup.time[0])
    for place in range(max(stretch.first, stretch.end - field.runways), stretch.end):
        value += stretch.queue_price * lineup.time[place] / field.runways
    mean = (totals.shifts + stretch.other_shifts) / size
    variance = (totals.squared_shifts + stretch.other_squared_shifts) / size - mean * mean
    return value + prices.workload * np.sqrt(max(0.0, variance))


@tiny_kernel
def _change(field: Airfield, state: AnnealingState, stretch: Stretch) -> None:
    """Swap two movements, move one, give one another runway, or swap what follows on two runways."""
    movement, runway, _ = state.lineup
    size, kind = stretch.free_end - stretch.first, np.random.random()
    one = stretch.first + below(size)
    reach = min(size, 2 * field.max_shift + 1) if below(6) == 0 else 1 + 2 * field.runways
    low, high = max(stretch.first, one - reach), min(stretch.free_end - 1, one + reach)
    other = low + below(high - low)
    other = min(high, other + (other >= one))
    if kind < 0.35:
        movement[one], movement[other] = movement[other], movement[one]
    elif kind < 0.8 or field.runways == 1:
        keeps_runways, step = kind < 0.45, 1 if other > one else -1
        for place in range(one, other, step):
            movement[place], movement[place + step] = movement[place + step], movement[place]
            if not keeps_runways:
                runway[place], runway[place + step] = runway[place + step], runway[place]
        if kind > 0.6:
            runway[other] = below(field.runways)
    else:
        old, new = runway[one], (runway[one] + 1 + below(field.runways - 1)) % field.runways
        if kind < 0.86:
            runway[one] = new
        elif kind < 0.92:
            _exchange(runway, min(one, other), max(one, other) + 1, old, new)
        else:
            _exchange(runway, one, stretch.end, old, new)
            _exchange(state.onward, 0, field.runways, old, new)


@tiny_kernel
def _exchange(runways: Ints, first: int, end: int, one: int, other: int) -> None:
    for at in range(first, end):
        if runways[at] == one or runways[at] == other:
            runways[at] = one + other - runways[at]
