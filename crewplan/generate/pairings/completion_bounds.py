"""Completion bounds for labeling: lower bounds on the reduced cost of returning to base from each leg.

A backward pass computes them, with most rules relaxed.
"""

from typing import NamedTuple

import numpy as np

from crewplan.compiled import inner_kernel, kernel, tiny_kernel
from crewplan.generate.network.clocks import local_day
from crewplan.generate.network.records import NONE, Array, Network

_BLEND = 0.35  # the middle blend's weight on time away; credit decides the pay of most good pairings


class BaseDuals(NamedTuple):
    """A base, and what the duals of its limit rows add to a pairing's reduced cost."""

    base: int
    block_minute: float
    away_minute: float
    days_before: Array  # for each local day, the negated duals of all earlier days, summed


class CompletionBounds(NamedTuple):
    """Lower bounds on the reduced cost of completing a label, by leg (less `first`), duties left and blend.

    Pay is the larger of two sums, so it is at least any blend of them; we bound three, or one when they are the same.
    """

    after: Array  # once a duty has ended with the leg
    before: Array  # when a duty starts with it
    blends: int
    first: int


@inner_kernel
def time_cost(net: Network, base_duals: BaseDuals, time: int, through_day: int) -> float:
    """The cumulative reduced cost of time away and days, up to `time`.

    A pairing is charged this at its release (through that day) less this at its report.
    """
    rules = net.rules[0]
    day = local_day(net, base_duals.base, time) + through_day
    by_minute = (rules.away_rate + base_duals.away_minute) * (time - rules.first_minute)
    return by_minute + rules.day_rate * day + base_duals.days_before[day]


@kernel
def completion_bounds(net: Network, duties: Array, base_duals: BaseDuals) -> CompletionBounds:
    """Compute one base's completion bounds by a backward pass over `DUTY` records sorted by first leg."""
    rules, base = net.rules[0], base_duals.base
    blends = 3 if rules.pays_credit else 1
    first, end = duties[0].first, 0
    for duty in duties:
        end = max(end, duty.last + 1)
    width = (rules.max_duties + 1) * blends
    after, before = np.full((end - first, width), np.inf), np.full((end - first, width), np.inf)
    from_here = np.full((end - first, width), np.inf)  # the best of this departure and the airport's later ones
    on_credit = np.empty(width)
    for column in range(width):
        on_credit[column] = (1.0, 1 - _BLEND, 0.0)[column % blends]
    number = len(duties) - 1
    for row in range(end - first - 1, -1, -1):
        leg = net.legs[first + row]
        is_home = leg.destination == base
        if first <= leg.first_after_rest < end and leg.can_rest_after and (not is_home or rules.rest_at_base != NONE):
            hotel = 0.0 if is_home else leg.hotel_rate_in * leg.hotel_day_in
            for column in range(width):
                after[row, column] = from_here[leg.first_after_rest - first, column] - hotel
        if is_home:
            ending, rig = (
                time_cost(net, base_duals, leg.release, 1),
                rules.away_share * (leg.release - rules.first_minute),
            )
            for column in range(width):
                after[row, column] = min(after[row, column], ending + (1 - on_credit[column]) * rig)
        best = before[row, blends:]
        while number >= 0 and duties[number].first == first + row:
            duty = duties[number]
            reduced, credit, then = (
                duty.reduced + base_duals.block_minute * duty.block,
                duty.credit,
                after[duty.last - first],
            )
            for column in range(width - blends):
                best[column] = min(best[column], reduced + on_credit[column] * credit + then[column])
            number -= 1
        hotel = 0.0 if leg.origin == base else leg.hotel_rate_out * leg.hotel_day_out
        for column in range(width):
            from_here[row, column] = before[row, column] + hotel
            if first <= leg.next_departure < end:
                from_here[row, column] = min(from_here[row, column], from_here[leg.next_departure - first, column])
    return CompletionBounds(after, before, blends, first)


@tiny_kernel
def completion_estimate(
    table: Array, blends: int, row: int, duties_left: int, by_time: float, by_credit: float
) -> float:
    """A lower bound on the reduced cost of any pairing that completes a label: the largest over the blends."""
    column = duties_left * blends
    estimate = by_credit + table[row, column]
    if blends > 1:
        blended = _BLEND * by_time + (1 - _BLEND) * by_credit + table[row, column + 1]
        estimate = max(estimate, blended, by_time + table[row, column + 2])
    return estimate
