"""The default method: a short genetic search, then annealing stretch by stretch, then exact timing."""

from dataclasses import replace
from itertools import count

import numpy as np

from crewplan.airport.runways.search.annealing import (
    AnnealingState,
    Cooling,
    ObjectiveWeights,
    Stretch,
    Workspace,
    anneal,
)
from crewplan.airport.runways.search.arrays import Airfield, Lineup, scratch_for
from crewplan.airport.runways.search.context import RunwaySearch
from crewplan.airport.runways.search.genetic import brief_window_ga
from crewplan.airport.runways.search.lower_bound import chains_for
from crewplan.airport.runways.search.schedules import Schedule, best_timed, first_come, in_turn, timed
from crewplan.airport.runways.search.timing import add_up

START_GENERATIONS = 10  # per window: the GA only has to give local search a fair start
WIDTHS = (10, 32)  # places in a stretch, drawn for each sweep so that the neighbourhoods vary
TRIALS_PER_PLACE = 400  # annealing moves per place, so that effort follows a stretch's width
MIN_STRETCHES = 4  # a short sequence gets the tries of one this many stretches long
# Weights of span and workload that trace the Pareto front, as shares of the weight at which each rivals delay cost.
TRADE_OFFS = ((0.0, 0.1), (0.02, 0.3), (0.0, 1.0), (0.1, 0.03), (1.0, 0.3), (0.1, 3.0))
REFINEMENTS = 2  # further searches, at the weights of the schedule now picked
COST_TIME_SHARE = 0.4  # of the time left, for delay cost alone, since every trade-off starts from its result
TRADE_OFF_PATIENCE_DIVISOR = 10  # each of the many trade-offs gets this fraction of the patience
SHIFT_WEIGHT = 1e-7  # mean seconds of delay per place shifted: it only breaks ties
MIN_GAIN_SHIFTS = 1e4  # shift weights: a smaller gain is a broken tie, and does not renew the patience
MIN_WORKLOAD = 0.5  # places: keeps workload's weight finite when nothing is reordered
MIN_COST_SLOPE = 1e-6  # share of the steepest slope: keeps the weights finite when cost counts for nothing
TINY = 1e-12  # against division by zero
BREACH_MARGIN = 10  # times what span and workload can gain, added to the breach penalty
TAIL_PLACES, TAIL_PLACES_PER_RUNWAY = 3, 2  # timed beyond a stretch, to see the delay that it passes on
KEEP_ORDER_CHANCE = 0.5  # per stretch: either way of timing finds what the other misses
REHEAT_CHANCE = 0.5  # per stretch in breach, of starting hot enough to cross other breaches
LOG_TEMPERATURES = (-1.3, 0.1)  # log10 of the first temperature over one separation's cost; drawn, as none suits all
SPAN_TEMPERATURE_DIVISOR = 4  # span's weight counts for less in the temperature, since few moves change the span
COOLING_RATIO = 30  # the first temperature over the last, before the final descent


