"""HiGHS branch and bound: silent, on the calling thread, and safe to call from several threads at once."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Status = highspy.HighsModelStatus
MAX_INT_OPTION = 2**31 - 1  # HiGHS's integer options are 32-bit
PRESOLVE_MAX_ENTRIES = 200_000  # nonzeros: presolve seldom looks at the clock, and takes long on wide pools
MIN_SECONDS = 1e-3  # keeps HiGHS's time limit positive when the deadline has passed
FEASIBILITY_TOLERANCE = 1e-5  # absolute, on rows and bounds: looser than HiGHS's own, so that its solutions pass
RELATIVE_TOLERANCE = 1e-8  # share of a row's activity, for rounding in long sums
# For a search that starts from a good solution, and mostly has to prove it.
NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


@dataclass(frozen=True, eq=False)
class BinaryResult:
    """The best solution of a MIP, its cost and the proven lower bound.

    With no solution, `values` is None and `cost` is infinite. `bound` is -inf while nothing is proven.
    """

    values: NDArray[np.float64] | None
    cost: float
    bound: float
    is_optimal: bool  # within the gap asked for

    @property
    def is_infeasible(self) -> bool:
        return self.bound == math.inf


def solve_binary(
    costs: ArrayLike,
    matrix: Any,
    row_lower: ArrayLike,
    row_upper: ArrayLike,
    *,
    upper: ArrayLike | None = None,
    is_integer: ArrayLike | None = None,
    start: ArrayLike | None = None,
    seconds: float | None = None,
    nodes: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    interrupt: threading.Event | None = None,
    on_solution: Callable[[NDArray[np.float64]], None] | None = None,
    options: Mapping[str, Any] | None = None,
) -> BinaryResult:
    """Minimise `costs @ x` with `row_lower <= matrix @ x <= row_upper` and `0 <= x <= upper`.

    Variables are binary unless `upper` or `is_integer` says otherwise, and any bound may be one number for all.
    `start` has a value for each column; when it is feasible, the result is never worse. `options` go to HiGHS.
    """
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    model = Model(costs, matrix, row_lower, row_upper, upper, is_integer)
    if len(model.costs) == 0:
        empty = np.zeros(0)
        return BinaryResult(empty, 0.0, 0.0, True) if model.admits(empty) else model.result([], math.inf, False)
    known = [] if start is None else [np.asarray(start, dtype=np.float64)]
    if time.monotonic() >= deadline or (interrupt is not None and interrupt.is_set()):
        return model.result(known, -math.inf, False)

    limits = {"mip_rel_gap": float(gap), "mip_max_nodes": MAX_INT_OPTION if nodes is None else int(nodes)}
    presolve = "off" if model.matrix.nnz > PRESOLVE_MAX_ENTRIES else "choose"
    highs = model.load({**limits, "presolve": presolve, "random_seed": int(seed) % MAX_INT_OPTION, **(options or {})})
    if known:
        highs.setSolution(len(known[0]), np.arange(len(known[0]), dtype=np.int32), known[0])
    if interrupt is not None:
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(interrupt.is_set()))
    if on_solution is not None:
        highs.cbMipImprovingSolution.subscribe(lambda event: on_solution(np.array(event.data_out.mip_solution)))
    status = run_highs(highs, deadline - time.monotonic())

    if status == Status.kInfeasible:
        return model.result(known, math.inf, False)
    solution, info = highs.getSolution(), highs.getInfo()
    found = [np.array(solution.col_value)] if solution.value_valid else []
    is_optimal = status == Status.kOptimal
    if model.is_integer.any():
        bound = info.mip_dual_bound if info.valid else -math.inf
    else:
        bound = info.objective_function_value if is_optimal else -math.inf
    return model.result(found + known, bound, is_optimal)


def run_highs(highs: Any, seconds: float) -> Any:
    """Run a loaded model for at most `seconds` more, and return its status."""
    highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, MIN_SECONDS))
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == Status.kNotset:
        # HiGHS refuses a thread count other than the one that this thread first used, perhaps in the caller's code.
        highs.setOptionValue("threads", 0)
        highs.run()
    return highs.getModelStatus()


class Model:
    """A linear model as full arrays."""

    def __init__(
        self,
        costs: ArrayLike,
        matrix: Any,
        row_lower: ArrayLike,
        row_upper: ArrayLike,
        upper: ArrayLike | None,
        is_integer: ArrayLike | None,
    ) -> None:
        self.matrix = sparse.csc_array(matrix, dtype=np.float64, copy=True)
        self.matrix.sum_duplicates()
        num_rows, num_columns = self.matrix.shape
        self.costs = np.full(num_columns, costs, dtype=np.float64)
        self.row_lower = np.full(num_rows, row_lower, dtype=np.float64)
        self.row_upper = np.full(num_rows, row_upper, dtype=np.float64)
        self.upper = np.full(num_columns, 1 if upper is None else upper, dtype=np.float64)
        self.is_integer = np.full(num_columns, True if is_integer is None else is_integer, dtype=np.bool_)

    def load(self, options: Mapping[str, Any]) -> Any:
        """A silent HiGHS instance that holds the model."""
        highs: Any = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, "parallel": "off", **options}.items():
            if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise ValueError(f"HiGHS does not accept {name} = {value!r}")
        num_rows, num_columns = self.matrix.shape
        layout = (int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0)
        bounds = (np.zeros(num_columns), self.upper, self.row_lower, self.row_upper)
        entries = (self.matrix.indptr.astype(np.int32), self.matrix.indices.astype(np.int32), self.matrix.data)
        sizes = (num_columns, num_rows, self.matrix.nnz)
        status = highs.passModel(*sizes, *layout, self.costs, *bounds, *entries, self.is_integer.astype(np.int32))
        if status == highspy.HighsStatus.kError:
            raise ValueError("HiGHS does not accept the model")
        return highs

    def admits(self, values: NDArray[np.float64]) -> bool:
        """Whether the values satisfy every row and bound, within tolerance."""
        activity = self.matrix @ values
        slack = FEASIBILITY_TOLERANCE + RELATIVE_TOLERANCE * np.abs(activity)
        in_rows = np.all((activity >= self.row_lower - slack) & (activity <= self.row_upper + slack))
        return bool(
            in_rows and np.all((values >= -FEASIBILITY_TOLERANCE) & (values <= self.upper + FEASIBILITY_TOLERANCE))
        )

    def result(self, candidates: list[NDArray[np.float64]], bound: float, is_optimal: bool) -> BinaryResult:
        """The cheapest candidate that is feasible once rounded."""
        rounded = (np.where(self.is_integer, np.rint(values), values) for values in candidates)
        best = min(filter(self.admits, rounded), key=lambda values: self.costs @ values, default=None)
        if best is None:
            return BinaryResult(None, math.inf, bound, False)
        cost = float(self.costs @ best)
        return BinaryResult(best, cost, -math.inf if bound == math.inf else min(bound, cost), is_optimal)
