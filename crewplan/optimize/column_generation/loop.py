"""Pairing generation for a whole month: a depth-first pool, grown by prices until little is gained."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from crewplan.generate.duties.deadheads import EVERY
from crewplan.generate.network.records import Array
from crewplan.generate.pairings import depth_first
from crewplan.generate.pairings.arrays import PRICED, Pairings, join
from crewplan.optimize.column_generation.pricing import Pricer
from crewplan.optimize.column_generation.restricted_master import RestrictedMaster
from crewplan.optimize.column_generation.uncovered import pairings_through
from crewplan.optimize.problem import Problem
from crewplan.stopping import Budget

# Early prices are rough, so pricing starts narrow and widens once a round could save less than a share of the cost.
WIDTHS = ((3, 0.05), (8, 0.01), (32, 0.0004))
REPLAN_WIDTHS = ((3, 0.05), (6, 0.004))  # most of the plan will stay, so rough prices do
CLOSE = 0.003  # when time runs out with more than this to gain, the LP's value is not reported
MAX_ROUNDS, MAX_QUIET_ROUNDS = 80, 6  # quiet ones gain little, and only wait for prices that still rise
SCANS = 12
_SMALL_DUTIES, _SMALL_POOL = 600, depth_first.EnumerationLimits(pairings=20_000, steps=2_000_000)


@dataclass(frozen=True, eq=False)
class RootRelaxation:
    """The month's relaxation, from which every dive and mutation starts."""

    pool: Pairings
    primal: Array
    duals: Array
    value: float | None
    is_complete: bool = False  # the pool holds every legal pairing


def every_pairing(problem: Problem) -> Pairings | None:
    """All legal pairings, whatever seats are left, if the timetable is small enough to list them."""
    if len(problem.duties.sit_costs) > _SMALL_DUTIES:
        return None
    pricer = Pricer(problem.with_seats(problem.quotas), problem.to_operate)
    pricer.choice = EVERY
    duties = pricer.duties(np.zeros(problem.row_count), Budget())
    found, is_all = depth_first.list_pairings(problem.network, duties, problem.duties.legs, problem.bases, _SMALL_POOL)
    if not is_all:
        return None
    found = problem.with_extras(found)
    return found.take(np.isfinite(found.costs))


def first_pool(lp: RestrictedMaster, budget: Budget, choices: int = 2, per_start: int = 2) -> Pairings:
    """A few pairings from each departure at a base, by depth-first search over each leg's best duties."""
    problem = lp.problem
    duties = lp.pricer.duties(lp.rows.duals, budget)
    order = np.lexsort((duties["reduced"] + duties["credit"], duties["first"]))
    firsts = duties["first"][order]
    best = duties.take(order[np.arange(len(order)) - np.searchsorted(firsts, firsts) < choices])
    allowance = depth_first.EnumerationLimits(
        per_start * len(best), 100 * per_start * len(best), per_start, 100 * per_start
    )
    found, _ = depth_first.list_pairings(problem.network, best, problem.duties.legs, problem.bases, allowance)
    return problem.with_extras(found)


def converge(
    lp: RestrictedMaster, budget: Budget, is_warm: bool, on_round: Callable[[float], None] = lambda value: None
) -> bool:
    """Price and solve in turn. Tells whether it got close enough for the LP's value to mean something."""
    widths = REPLAN_WIDTHS if lp.problem.change_penalty else WIDTHS
    level = len(widths) - 2 if is_warm else 0
    quiet_rounds = 0
    lp.solve(SCANS)
    for _ in range(MAX_ROUNDS):
        width, enough = widths[level][0], max(widths[level][1], lp.problem.target_gap / 4)
        is_rising = lp.widen_dual_box(2.0 if level else 1.4)
        gain = lp.generate(width, budget)
        lp.solve(SCANS)
        lp.prune()
        on_round(lp.value)
        if budget.is_spent:
            return level == len(widths) - 1 and gain <= CLOSE * lp.problem.avoidable(lp.value)
        missed = np.abs(lp.shortfalls[: lp.legs][lp.is_open & ~lp.is_lost])
        if gain <= enough * lp.problem.avoidable(lp.value) and missed.sum() <= 0.05 * len(missed):
            quiet_rounds += level == len(widths) - 1
            if quiet_rounds > (MAX_QUIET_ROUNDS if is_rising and not lp.problem.has_loose_target else 0):
                break
            level = min(level + 1, len(widths) - 1)
    for factor in (4, 0.25):  # stiffer rows for a while close the last of the gap sooner
        lp.rows.penalty_parameter[:] *= factor
        lp.solve(2 * SCANS)
    return True


def solve_root(
    problem: Problem,
    earlier: RootRelaxation | None,
    warm_start: Pairings,
    seed: int,
    budget: Budget,
    on_round: Callable[[float], None],
) -> RootRelaxation:
    """Solve the month's relaxation, starting from an earlier one if there is one."""
    duals = None if earlier is None else earlier.duals
    lp = RestrictedMaster(Pricer(problem, problem.to_operate), duals, np.random.default_rng(seed), PRICED)
    everything = every_pairing(problem)
    if everything is not None:
        lp.add(everything)
    elif earlier is not None:
        lp.add(earlier.pool, earlier.primal)
    else:
        lp.add(first_pool(lp, budget))
    lp.add(warm_start, np.ones(warm_start.size) if earlier is None else None)
    is_close = converge(lp, budget, earlier is not None, on_round)
    root = RootRelaxation(lp.pool, lp.primal, lp.rows.duals, lp.value if is_close else None, everything is not None)
    return root if root.is_complete else with_missing_legs(problem, root, budget)


def with_missing_legs(problem: Problem, root: RootRelaxation, budget: Budget) -> RootRelaxation:
    """Add a pairing for each leg that has none in the pool, where one can be found."""
    is_missing = problem.to_operate & (problem.count_by_leg(root.pool.operated) == 0)
    found = pairings_through(problem, is_missing, problem.to_operate, budget)
    return replace(root, pool=join([root.pool, found]), primal=np.append(root.primal, np.zeros(found.size)))


def with_base_duals(problem: Problem, root: RootRelaxation) -> RootRelaxation:
    """Work out again the prices of the base limits, which a stored pool does not hold."""
    if not problem.base_rows.size:
        return root
    lp = RestrictedMaster(Pricer(problem, problem.to_operate), root.duals, np.random.default_rng(0), PRICED)
    lp.add(root.pool, root.primal)
    lp.solve(8 * SCANS)
    return replace(root, pool=lp.pool, primal=lp.primal, duals=lp.rows.duals)