def hybrid(search: RunwaySearch) -> None:
    """Minimise delay cost, then trace the Pareto front with a series of weighted sums."""
    field, front = search.field, search.front
    baseline = first_come(field)
    front.offer(baseline, "first come")
    front.offer(timed(field, in_turn(field, keeps_order=True).lineup, keeps_order=True), "first come")
    brief_window_ga(search, START_GENERATIONS)
    shift_weight = SHIFT_WEIGHT * _late_cost(field)
    _improve(
        _share(search, COST_TIME_SHARE if front.weights else 1),
        ObjectiveWeights(0.0, 0.0, shift_weight),
        search.settings.patience,
    )
    if not front.weights or not front.schedules:
        return
    cheapest, patience = front.schedules[0], -(-search.settings.patience // TRADE_OFF_PATIENCE_DIVISOR)
    cost_range = max(baseline.cost - cheapest.cost, cheapest.cost / 2, _late_cost(field) * _spacing(field))
    for number in range(len(TRADE_OFFS) + REFINEMENTS):
        if number < len(TRADE_OFFS):
            span, workload = TRADE_OFFS[number]
            weights = ObjectiveWeights(
                span * cost_range / _spacing(field),
                workload * cost_range / max(cheapest.workload, MIN_WORKLOAD),
                shift_weight,
            )
        else:
            weights = ObjectiveWeights(*_weights_at_pick(search), shift_weight)
        _improve(_share(search, 1 / (len(TRADE_OFFS) + REFINEMENTS - number)), weights, patience)


def _share(search: RunwaySearch, share: float) -> RunwaySearch:
    return replace(search, budget=search.budget.part(share))


def _late_cost(field: Airfield) -> float:
    return float(field.late_cost.mean()) or float(field.early_cost.mean()) or 1.0


def _spacing(field: Airfield) -> float:
    return max(1.0, float(field.separation.mean()))


def _weights_at_pick(search: RunwaySearch) -> tuple[float, float]:
    """The rates at which the weighted score trades span and workload for cost, at the schedule now picked."""
    front = search.front
    squares = np.square([one.objectives for one in front.schedules]).sum(axis=0)
    slopes = np.array(front.weights) * front.picked().objectives / np.maximum(squares, TINY)
    span, _, workload = slopes / max(slopes[1], MIN_COST_SLOPE * slopes.max(), TINY)
    return float(span), float(workload)


def _improve(search: RunwaySearch, weights: ObjectiveWeights, patience: int) -> None:
    """Sweep the sequence with overlapping stretches, until each place has had `patience` tries without a gain."""
    field, front = search.field, search.front
    keeps_order = field.max_shift < field.size - 1 or weights.workload > 0
    # Breaches must cost more than anything that these weights can gain.
    field = field._replace(
        breach_penalty=field.breach_penalty + BREACH_MARGIN * (weights.span * _spacing(field) + weights.workload)
    )
    search = replace(search, field=field)

    def value(one: Schedule) -> tuple[int, float]:
        return (
            one.breach,
            one.cost + weights.span * one.span + weights.workload * one.workload + weights.shift * one.shifts,
        )

    assert front.nearest is not None
    best = min(front.schedules or [front.nearest], key=value)
    tries = np.zeros(field.size, np.int64)
    patience *= max(1, MIN_STRETCHES * WIDTHS[0] * 2 // max(field.size, 2 * WIDTHS[0]))
    for _ in count() if search.budget.generations is None else range(search.budget.generations):
        if tries.min() >= patience or search.budget.is_spent:
            break
        for first, free_end in _sweep(search):
            if tries[first:free_end].min() >= patience or search.budget.is_spent:
                continue
            tries[first:free_end] += 1
            stretch = _stretch(search, best.lineup, first, free_end, weights, keeps_order)
            if stretch is None:
                continue
            trial = timed(field, _annealed(search, best.lineup, stretch, weights), keeps_order)
            if stretch.end - stretch.first == field.size:
                front.offer(trial, "local search")
            if value(trial) < (best.breach, value(best)[1] - MIN_GAIN_SHIFTS * weights.shift):
                tries[first : stretch.end] = 0
            best = min(trial, best, key=value)
        front.offer(best, "local search")
    front.offer(best_timed(field, best, keeps_order), "timing")


def _sweep(search: RunwaySearch) -> list[tuple[int, int]]:
    """The first and end places of overlapping stretches that cover the sequence."""
    size = search.field.size
    width = int(search.random.integers(*WIDTHS, endpoint=True))
    if size <= 2 * width:
        return [(0, size)]
    # A random offset and a quarter's overlap, so that no boundary between stretches stays fixed.
    starts = range(-int(search.random.integers(width // 2)), size - width // 4, width * 3 // 4)
    return [(max(0, start), min(size, start + width)) for start in starts]


def _stretch(
    search: RunwaySearch, lineup: Lineup, first: int, free_end: int, weights: ObjectiveWeights, keeps_order: bool
) -> Stretch | None:
    """The neighbourhood of these places, or None when there is nothing to gain there."""
    field = search.field
    end = min(field.size, free_end + TAIL_PLACES + TAIL_PLACES_PER_RUNWAY * field.runways)
    inside, whole = add_up(field, lineup, first, end), add_up(field, lineup, 0, field.size)
    queue_cost = 0.0 if field.can_be_early else _queue_cost(field, lineup, end, weights)
    is_reordered = inside.shifts > 0 and (weights.workload > 0 or not field.can_be_early)
    if not (inside.cost or inside.overrun or queue_cost or is_reordered or (weights.span and end == field.size)):
        return None
    # Runways that run free are easier to search, but only keeping order finds where one should wait for another.
    is_in_order = keeps_order and bool(search.random.random() < KEEP_ORDER_CHANCE)
    outside = (whole.shifts - inside.shifts, whole.squared_shifts - inside.squared_shifts)
    return Stretch(first, free_end, end, is_in_order, queue_cost, *outside)


def _queue_cost(field: Airfield, lineup: Lineup, end: int, weights: ObjectiveWeights) -> float:
    """What a second costs the unbroken queue from `end` on."""
    own, time = lineup.movement[end:], lineup.time[end:]
    unheld = np.flatnonzero(time <= np.maximum(field.estimated, field.earliest)[own])
    queue = slice(unheld[0] if len(unheld) else len(own))
    is_charged = time > field.estimated[own] + field.free_delay
    rate = (field.late_cost[own] * is_charged + field.breach_penalty * (time > field.latest[own]))[queue].sum()
    return float(rate) + (weights.span if len(own) and not len(unheld) else 0.0)


def _annealed(search: RunwaySearch, lineup: Lineup, stretch: Stretch, weights: ObjectiveWeights) -> Lineup:
    """A copy of the lineup with one stretch annealed."""
    field = search.field
    best, current, trial = (AnnealingState(lineup.copy(), np.arange(field.runways)) for _ in range(3))
    scale = (_late_cost(field) + weights.span / SPAN_TEMPERATURE_DIVISOR) * _spacing(
        field
    ) + weights.workload / field.size
    hot = scale * 10 ** search.random.uniform(*LOG_TEMPERATURES)
    if add_up(field, lineup, stretch.first, stretch.end).overrun and search.random.random() < REHEAT_CHANCE:
        hot = field.breach_penalty * _spacing(field)
    cooling = Cooling(
        hot, min(hot, scale) / COOLING_RATIO, TRIALS_PER_PLACE * (stretch.free_end - stretch.first), search.next_seed()
    )
    anneal(field, Workspace(best, current, trial, scratch_for(field), chains_for(field)), stretch, weights, cooling)
    best.lineup.runway[stretch.end :] = best.onward[lineup.runway[stretch.end :]]
    return best.lineup
