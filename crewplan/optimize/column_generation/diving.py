"""From the relaxation to a plan: fix the pairings that it likes best, price again, and repeat."""

import time
from typing import NamedTuple

import numpy as np

from crewplan.generate.network.records import Array
from crewplan.generate.pairings.arrays import Pairings
from crewplan.optimize.column_generation.columns import as_columns, fitting
from crewplan.optimize.column_generation.restricted_master import RestrictedMaster
from crewplan.stopping import Budget


class DiveParams(NamedTuple):
    share: float = 0.1  # of the open legs to fix at each step
    rounds: int = 2  # of pricing after each step
    width: int = 12
    noise: float = 0.1  # how far chance may reorder the candidates


SURE, LIKELY = 0.97, 0.5  # shares of pairings that are always fixed, and that are fixed as far as the pace asks
SCANS = 8
_MAX_RETRIES = 2


def dive(lp: RestrictedMaster, dive_params: DiveParams, budget: Budget, cutoff: float = np.inf) -> Pairings | None:
    """Complete the fixed pairings to a plan, or give up once it cannot cost less than `cutoff`.

    It takes longer steps when time is short, and always finishes.
    """
    hurry, retries = 0.0, 0
    while lp.is_open.any():
        began = time.monotonic()
        chosen = _choose(lp, max(dive_params.share, hurry), dive_params.noise, is_hurried=hurry > dive_params.share)
        if len(chosen):
            lp.fix(lp.pool.take(chosen))
            retries = 0
            if not lp.is_open.any():
                break
            lp.solve(SCANS)
        elif (retries := retries + 1) > _MAX_RETRIES:
            break
        else:
            lp.force_cover()
        is_late = budget.is_spent
        for number in range(1 if is_late else 4 * dive_params.rounds):
            is_rising = lp.widen_dual_box(2.5)
            if number >= dive_params.rounds and not is_rising:
                break
            gain = lp.generate(3 if is_late else dive_params.width, budget)
            if gain or is_rising:
                lp.solve(SCANS)
            if gain < 0.02 * lp.problem.scale and not is_rising:
                break
        if lp.fixed.costs.sum() + lp.value > cutoff:
            return None
        # Steps get cheaper as legs are fixed, so what is left takes about this step's time over the share.
        hurry = min(0.7, (time.monotonic() - began) / max(budget.seconds_left, 1e-9))
    return lp.fixed


def _choose(lp: RestrictedMaster, share: float, noise: float, is_hurried: bool) -> Array:
    """Pairings to fix together: the largest shares that fit beside each other."""
    used = np.flatnonzero(lp.primal > 1e-3)
    score = np.minimum(lp.primal[used], 1) * (1 + noise * lp.rng.random(len(used)))
    used = used[np.argsort(-score, kind="stable")]
    is_hard = np.concatenate([np.ones(2 * lp.legs, bool), np.isinf(lp.problem.base_rows.excess_costs)])
    used = used[fitting(as_columns(lp.problem, lp.pool.take(used)), np.where(is_hard, lp.room, np.inf))]
    primal, legs = lp.primal[used], np.cumsum(np.diff(lp.pool.starts)[used])
    wanted = 1 + int(np.searchsorted(legs, share * lp.is_open.sum()))
    if not is_hurried:
        wanted = min(wanted, max(1, wanted // 4, int((primal > LIKELY).sum())))
    return used[: max(wanted, int((primal > SURE).sum()))]
