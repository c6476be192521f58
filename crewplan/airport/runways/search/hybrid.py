"""The default method: a short genetic search, then annealing stretch by stretch, then exact timing."""

from dataclasses import replace
from itertools import count

import numpy as np

from crewplan.airport.runways.search.annealing import AnnealingState, Bench, Cooling, Prices, Stretch, anneal
from crewplan.airport.runways.search.arrays import Airfield, Lineup, scratch_for
from crewplan.airport.runways.search.context import RunwaySearch
from crewplan.airport.runways.search.genetic import brief_window_ga
from crewplan.airport.runways.search.lower_bound import chains_for
from crewplan.airport.runways.search.schedules import Schedule, best_timed, first_come, in_turn, timed
from crewplan.airport.runways.search.timing import add_up

START_GENERATIONS = 10
WIDTHS = (10, 32)  # of a stretch
TRIALS_A_PLACE = 400
FEWEST_STRETCHES = 4  # a short sequence gets the tries of one this many stretches long
# Prices of span and workload that trace the trade-off, as shares of the price at which each rivals delay cost.
TRADE_OFFS = ((0.0, 0.1), (0.02, 0.3), (0.0, 1.0), (0.1, 0.03), (1.0, 0.3), (0.1, 3.0))
REFINEMENTS = 2


