"""Find any legal pairing for a leg, and say why a leg is left uncovered."""

import numpy as np

from crewplan.generate.network.reachability import ways_there_and_back
from crewplan.generate.network.records import NEVER, Array
from crewplan.generate.pairings.arrays import PRICED, Pairings, join, no_pairings
from crewplan.generate.pairings.labeling import LabelingParams
from crewplan.optimize.column_generation.columns import spread_out
from crewplan.optimize.column_generation.duty_pricing import new_pricer
from crewplan.optimize.column_generation.pricing import Pricer
from crewplan.optimize.problem import Problem
from crewplan.stopping import Budget

NO_WAY_THERE = "no flight brings a crew from a base to its origin in time"
NO_WAY_BACK = "no flight takes the crew from its destination back to a base"
NO_DUTY = "no legal duty can operate it: it is too long for the duty limits with this many pilots"
NO_PAIRING = "no legal pairing was found that holds it: the ways there and back break a duty, rest or pairing limit"
NO_SEAT = "its pairings need a deadhead seat, and those seats are taken"
NO_ROOM = "its pairings would take a base past a hard limit"
CLASH = "its pairings need legs that other pairings operate, and a crew cannot deadhead on those"
FROZEN = "it reports before the freeze, and no locked pairing operates it"
NO_TIME = "the search stopped before covering it; allow more time"

_MAX_PASSES = 30


def pairings_through(problem: Problem, is_wanted: Array, can_operate: Array, budget: Budget) -> Pairings:
    """Pairings, at any cost, that between them operate as many of the wanted legs as possible."""
    if not is_wanted.any():
        return no_pairings()
    legs, longest = problem.network.legs, problem.longest_pairing
    there, back = ways_there_and_back(problem.network, problem.bases, legs["min_same_aircraft"])
    wanted = np.flatnonzero(is_wanted & there & back)
    # Such legs are mostly at the two ends of the month, and pricing need not look at what lies between.
    groups = np.split(wanted, 1 + np.flatnonzero(np.diff(legs["departure"][wanted]) > 2 * longest))
    return join([_pairings_through(problem, group, can_operate, budget) for group in groups if len(group)])


def _pairings_through(problem: Problem, wanted: Array, can_operate: Array, budget: Budget) -> Pairings:
    times, longest = problem.network.legs["departure"][wanted], problem.longest_pairing
    pricer = new_pricer(problem, can_operate, (times.min() - longest, times.max() + longest))
    is_wanted, duals, parts = problem.count_by_leg(wanted) > 0, np.zeros(problem.row_count), []
    is_thorough = False
    for _ in range(_MAX_PASSES):
        duals[: len(is_wanted)] = is_wanted * 2 * problem.uncovered_cost
        pricer.close(np.zeros(0, int), np.zeros(0, int))  # so that deadheads are chosen afresh
        found = problem.evaluate(pricer.propose(duals, LabelingParams(16, False, -1e-6), budget).pairings, PRICED)
        found = found.take(np.flatnonzero(np.isfinite(found.costs))[np.argsort(found.costs[np.isfinite(found.costs)])])
        parts.append(found.take(spread_out(found, np.arange(found.size), 3 * is_wanted.astype(np.int64), 0.999)))
        is_wanted[parts[-1].operated] = False
        # A thorough pass is slow on a large month, so it comes only when a quick one finds nothing.
        is_thorough = not (parts[-1].size or is_thorough) and pricer.search_thoroughly()
        if not (parts[-1].size or is_thorough) or not is_wanted.any():
            break
    return join(parts)


def explain_uncovered(problem: Problem, plan: Pairings, is_reachable: Array, budget: Budget) -> dict[int, str]:
    """A reason for each leg that the plan leaves uncovered. `is_reachable` marks legs with a known pairing."""
    is_uncovered = problem.to_operate & (problem.count_by_leg(plan.operated) == 0)
    if not is_uncovered.any():
        return {}

    def reached(seats: Array, is_wanted: Array, can_operate: Array) -> Array:
        found = pairings_through(problem.with_seats(seats), is_wanted, can_operate, budget)
        return is_wanted & (problem.count_by_leg(found.operated) > 0)

    is_possible = is_uncovered & is_reachable
    if (problem.seats != problem.quotas).any():
        is_possible |= reached(problem.quotas, is_uncovered & ~is_reachable, problem.to_operate)
    spare = np.where(problem.seats == NEVER, NEVER, problem.seats - problem.count_by_leg(plan.deadheaded))
    fits_in = reached(spare, is_possible, is_uncovered)
    needs_seat = is_possible & ~is_reachable
    if (spare != problem.quotas).any():
        needs_seat |= reached(problem.quotas, is_possible & ~fits_in, is_uncovered)
    has_way_there, has_way_back = ways_there_and_back(
        problem.network, problem.bases, problem.network.legs["min_same_aircraft"]
    )
    is_limited = bool(np.isinf(problem.base_rows.excess_costs).any())
    reasons = np.select(
        [fits_in, needs_seat, is_possible, ~has_way_there, ~has_way_back, ~_has_duty(problem, is_uncovered)],
        [NO_ROOM if is_limited else NO_TIME, NO_SEAT, CLASH, NO_WAY_THERE, NO_WAY_BACK, NO_DUTY],
        NO_PAIRING,
    )
    return {int(leg): str(reasons[leg]) for leg in np.flatnonzero(is_uncovered)}


def _has_duty(problem: Problem, is_uncovered: Array) -> Array:
    """Whether some legal duty operates each uncovered leg."""
    pricer = Pricer(problem.with_seats(problem.quotas), is_uncovered)
    pricer.max_forced_deadheads = 2
    duals = np.zeros(problem.row_count)
    duals[: len(is_uncovered)] = problem.uncovered_cost
    duties = pricer.duties(duals, Budget())
    has_duty = np.zeros(len(is_uncovered), bool)
    for step in range(duties["size"].max(initial=0)):
        operates = (duties["size"] > step) & (duties["mask"] >> step & 1 == 0)
        has_duty[problem.duties.legs[duties["at"][operates] + step]] = True
    return has_duty
