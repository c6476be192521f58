"""`solve_cover`: check the caller's input, and run a method on it."""

import math
import time
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crewplan.errors import Fault, InputError
from crewplan.optimize.cover.hybrid import hybrid
from crewplan.optimize.cover.incidence import zero_one
from crewplan.optimize.cover.methods import METHODS
from crewplan.optimize.cover.problem import CoverProblem, CoverResult, CoverSearch, Floats, Indices, Milestone

ALL_METHODS = {"hybrid": hybrid, **METHODS}
MAX_LISTED = 10  # rows or columns named in one message
MAX_COST = 1e100  # far enough below overflow that sums and penalties stay finite
# HiGHS's tolerances are absolute, so costs far from this range are scaled into it.
USUAL_COSTS = (1e-2, 1e9)
SCALED_COST_EXPONENT = 10  # scaling brings the median cost near 2 to this power, well inside that range
MIN_UNIT_EXPONENT = -600  # of 2: MAX_COST divided by the unit must stay finite


def solve_cover(
    costs: ArrayLike,
    matrix: Any,
    *,
    partition: bool = False,
    method: str = "hybrid",
    time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    threads: int | None = None,
) -> CoverResult:
    """Choose columns of least total cost so that every row is covered, or with `partition`, covered exactly once.

    `matrix` is any SciPy sparse matrix, rows by columns, and a positive entry covers. `method` is "hybrid",
    "kornilakis", "zeren" or "exact". The search ends after `time_limit` seconds or `iterations` generations, on proof
    of optimality, or when progress stalls. With a seed and no time limit it repeats exactly, on any number of threads.

    Raises `InputError` for bad input, and its subclass `NoCoverError` when no partition exists or none was found.
    """
    started = time.monotonic()
    faults = _option_faults(method, time_limit, seed, iterations, threads)
    cost_array, ones = _read_costs(costs, faults), _read_matrix(matrix, faults)
    if cost_array is not None and ones is not None and len(cost_array) != ones.shape[1]:
        problem = f"There are {len(cost_array)} costs for a matrix of {ones.shape[0]} rows and {ones.shape[1]} columns"
        faults.append(Fault(problem, "Give one cost for each column, and the matrix as rows by columns"))
    if faults or cost_array is None:
        raise InputError(*faults)
    if ones.shape[0] == 0:
        return CoverResult(np.zeros(0, dtype=np.int64), 0.0, 0.0, 0.0, True, (Milestone(0, 0.0, 0.0, 0, 0.0),))

    unit = _cost_unit(cost_array)
    seconds = None if time_limit in (None, math.inf) else float(time_limit or 0) - (time.monotonic() - started)
    search = CoverSearch(seed=int(seed), seconds=seconds, iterations=iterations, threads=threads)
    return _in_unit(ALL_METHODS[method](CoverProblem(cost_array / unit, ones, bool(partition)), search), unit)


def _option_faults(method: Any, time_limit: Any, seed: Any, iterations: Any, threads: Any) -> list[Fault]:
    faults = []
    if not isinstance(method, str) or method not in ALL_METHODS:
        faults.append(Fault(f"There is no covering method {method!r}", f"Use one of {', '.join(ALL_METHODS)}"))
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        faults.append(Fault(f"time_limit is {time_limit!r}", "Give seconds, 0 or more, or None"))
    for name, value, least in (("seed", seed, 0), ("iterations", iterations, 0), ("threads", threads, 1)):
        if not (int(value) >= least if isinstance(value, Integral) else value is None and name != "seed"):
            faults.append(Fault(f"{name} is {value!r}", f"Give a whole number, {least} or more"))
    return faults


def _read_costs(costs: ArrayLike, faults: list[Fault]) -> Floats | None:
    try:
        values = None if np.iscomplexobj(costs) else np.array(costs, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        values = None
    if values is None or values.ndim != 1:
        faults.append(Fault("The costs are not a flat list of real numbers", "Give one cost for each column"))
        return None
    if len(bad := np.flatnonzero(~((values >= 0) & (values <= MAX_COST)))):
        problem = f"The cost is NaN, infinite, negative or over {MAX_COST:g} for {_listed('column', bad)}"
        faults.append(Fault(problem, "Give finite costs of 0 or more, and leave out columns that must not be used"))
    return values


def _read_matrix(matrix: Any, faults: list[Fault]) -> Any:
    try:
        entries = sparse.coo_array(matrix if sparse.issparse(matrix) else np.asarray(matrix))
    except (TypeError, ValueError):
        entries = None
    if entries is None or entries.ndim != 2 or entries.dtype.kind not in "biuf":
        faults.append(Fault("The matrix is not a table of real numbers", "Give a SciPy sparse matrix, rows by columns"))
        return None
    if len(bad := np.unique(entries.col[~(np.isfinite(entries.data) & (entries.data >= 0))])):
        problem = f"The matrix has a NaN, infinite or negative entry in {_listed('column', bad)}"
        faults.append(Fault(problem, "Use 1 where a column covers a row, and 0 elsewhere"))
    # As floats before duplicates are summed, since small integers could wrap round to zero.
    ones = zero_one(sparse.coo_array(((entries.data != 0) * 1.0, entries.coords), shape=entries.shape))
    if len(bare := np.flatnonzero(np.bincount(ones.indices, minlength=ones.shape[0]) == 0)):
        faults.append(Fault(f"No column covers {_listed('row', bare)}", "Add a column for each such row, or remove it"))
    return ones


def _listed(noun: str, numbers: Indices) -> str:
    shown = ", ".join(str(number) for number in numbers[:MAX_LISTED])
    more = f" and {len(numbers) - MAX_LISTED} more" if len(numbers) > MAX_LISTED else ""
    return f"{noun}{'s' if len(numbers) > 1 else ''} {shown}{more} (counted from 0)"


def _cost_unit(costs: Floats) -> float:
    """The divisor that brings the median cost into `USUAL_COSTS`: a power of two, so that scaling is exact."""
    typical = float(np.median(costs[costs > 0])) if costs.any() else 1.0
    return (
        1.0
        if USUAL_COSTS[0] <= typical <= USUAL_COSTS[1]
        else 2.0 ** max(round(math.log2(typical)) - SCALED_COST_EXPONENT, MIN_UNIT_EXPONENT)
    )


def _in_unit(result: CoverResult, unit: float) -> CoverResult:
    return replace(
        result,
        cost=result.cost * unit,
        fitness=result.fitness * unit,
        lower_bound=None if result.lower_bound is None else float(result.lower_bound * unit),
        history=tuple(step._replace(fitness=step.fitness * unit, cost=step.cost * unit) for step in result.history),
    )
