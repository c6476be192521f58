"""A lower bound that holds over all legal pairings: prices at which exact pricing finds nothing that pays."""

from dataclasses import dataclass, replace

import numpy as np

from crewplan.generate.duties.deadheads import THOROUGH
from crewplan.generate.network.build import without_history
from crewplan.generate.network.records import NEVER, Array
from crewplan.generate.pairings.arrays import PRICED, Pairings, no_pairings
from crewplan.generate.pairings.labeling import LabelingParams
from crewplan.optimize.base_rows import base_rows
from crewplan.optimize.column_generation.augmented_lagrangian import reduced_costs
from crewplan.optimize.column_generation.columns import as_columns, shave
from crewplan.optimize.column_generation.loop import SCANS, WIDTHS, RootRelaxation, converge, every_pairing
from crewplan.optimize.column_generation.pool_mip import solve_pool_mip
from crewplan.optimize.column_generation.pricing import Pricer
from crewplan.optimize.column_generation.restricted_master import RestrictedMaster
from crewplan.optimize.problem import Problem
from crewplan.stopping import Budget

_WIDTH = 512
_TOLERANCE = 1e-6  # of Problem.scale; the bound gives this up for each leg
_LOCAL_PASSES, _MAX_PASSES = 2, 6
_PENALTY_FACTORS = (2, 0.25, 0.2)
_TIME_SHARES = (0.1, 0.15, 0.4)  # when to stop improving the prices, stop lowering them locally, and give up


@dataclass(frozen=True, eq=False)
class DualBound:
    """Prices that no legal pairing undercuts, and the value of the seats at theirs."""

    leg_duals: Array
    seats_value: float

    def bound(self, covered: Array) -> float:
        """No plan that operates exactly these legs costs less."""
        return max(0.0, float(self.leg_duals[covered].sum()) + self.seats_value)


def relaxed_for_bound(problem: Problem) -> Problem:
    """The problem less whatever pricing cannot be exact about, or another crew's choices could change.

    Each thing dropped only forbids pairings or adds to their cost, so a bound for this problem holds for the real one.
    """
    network = without_history(problem.network)
    rows = base_rows(network, {}, is_balanced=False)
    return replace(problem, network=network, seats=problem.quotas, base_rows=rows, hook=None, change_penalty=0.0)


def prove_bound(problem: Problem, root: RootRelaxation, budget: Budget) -> DualBound | None:
    """None when time or room runs out before pricing has been exact. The list of duties must be complete."""
    loose, legs = relaxed_for_bound(problem), len(problem.seats)
    polishing, lowering, budget = (budget.part(share) for share in _TIME_SHARES)
    pricer = Pricer(loose, loose.to_operate)
    lp = RestrictedMaster(pricer, root.duals[: 2 * legs], np.random.default_rng(0), PRICED)
    lp.add(loose.evaluate(root.pool, PRICED), root.primal)
    is_same = (
        loose.network.rules.tobytes() == problem.network.rules.tobytes()
        and np.array_equal(loose.seats, problem.seats)
        and not (problem.base_rows.size or problem.hook or problem.change_penalty)
    )
    if not is_same:
        converge(lp, polishing, is_warm=True)
    # Stiff rows bring the prices up to the optimum quickly, and soft ones then leave few pairings that pay.
    for factor in _PENALTY_FACTORS:
        lp.rows.penalty_parameter[:] *= factor
        lp.solve(2 * SCANS)
        if not polishing.is_spent:
            lp.generate(WIDTHS[-1][0], budget)
            lp.solve(SCANS)
    pricer.choice = THOROUGH
    is_limited = loose.seats != NEVER
    duals, paid = lp.rows.duals.copy(), np.concatenate([loose.network.legs["operate_cost"], np.zeros(legs)])
    duals[legs:] = np.where(is_limited, np.minimum(duals[legs:], 0), 0)
    _lower_locally(loose, lp.pool, duals)
    tolerance = _TOLERANCE * loose.scale
    for number in range(_MAX_PASSES):
        if budget.is_spent:
            return None
        found, reduced, is_exhaustive = pricer.propose(duals, LabelingParams(_WIDTH, True, -tolerance), budget)
        if not found.size:
            seats_value = float(duals[legs:][is_limited] @ loose.seats[is_limited])
            return DualBound(duals[:legs] - tolerance, seats_value) if is_exhaustive else None
        found = loose.evaluate(found, PRICED)
        if number == 0 or (number < _LOCAL_PASSES and not lowering.is_spent):
            _lower_locally(loose, found, duals)
        else:
            # Shrink every price towards the leg's own pay, until the pairing that paid best no longer does.
            avoidable = found.costs - found.total(paid[found.legs] * ~found.deadheads)
            duals = paid + (duals - paid) * (np.min(avoidable / (avoidable - reduced)) - 1e-4)
    return None


def _lower_locally(problem: Problem, pairings: Pairings, duals: Array) -> None:
    """Lower the prices of just those legs that the paying pairings operate, until none of these pays."""
    reduced = reduced_costs(as_columns(problem, pairings), duals)
    paying = pairings.take(np.flatnonzero(reduced < 0)[np.argsort(reduced[reduced < 0], kind="stable")])
    shave(as_columns(problem, paying), duals, len(problem.seats))


def bound_by_listing(problem: Problem, plan: Pairings, budget: Budget) -> float | None:
    """The cheapest way to operate the same legs with every seat free, when all legal pairings can be listed."""
    legs = problem.network.legs.copy()
    legs["can_operate"] = problem.count_by_leg(plan.operated) > 0
    free = replace(relaxed_for_bound(problem), network=problem.network._replace(legs=legs), hook=problem.hook)
    everything = every_pairing(free)
    if everything is None:
        return None
    best, is_optimal = solve_pool_mip(free, no_pairings(), everything, None, budget, nodes=2000)
    return best.cost if best is not None and is_optimal and not best.uncovered else None
