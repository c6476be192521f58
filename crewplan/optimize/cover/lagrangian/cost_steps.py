"""Find the common divisor of the costs, and tighten bounds with it.

When all costs are multiples of one step, a bound rounds up to it and a better cover gains at least that.
"""

import math

import numpy as np

from crewplan.optimize.cover.problem import Floats

ROUNDING = 1e-9  # relative error allowed for in a computed bound
STEP_TOLERANCE = 1e-6  # steps: a bound this little above a multiple is not rounded up to the next
STEP_SHARE = 0.999  # just under a whole step, so that rounding cannot cut off a cover one step cheaper


def cost_step(costs: Floats) -> float:
    """The largest number of at most four decimals that divides every cost, or 0."""
    for scale in (1, 10, 100, 1_000, 10_000):
        whole = np.rint(costs * scale)
        if whole.max(initial=0) < 2**53 and np.allclose(costs * scale, whole, rtol=1e-14, atol=0):
            return int(np.gcd.reduce(whole.astype(np.int64))) / scale
    return 0.0


def round_up(bound: float, step: float) -> float:
    """Round a lower bound up to a multiple of the cost step."""
    if step == 0 or not math.isfinite(bound):
        return bound
    return max(bound, step * math.ceil((bound - ROUNDING * abs(bound)) / step - STEP_TOLERANCE))


def least_gain(cost: float, step: float) -> float:
    """The least amount by which a cheaper cover can undercut `cost`."""
    return max(step * STEP_SHARE - ROUNDING * cost, ROUNDING * cost / 2)