def hybrid(search: RunwaySearch) -> None:
    field, front = search.field, search.front
    baseline = first_come(field)
    front.offer(baseline, "first come")
    front.offer(timed(field, in_turn(field, keeps_order=True).lineup, keeps_order=True), "first come")
    brief_window_ga(search, START_GENERATIONS)
    tidy = 1e-7 * _late_cost(field)
    _improve(_share(search, 0.4 if front.weights else 1), Prices(0.0, 0.0, tidy), search.settings.patience)
    if not front.weights or not front.schedules:
        return
    cheapest, patience = front.schedules[0], -(-search.settings.patience // 10)
    stake = max(baseline.cost - cheapest.cost, cheapest.cost / 2, _late_cost(field) * _spacing(field))
    for number in range(len(TRADE_OFFS) + REFINEMENTS):
        if number < len(TRADE_OFFS):
            span, workload = TRADE_OFFS[number]
            prices = Prices(span * stake / _spacing(field), workload * stake / max(cheapest.workload, 0.5), tidy)
        else:
            prices = Prices(*_prices_at_pick(search), tidy)
        _improve(_share(search, 1 / (len(TRADE_OFFS) + REFINEMENTS - number)), prices, patience)


def _share(search: RunwaySearch, share: float) -> RunwaySearch:
    return replace(search, budget=search.budget.part(share))


def _late_cost(field: Airfield) -> float:
    return float(field.late_cost.mean()) or float(field.early_cost.mean()) or 1.0


def _spacing(field: Airfield) -> float:
    return max(1.0, float(field.separation.mean()))


def _prices_at_pick(search: RunwaySearch) -> tuple[float, float]:
    """The rates at which the weighted score trades span and workload for cost, at the schedule now picked."""
    front = search.front
    squares = np.square([one.objectives for one in front.schedules]).sum(axis=0)
    slopes = np.array(front.weights) * front.picked().objectives / np.maximum(squares, 1e-12)
    span, _, workload = slopes / max(slopes[1], 1e-6 * slopes.max(), 1e-12)
    return float(span), float(workload)


def _improve(search: RunwaySearch, prices: Prices, patience: int) -> None:
    """Sweep the sequence with overlapping stretches, until each place has had `patience` tries without a gain."""
    field, front = search.field, search.front
    keeps_order = field.max_shift < field.size - 1 or prices.workload > 0
    # Breaches must stay dearer than anything that these prices can buy.
    field = field._replace(breach_price=field.breach_price + 10 * (prices.span * _spacing(field) + prices.workload))
    search = replace(search, field=field)

    def value(one: Schedule) -> tuple[int, float]:
        return (
            one.breach,
            one.cost + prices.span * one.span + prices.workload * one.workload + prices.shift * one.shifts,
        )

    assert front.nearest is not None
    best = min(front.schedules or [front.nearest], key=value)
    tries = np.zeros(field.size, np.int64)
    patience *= max(1, FEWEST_STRETCHES * WIDTHS[0] * 2 // max(field.size, 2 * WIDTHS[0]))
    for _ in count() if search.budget.generations is None else range(search.budget.generations):
        if tries.min() >= patience or search.budget.is_spent:
            break
        for first, free_end in _sweep(search):
            if tries[first:free_end].min() >= patience or search.budget.is_spent:
                continue
            tries[first:free_end] += 1
            stretch = _stretch(search, best.lineup, first, free_end, prices, keeps_order)
            if stretch is None:
                continue
            trial = timed(field, _annealed(search, best.lineup, stretch, prices), keeps_order)
            if stretch.end - stretch.first == field.size:
                front.offer(trial, "local search")
            if value(trial) < (best.breach, value(best)[1] - 1e4 * prices.shift):
                tries[first : stretch.end] = 0
            best = min(trial, best, key=value)
        front.offer(best, "local search")
    front.offer(best_timed(field, best, keeps_order), "timing")


def _sweep(search: RunwaySearch) -> list[tuple[int, int]]:
    size = search.field.size
    width = int(search.random.integers(*WIDTHS, endpoint=True))
    if size <= 2 * width:
        return [(0, size)]
    starts = range(-int(search.random.integers(width // 2)), size - width // 4, width * 3 // 4)
    return [(max(0, start), min(size, start + width)) for start in starts]


def _stretch(
    search: RunwaySearch, lineup: Lineup, first: int, free_end: int, prices: Prices, keeps_order: bool
) -> Stretch | None:
    """None when there is nothing to gain here."""
    field = search.field
    end = min(field.size, free_end + 3 + 2 * field.runways)
    inside, whole = add_up(field, lineup, first, end), add_up(field, lineup, 0, field.size)
    queue_price = 0.0 if field.can_be_early else _queue_price(field, lineup, end, prices)
    is_reordered = inside.shifts > 0 and (prices.workload > 0 or not field.can_be_early)
    if not (inside.cost or inside.overrun or queue_price or is_reordered or (prices.span and end == field.size)):
        return None
    # Runways that run free are easier to search, but only keeping order finds where one should wait for another.
    is_in_order = keeps_order and bool(search.random.random() < 0.5)
    outside = (whole.shifts - inside.shifts, whole.squared_shifts - inside.squared_shifts)
    return Stretch(first, free_end, end, is_in_order, queue_price, *outside)


def _queue_price(field: Airfield, lineup: Lineup, end: int, prices: Prices) -> float:
    """What a second costs the unbroken queue from `end` on."""
    own, time = lineup.movement[end:], lineup.time[end:]
    unheld = np.flatnonzero(time <= np.maximum(field.estimated, field.earliest)[own])
    queue = slice(unheld[0] if len(unheld) else len(own))
    is_charged = time > field.estimated[own] + field.free_delay
    price = (field.late_cost[own] * is_charged + field.breach_price * (time > field.latest[own]))[queue].sum()
    return float(price) + (prices.span if len(own) and not len(unheld) else 0.0)


def _annealed(search: RunwaySearch, lineup: Lineup, stretch: Stretch, prices: Prices) -> Lineup:
    field = search.field
    best, current, trial = (AnnealingState(lineup.copy(), np.arange(field.runways)) for _ in range(3))
    scale = (_late_cost(field) + prices.span / 4) * _spacing(field) + prices.workload / field.size
    hot = scale * 10 ** search.random.uniform(-1.3, 0.1)
    if add_up(field, lineup, stretch.first, stretch.end).overrun and search.random.random() < 0.5:
        hot = field.breach_price * _spacing(field)
    cooling = Cooling(
        hot, min(hot, scale) / 30, TRIALS_A_PLACE * (stretch.free_end - stretch.first), search.next_seed()
    )
    anneal(field, Bench(best, current, trial, scratch_for(field), chains_for(field)), stretch, prices, cooling)
    best.lineup.runway[stretch.end :] = best.onward[lineup.runway[stretch.end :]]
    return best.lineup
