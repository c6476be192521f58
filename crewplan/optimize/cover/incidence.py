"""A 0-1 matrix as the kernels read it: by column and by row."""

from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from crewplan.compiled import kernel, lean_kernel
from crewplan.optimize.cover.problem import Floats, Indices


class Incidence(NamedTuple):
    """Column costs, with the matrix in compressed column and compressed row form."""

    costs: Floats
    column_starts: Indices
    column_rows: NDArray[np.uint32]  # unsigned, so that kernels skip the test for a negative index
    row_starts: Indices
    row_columns: NDArray[np.uint32]


def zero_one(matrix: Any) -> Any:
    """A copy by columns, with a single 1 wherever the matrix is not zero."""
    ones = sparse.csc_array(matrix, dtype=np.float64, copy=True)
    ones.sum_duplicates()
    ones.eliminate_zeros()
    ones.data[:] = 1.0
    return ones


def incidence_of(costs: ArrayLike, ones: Any) -> Incidence:
    """Index a matrix from `zero_one`, or a part of one, by column and by row."""
    by_column, by_row = ones.tocsc(), ones.tocsr()
    return Incidence(
        np.array(costs, dtype=np.float64),
        by_column.indptr.astype(np.int64),
        by_column.indices.astype(np.uint32),
        by_row.indptr.astype(np.int64),
        by_row.indices.astype(np.uint32),
    )


def times_covered(ones: Any, columns: Indices) -> Indices:
    """By row, how many of these columns cover it."""
    return np.bincount(ones[:, columns].indices, minlength=ones.shape[0])


def without_redundant(costs: Floats, ones: Any, columns: Indices) -> Indices:
    """Remove, costliest first, each column whose rows all have another cover."""
    is_kept = np.ones(len(costs), dtype=np.bool_)
    costliest_first = columns[np.argsort(-costs[columns], kind="stable")]
    _drop_redundant(ones.indptr, ones.indices, ones.shape[0], costliest_first, is_kept)
    return columns[is_kept[columns]]


@kernel
def _drop_redundant(starts: Indices, rows: Indices, num_rows: int, order: Indices, is_kept: NDArray[np.bool_]) -> None:
    covers = np.zeros(num_rows, dtype=np.int64)
    for column in order:
        for row in rows[starts[column] : starts[column + 1]]:
            covers[row] += 1
    for column in order:
        is_kept[column] = False
        for row in rows[starts[column] : starts[column + 1]]:
            is_kept[column] |= covers[row] == 1
        if not is_kept[column]:
            for row in rows[starts[column] : starts[column + 1]]:
                covers[row] -= 1


@lean_kernel
def signed(index: Any) -> int:
    """An unsigned index as Numba's usual integer, which a plain `int()` does not give."""
    return np.int64(index)  # type: ignore[return-value]


# These two are pasted into their callers, because a lean kernel cannot return a view.
@numba.njit(inline="always")
def rows_of(pool: Incidence, column: int) -> NDArray[np.uint32]:
    return pool.column_rows[pool.column_starts[column] : pool.column_starts[column + 1]]


@numba.njit(inline="always")
def columns_of(pool: Incidence, row: int) -> NDArray[np.uint32]:
    return pool.row_columns[pool.row_starts[row] : pool.row_starts[row + 1]]
