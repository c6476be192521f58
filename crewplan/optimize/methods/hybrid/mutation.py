"""The papers' perturbation operator at scale: free related pairings, price new ones for their legs, and dive."""

import numpy as np

from crewplan.generate.network.records import DAY, Array
from crewplan.generate.pairings.arrays import DIVE, MUTATION, Pairings, no_pairings
from crewplan.optimize.column_generation.diving import SCANS, DiveParams, dive
from crewplan.optimize.column_generation.restricted_master import RestrictedMaster
from crewplan.optimize.methods.hybrid.lp_guidance import LpGuide
from crewplan.optimize.problem import Plan
from crewplan.stopping import Budget

DIVE_PARAMS = DiveParams(share=0.2, rounds=2, width=8, noise=0.3)
RELATED = 0.5  # chance that the freed pairings are picked by the relaxation, and not by time alone
MAX_WARM_UP, WARM = 18, 0.002  # rounds before a dive; they end once a round gains less than WARM a leg
SLACK = 0.5  # a dive goes on while it is within this many Problem.scale of the parent: its parts may still be better


def complete(
    guide: LpGuide,
    kept: Pairings,
    dive_params: DiveParams,
    rng: np.random.Generator,
    budget: Budget,
    origin: int = DIVE,
) -> Plan:
    """Complete some pairings, or none, to a plan by one dive."""
    is_open = guide.missing(kept)
    if not is_open.any():
        return guide.problem.plan(kept)
    lp = guide.relaxation(kept, no_pairings(), is_open, rng, origin)
    lp.pricer.max_forced_deadheads = 2 if is_open.sum() > 200 else 4
    if kept.size:
        _warm_up(lp, dive_params, budget)
    pairings = dive(lp, dive_params, budget)
    assert pairings is not None
    return guide.problem.plan(pairings)


def choose_neighbourhood(
    guide: LpGuide, parent: Plan, legs: int, rng: np.random.Generator, is_rescue: bool = False
) -> tuple[Array, Array]:
    """Related pairings that hold about this many legs, around a dear pairing or an uncovered leg.

    Returns a mask of the parent's pairings, and a mask of the uncovered legs to try with them.
    """
    pairings, problem = parent.pairings, guide.problem
    departures, is_missing = problem.network.legs["departure"], guide.missing(pairings)
    is_rescue = bool(is_missing.any()) and (is_rescue or not pairings.size)
    if is_rescue:
        centre = rng.choice(np.flatnonzero(is_missing))
    else:
        weights = guide.clipped_reduced_costs(pairings) + 0.02 * problem.scale
        chosen = rng.choice(pairings.size, p=weights / weights.sum())
        centre = rng.choice(pairings.legs[pairings.starts[chosen] : pairings.starts[chosen + 1]])
    sizes, report, release = np.diff(pairings.starts), pairings.facts["report"], pairings.facts["release"]
    distance = np.abs((report + release) / 2 - departures[centre]) + rng.random(pairings.size) * DAY / 2
    if rng.random() < RELATED:
        distance = distance / DAY - 100 * _closeness(guide, pairings, centre, legs, rng)
    order = np.argsort(distance, kind="stable")
    free = np.zeros(pairings.size, bool)
    free[order[: 1 + np.searchsorted(np.cumsum(sizes[order]), legs)]] = True
    is_near = np.abs(departures - departures[centre]) < 3 * DAY
    return free, is_missing & is_near & is_rescue


def _closeness(guide: LpGuide, pairings: Pairings, centre: int, legs: int, rng: np.random.Generator) -> Array:
    """Grow a group of pairings from a leg, always by those that the relaxation would most like to mix with it.

    Earlier members score higher, and pairings outside the group score zero.
    """
    pull, is_inside = np.zeros(len(guide.problem.seats)), np.zeros(len(guide.problem.seats))
    pull[centre] = is_inside[centre] = 1
    sizes, owners, closeness = np.diff(pairings.starts), pairings.owners, np.zeros(pairings.size)
    steps = 12
    for step in range(steps):
        score = (
            pairings.total(pull[pairings.legs]) / np.sqrt(sizes) * (0.5 + rng.random(pairings.size)) * (closeness == 0)
        )
        order = np.argsort(-score, kind="stable")[: np.count_nonzero(score)]
        room = legs * ((step + 1) / steps) ** 1.5 - is_inside.sum()
        closeness[order[: 1 + np.searchsorted(np.cumsum(sizes[order]), room)]] = steps - step
        is_inside[pairings.legs[closeness[owners] > 0]] = 1
        pull = guide.affinity @ (guide.affinity.T @ is_inside)
    return closeness


def mutate(
    guide: LpGuide, parent: Plan, legs: int, rng: np.random.Generator, budget: Budget, is_rescue: bool = False
) -> Plan | None:
    """A plan that differs from the parent in about this many legs; None when no better one can be had there."""
    problem = guide.problem
    free, is_open = choose_neighbourhood(guide, parent, legs, rng, is_rescue)
    kept, freed = parent.pairings.take(~free), parent.pairings.take(free)
    is_covering = bool(is_open.any())
    lp = guide.relaxation(kept, freed, is_open, rng, MUTATION)
    lp.pricer.max_forced_deadheads = 4 if is_covering else 1 + (rng.random() < 0.3)
    _warm_up(lp, DIVE_PARAMS, budget)
    cutoff = np.inf if is_covering or problem.base_rows.size else parent.cost
    if kept.costs.sum() + lp.value > cutoff - 0.01 * problem.scale or budget.is_spent:
        return None
    pairings = dive(lp, DIVE_PARAMS, budget, cutoff + SLACK * problem.scale)
    return None if pairings is None else problem.plan(pairings)


def _warm_up(lp: RestrictedMaster, dive_params: DiveParams, budget: Budget) -> None:
    lp.solve(SCANS)
    for _ in range(MAX_WARM_UP):
        is_rising = lp.widen_dual_box(2.0)
        gain = lp.generate(dive_params.width, budget)
        lp.solve(SCANS)
        if budget.is_spent or (gain < WARM * lp.problem.scale * lp.is_open.sum() and not is_rising):
            break
