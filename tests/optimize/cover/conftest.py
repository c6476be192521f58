import itertools

import numpy as np
import pytest
from scipy import sparse

from crewplan.optimize.cover import CoverProblem
from crewplan.optimize.cover.ga.fitness import Landscape


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def landscape_of():
    """From (cost, rows) for each column."""

    def build(columns, **terms):
        matrix = np.zeros((1 + max(max(rows) for _, rows in columns), len(columns)))
        for number, (_, rows) in enumerate(columns):
            matrix[rows, number] = 1
        return Landscape(CoverProblem([cost for cost, _ in columns], sparse.csc_array(matrix), **terms))

    return build


@pytest.fixture
def random_problem():
    """Synthetic costs and a matrix in which every row has a column."""

    def build(seed, num_rows, num_columns, density):
        rng = np.random.default_rng(seed)
        matrix = rng.random((num_rows, num_columns)) < density
        matrix[np.arange(num_rows), rng.integers(num_columns, size=num_rows)] = True
        return matrix.sum(axis=0) + rng.integers(1, 9, num_columns).astype(float), sparse.csc_array(matrix * 1.0)

    return build


@pytest.fixture
def every_choice():
    """A line of zeros and ones for each subset of the columns."""
    return lambda num_columns: np.array(list(itertools.product((0, 1), repeat=num_columns)))
