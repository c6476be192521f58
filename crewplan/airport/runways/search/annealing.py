"""The local search kernel: simulated annealing of one stretch of the sequence."""

from typing import NamedTuple

import numpy as np

from crewplan.airport.runways.search.arrays import Airfield, Ints, Lineup, Scratch
from crewplan.airport.runways.search.lower_bound import Chains, costs_over
from crewplan.airport.runways.search.timing import add_up, set_times
from crewplan.compiled import inner_kernel, lean_kernel, tiny_kernel

_QUENCH_SHARE = 0.1  # of the trials: a final descent from the best state, to end in a local optimum
COST_TOLERANCE = 1e-9  # in delay cost: keeps rounding in the lower bound from rejecting a tie
FAR_MOVE_ONE_IN = 6  # moves may reach across the shift limit; near ones are accepted more often

# One draw from 0 to 1 picks the move. Most reorder, since order decides the separations.
SWAP_BELOW = 0.35  # swap two movements
KEEP_RUNWAYS_BELOW = 0.45  # reinsert one, while each place keeps its runway
NEW_RUNWAY_ABOVE = 0.6  # a reinserted movement also draws a new runway
INSERT_BELOW = 0.8  # reinsert one, while each movement keeps its runway
REASSIGN_BELOW = 0.86  # give one movement another runway
SEGMENT_BELOW = 0.92  # exchange two runways over a segment; above this, over all that follows


class ObjectiveWeights(NamedTuple):
    """The weights of the other objectives, in the unit of delay cost."""

    span: float
    workload: float
    shift: float  # next to nothing: of two equal schedules it prefers the one with less reordering


class Stretch(NamedTuple):
    """The neighbourhood of one annealing run.

    The places from `first` to `free_end` are rearranged, and those up to `end` are timed.
    """

    first: int
    free_end: int
    end: int
    keeps_order: bool
    queue_cost: float  # of a second's delay to the queue that waits beyond `end`
    other_shifts: int  # summed over the places outside
    other_squared_shifts: int


class Cooling(NamedTuple):
    """A geometric cooling schedule: first and last temperature, number of trials and seed."""

    hot: float
    cold: float
    trials: int
    seed: int


class AnnealingState(NamedTuple):
    lineup: Lineup
    onward: Ints  # for each runway as it was, the one that now takes its traffic beyond the stretch


class Workspace(NamedTuple):
    """Three states, alike at the start, and working space. The result is left in `best`."""

    best: AnnealingState
    current: AnnealingState
    trial: AnnealingState
    work: Scratch
    chains: Chains


@lean_kernel
def anneal(
    field: Airfield, workspace: Workspace, stretch: Stretch, weights: ObjectiveWeights, cooling: Cooling
) -> None:
    """Anneal one stretch of the sequence, leaving the best state found in `workspace.best`."""
    np.random.seed(cooling.seed)
    best, current, trial, work, chains = workspace
    least = value = np.inf
    temperature, warm_trials = cooling.hot, int(cooling.trials * (1 - _QUENCH_SHARE))
    factor = (cooling.cold / cooling.hot) ** (1 / warm_trials)
    for number in range(cooling.trials):
        temperature *= factor
        if number == warm_trials:
            _copy(best, current, stretch)
            temperature, value = 0.0, least
        _copy(current, trial, stretch)
        if number > 0:
            _change(field, trial, stretch)
        limit = value - temperature * np.log(1 - np.random.random())
        if field.can_be_early and costs_over(
            field, trial.lineup, chains, stretch.first, stretch.end, limit + COST_TOLERANCE
        ):
            continue
        set_times(field, trial.lineup, work, stretch.first, stretch.end, stretch.keeps_order)
        trial_value = _value(field, trial.lineup, stretch, weights)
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
def _value(field: Airfield, lineup: Lineup, stretch: Stretch, weights: ObjectiveWeights) -> float:
    size, totals = len(lineup.time), add_up(field, lineup, stretch.first, stretch.end)
    breach = totals.overrun + totals.excess * size * field.longest_separation
    value = totals.cost + field.breach_penalty * breach + weights.shift * totals.shifts
    if stretch.end == size:
        value += weights.span * (lineup.time[size - 1] - lineup.time[0])
    for place in range(max(stretch.first, stretch.end - field.runways), stretch.end):
        value += stretch.queue_cost * lineup.time[place] / field.runways
    mean = (totals.shifts + stretch.other_shifts) / size
    variance = (totals.squared_shifts + stretch.other_squared_shifts) / size - mean * mean
    return value + weights.workload * np.sqrt(max(0.0, variance))


@tiny_kernel
def _change(field: Airfield, state: AnnealingState, stretch: Stretch) -> None:
    """Swap two movements, move one, give one another runway, or swap what follows on two runways."""
    movement, runway, _ = state.lineup
    size, kind = stretch.free_end - stretch.first, np.random.random()
    one = stretch.first + below(size)
    reach = min(size, 2 * field.max_shift + 1) if below(FAR_MOVE_ONE_IN) == 0 else 1 + 2 * field.runways
    low, high = max(stretch.first, one - reach), min(stretch.free_end - 1, one + reach)
    other = low + below(high - low)
    other = min(high, other + (other >= one))
    if kind < SWAP_BELOW:
        movement[one], movement[other] = movement[other], movement[one]
    elif kind < INSERT_BELOW or field.runways == 1:
        keeps_runways, step = kind < KEEP_RUNWAYS_BELOW, 1 if other > one else -1
        for place in range(one, other, step):
            movement[place], movement[place + step] = movement[place + step], movement[place]
            if not keeps_runways:
                runway[place], runway[place + step] = runway[place + step], runway[place]
        if kind > NEW_RUNWAY_ABOVE:
            runway[other] = below(field.runways)
    else:
        old, new = runway[one], (runway[one] + 1 + below(field.runways - 1)) % field.runways
        if kind < REASSIGN_BELOW:
            runway[one] = new
        elif kind < SEGMENT_BELOW:
            _exchange(runway, min(one, other), max(one, other) + 1, old, new)
        else:
            _exchange(runway, one, stretch.end, old, new)
            _exchange(state.onward, 0, field.runways, old, new)


@tiny_kernel
def _exchange(runways: Ints, first: int, end: int, one: int, other: int) -> None:
    for at in range(first, end):
        if runways[at] == one or runways[at] == other:
            runways[at] = one + other - runways[at]
