"""The LP relaxation of a partitioning problem that may have far more columns than rows."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from crewplan.highs import Model, Status, run_highs
from crewplan.optimize.cover.incumbent import Incumbent
from crewplan.optimize.cover.problem import Floats, Indices

SIFTED_PER_ROW = 12  # columns per row that join the LP at a time: few passes, yet a small LP
MIN_BATCH = 2_000  # columns: a smaller LP saves no time
DUAL_TOLERANCE = 1e-7  # in cost: HiGHS's own, within which a reduced cost counts as 0


def distinct_columns(costs: Floats, ones: Any) -> Indices:
    """The cheapest column for each set of rows but the empty one. Sets are told apart by a 64-bit hash."""
    filled = np.flatnonzero(np.diff(ones.indptr))
    keys = np.random.default_rng(0).integers(2**64, size=ones.shape[0], dtype=np.uint64)
    hashes = np.add.reduceat(keys[ones.indices], ones.indptr[filled])
    cheapest_first = np.argsort(costs[filled], kind="stable")
    return np.sort(filled[cheapest_first[np.unique(hashes[cheapest_first], return_index=True)[1]]])


def sift(costs: Floats, ones: Any, incumbent: Incumbent) -> tuple[Floats, Floats]:
    """Solve the LP by sifting, and return its duals and column values.

    The LP holds only columns that have had a negative reduced cost, a first batch, and a costly artificial per row.
    """
    num_rows = ones.shape[0]
    artificial_cost = 2 * num_rows * costs.max() + 1
    highs = Model(artificial_cost, sparse.eye_array(num_rows), 1, 1, math.inf, False).load({"presolve": "off"})
    duals, values, inside = np.zeros(num_rows), np.zeros(len(costs)), np.zeros(0, dtype=np.int64)
    batch = max(SIFTED_PER_ROW * num_rows, MIN_BATCH)
    entering = np.argsort(costs / np.diff(ones.indptr), kind="stable")[:batch]
    while len(entering) and incumbent.seconds_left > 0:
        inside = np.concatenate([inside, entering])
        new, count = ones[:, entering], len(entering)
        entries = (new.nnz, new.indptr[:-1].astype(np.int32), new.indices.astype(np.int32), new.data)
        highs.addCols(count, costs[entering], np.zeros(count), np.full(count, math.inf), *entries)
        if run_highs(highs, incumbent.seconds_left) != Status.kOptimal:
            break
        solution = highs.getSolution()
        duals, values[inside] = np.array(solution.row_dual), solution.col_value[num_rows:]
        reduced_costs = costs - ones.T @ duals
        wanted = np.setdiff1d(np.flatnonzero(reduced_costs < -DUAL_TOLERANCE), inside, assume_unique=True)
        entering = wanted[np.argsort(reduced_costs[wanted], kind="stable")[:batch]]
    return duals, values
