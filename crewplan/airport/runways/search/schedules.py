"""Whole schedules: their objectives, first come first served, and exact timing."""

from math import sqrt
from typing import NamedTuple

import numpy as np
from scipy import sparse

from crewplan.airport.runways.search.arrays import NEVER, Airfield, Lineup, scratch_for
from crewplan.airport.runways.search.timing import add_up, set_times
from crewplan.highs import solve_binary

TIE_BREAK_COST = 1e-6  # per second from the estimate: of equally cheap times, the LP takes the nearest


class Schedule(NamedTuple):
    """A timed lineup, in order of time, with the objectives of equations 1, 7 and 12."""

    lineup: Lineup
    span: int
    cost: float
    workload: float
    shifts: int
    breach: int  # seconds past latest times; a broken shift limit counts for more than any, since it can be kept

    @property
    def objectives(self) -> tuple[int, float, float]:
        return self.span, self.cost, self.workload


def measured(field: Airfield, lineup: Lineup) -> Schedule:
    """A timed lineup with its objectives and breach."""
    totals = add_up(field, lineup, 0, field.size)
    workload = sqrt(field.size * totals.squared_shifts - totals.shifts**2) / field.size
    span = int(lineup.time[-1] - lineup.time[0])
    breach = totals.overrun + field.size * NEVER * totals.excess
    return Schedule(lineup, span, round(totals.cost, 8), workload, totals.shifts, breach)


def timed(field: Airfield, lineup: Lineup, keeps_order: bool) -> Schedule:
    """A copy of the lineup with new times."""
    lineup = lineup.copy()
    set_times(field, lineup, scratch_for(field), 0, field.size, keeps_order)
    return measured(field, lineup)


def first_come(field: Airfield) -> Schedule:
    """The first-come-first-served schedule, within the shift limit.

    In the order of the estimates, each takes the runway on which it can go soonest, and none goes early.
    """
    schedule = in_turn(field, keeps_order=False)
    is_shifted = np.abs(schedule.lineup.movement - np.arange(field.size)).max() > field.max_shift
    return in_turn(field, keeps_order=True) if is_shifted else schedule


def in_turn(field: Airfield, keeps_order: bool) -> Schedule:
    """Schedule movements in the order of the estimates. With `keeps_order`, none overtakes on another runway."""
    free = np.zeros((field.runways, len(field.separation)), np.int64)  # by the follower's category
    runway, time = np.zeros(field.size, np.int64), np.maximum(field.earliest, field.estimated)
    for own, category in enumerate(field.category):
        runway[own] = free[:, category].argmin()
        time[own] = max(time[own], free[runway[own], category], time[own - 1] if keeps_order and own else 0)
        free[runway[own]] = np.maximum(free[runway[own]], time[own] + field.separation[category])
    order = np.argsort(time, kind="stable")
    return measured(field, Lineup(order, runway[order], time[order]))


def best_timed(field: Airfield, schedule: Schedule, keeps_order: bool) -> Schedule:
    """The same sequence at the times of least cost, by linear programming. Its vertices are whole seconds."""
    if not field.can_be_early or not (schedule.cost or schedule.breach):
        return schedule
    own, runway, _ = schedule.lineup
    leaders, followers, gaps = np.array(_gaps(field, schedule.lineup, keeps_order), np.int64).reshape(-1, 3).T
    # A time is the estimate, less seconds early, plus seconds of free delay, plus seconds late.
    one = sparse.eye_array(field.size, format="csr")
    delays = sparse.hstack([-one, one, one], format="csr")
    estimated, unlimited = field.estimated[own], np.full(field.size, np.inf)
    result = solve_binary(
        np.concatenate([field.early_cost[own], np.zeros(field.size), field.late_cost[own]]) + TIE_BREAK_COST,
        sparse.vstack([delays, delays[followers] - delays[leaders]]),
        np.concatenate([field.earliest[own] - estimated, gaps - estimated[followers] + estimated[leaders]]),
        np.concatenate([field.latest[own] - estimated, np.full(len(gaps), np.inf)]),
        upper=np.concatenate([unlimited, np.full(field.size, field.free_delay), unlimited]),
        is_integer=False,
    )
    if result.values is None:
        return schedule
    time = estimated + np.rint(delays @ result.values).astype(np.int64)
    order = np.lexsort((own, time))
    exact = measured(field, Lineup(own[order], runway[order], time[order]))
    return exact if (exact.breach, exact.cost) < (schedule.breach, schedule.cost) else schedule


def _gaps(field: Airfield, lineup: Lineup, keeps_order: bool) -> list[tuple[int, int, int]]:
    """Leading place, following place and least gap, but for those that the gaps between them imply."""
    own, category = lineup.movement, field.category[lineup.movement]
    gaps = [(at - 1, at, int(own[at] < own[at - 1])) for at in range(1, field.size) if keeps_order]
    for runway in range(field.runways):
        places = np.flatnonzero(lineup.runway == runway)
        for start, leader in enumerate(places):
            implied = 0
            for at in range(start + 1, len(places)):
                implied += field.separation[category[places[at - 1]], category[places[at]]]
                gap = field.separation[category[leader], category[places[at]]]
                if at == start + 1 or gap > implied:
                    gaps.append((int(leader), places[at], gap))
                if implied >= field.longest_separation:
                    break
    return gaps
