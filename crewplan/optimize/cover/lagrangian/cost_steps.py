"""When all costs are multiples of one step, a bound rounds up to it and a better cover gains at least that."""

import math

import numpy as np

from crewplan.optimize.cover.problem import Floats

ROUNDING = 1e-9  # relative error allowed for in a computed bound


def cost_step(costs: Floats) -> float:
    """The largest number of at most four decimals that divides every cost, or 0."""
    for scale in (1, 10, 100, 1_000, 10_000):
        whole = np.rint(costs * scale)
        if whole.max(initial=0) < 2**53 and np.allclose(costs * scale, whole, rtol=1e-14, atol=0):
            return int(np.gcd.reduce(whole.astype(np.int64))) / scale
    return 0.0


def round_up(bound: float, step: float) -> float:
    if step == 0 or not math.isfinite(bound):
        return bound
    return max(bound, step * math.ceil((bound - ROUNDING * abs(bound)) / step - 1e-6))


def least_gain(cost: float, step: float) -> float:
    """A cover that is cheaper than `cost` is cheaper by at least this."""
    return max(step * 0.999 - ROUNDING * cost, ROUNDING * cost / 2)
