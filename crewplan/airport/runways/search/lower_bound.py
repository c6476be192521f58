"""A quick lower bound on a sequence's cost, which spares most trials the full timing when movements may be early.

With separations between neighbours alone, a runway is a chain. The least cost of its start, as a function of its
last time, is convex and falls, so it is kept as a sorted list of the points at which its slope changes.
"""

from typing import NamedTuple

import numpy as np

from crewplan.airport.runways.search.arrays import NEVER, Airfield, Floats, Ints, Lineup
from crewplan.airport.runways.search.timing import horizon, separation
from crewplan.compiled import inner_kernel, tiny_kernel


class Chains(NamedTuple):
    """Each runway's cost function, as breakpoints. Times are less `offset`, the sum of the separations so far."""

    bend_time: Ints
    bend_slope: Floats
    bends: Ints
    offset: Ints
    soonest: Ints
    leader: Ints


def chains_for(field: Airfield) -> Chains:
    shape = (field.runways, 3 * field.size + 1)
    return Chains(np.zeros(shape, np.int64), np.zeros(shape), *(np.zeros(field.runways, np.int64) for _ in range(4)))


@inner_kernel
def costs_over(field: Airfield, lineup: Lineup, chains: Chains, first: int, end: int, limit: float) -> bool:
    """Whether these places must cost more than `limit`, however they are timed."""
    for runway in range(field.runways):
        chains.bends[runway], chains.offset[runway], chains.soonest[runway], chains.leader[runway] = 0, 0, -NEVER, -1
    for place in range(horizon(field, first), first):
        chains.leader[lineup.runway[place]] = lineup.movement[place]
        chains.soonest[lineup.runway[place]] = lineup.time[place]
    cost = 0.0
    for place in range(first, end):
        own, runway = lineup.movement[place], lineup.runway[place]
        if chains.leader[runway] >= 0:
            chains.offset[runway] += separation(field, chains.leader[runway], own)
        chains.leader[runway], offset = own, chains.offset[runway]
        chains.soonest[runway] = max(chains.soonest[runway], field.earliest[own] - offset)
        _add_bend(chains, runway, field.estimated[own] - offset, field.early_cost[own])
        cost += _charge_after(chains, runway, field.estimated[own] + field.free_delay - offset, field.late_cost[own])
        cost += _charge_after(chains, runway, field.latest[own] - offset, field.breach_penalty)
        if cost > limit:
            return True
    return False


@tiny_kernel
def _add_bend(chains: Chains, runway: int, time: int, slope: float) -> None:
    if slope <= 0 or time <= chains.soonest[runway]:
        return
    at = chains.bends[runway]
    chains.bends[runway] += 1
    while at > 0 and chains.bend_time[runway, at - 1] > time:
        chains.bend_time[runway, at] = chains.bend_time[runway, at - 1]
        chains.bend_slope[runway, at] = chains.bend_slope[runway, at - 1]
        at -= 1
    chains.bend_time[runway, at], chains.bend_slope[runway, at] = time, slope


@tiny_kernel
def _charge_after(chains: Chains, runway: int, time: int, rate: float) -> float:
    """Add a cost for each second after `time`, and return the rise in the least cost."""
    rise, left, soonest = 0.0, rate, chains.soonest[runway]
    while left > 0 and chains.bends[runway] > 0:
        top = chains.bends[runway] - 1
        if chains.bend_time[runway, top] <= max(time, soonest):
            break
        taken = min(left, chains.bend_slope[runway, top])
        rise, left = rise + taken * (chains.bend_time[runway, top] - time), left - taken
        chains.bend_slope[runway, top] -= taken
        if chains.bend_slope[runway, top] <= 0:
            chains.bends[runway] = top
    _add_bend(chains, runway, time, rate - left)
    return rise + left * max(0, soonest - time)
