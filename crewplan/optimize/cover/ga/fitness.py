"""The papers' fitness (Zeren and Özkol's equation 3), kept up to date as genes flip.

A chromosome is stored as the ascending array of the genes that are 1.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crewplan.compiled import kernel, lean_kernel
from crewplan.optimize.cover.incidence import Incidence, incidence_of, rows_of, zero_one
from crewplan.optimize.cover.problem import Balance, CoverProblem, Floats, Indices

TOTALS = np.dtype([("cost", "f8"), ("overcover_cost", "f8"), ("overcovers", "i8"), ("excess", "i8")])
NO_LIMIT = 2**40  # seats: stands for infinity in an integer array


class Terms(NamedTuple):
    """Everything in the fitness besides the columns' costs."""

    overcover_costs: Floats
    limits: Indices
    breach_cost: float  # of a seat over a limit, or an over-cover in a partition
    seat_starts: Indices
    seat_rows: Indices
    seat_counts: Indices
    bases: Indices
    durations: Floats
    shares: Floats


class Tally(NamedTuple):
    """One chromosome's running counts, from which its fitness follows."""

    is_chosen: NDArray[np.bool_]
    covers: Indices  # by row
    owners: Indices  # by row: the sum of the chosen columns that cover it, which names a sole one
    seats: Indices  # by row
    loads: Floats  # by base
    totals: NDArray[np.void]  # one TOTALS record


@dataclass(frozen=True, eq=False)
class Individual:
    """A cover and its fitness. Lower is fitter."""

    columns: Indices
    fitness: float
    cost: float
    overcovers: int = 0
    excess: int = 0


class Landscape:
    """A covering problem as the arrays that the fitness kernels read."""

    def __init__(self, problem: CoverProblem) -> None:
        self.ones = zero_one(problem.matrix)
        self.num_rows, self.num_columns = self.ones.shape
        self.pool = incidence_of(problem.costs, self.ones)
        self.terms = self._terms(problem)

    def unpack(self, columns: Indices) -> Tally:
        """The tally of these columns."""
        covers, owners, seats = np.zeros((3, self.num_rows), dtype=np.int64)
        is_chosen = np.zeros(self.num_columns, dtype=np.bool_)
        tally = Tally(is_chosen, covers, owners, seats, np.zeros(len(self.terms.shares)), np.zeros(1, dtype=TOTALS))
        flip_all(self.pool, self.terms, tally, np.array(columns, dtype=np.int64))
        return tally

    def rate(self, columns: Indices) -> Individual:
        """Evaluate a cover from scratch, so that its fitness does not depend on the flips that led to it."""
        tally = self.unpack(columns)
        totals = tally.totals[0]
        fitness = fitness_of(self.terms, tally)
        return Individual(columns, fitness, float(totals["cost"]), int(totals["overcovers"]), int(totals["excess"]))

    def _terms(self, problem: CoverProblem) -> Terms:
        charges = np.full(self.num_rows, 0 if problem.overcover_costs is None else problem.overcover_costs, np.float64)
        limits = np.full(self.num_rows, np.inf if problem.overcover_limits is None else problem.overcover_limits)
        seats = sparse.csc_array(self.ones.shape if problem.seat_use is None else problem.seat_use)
        nowhere = np.zeros(self.num_columns)
        balance = problem.balance or Balance(nowhere, nowhere, [1])
        durations, crew = np.array(balance.durations, dtype=np.float64), np.array(balance.shares, dtype=np.float64)
        # Costlier than a whole cover, so that no saving ever pays for a breach.
        max_column_cost = (self.pool.costs + self.ones.T @ charges + durations).max(initial=0)
        breach_cost = float(self.num_rows * max_column_cost) + 1
        return Terms(
            charges + (breach_cost if problem.partition else 0),
            np.clip(limits, 0, NO_LIMIT).astype(np.int64),
            breach_cost,
            seats.indptr.astype(np.int64),
            seats.indices.astype(np.int64),
            seats.data.astype(np.int64),
            np.array(balance.bases, dtype=np.int64),
            durations,
            crew / (crew.sum() or 1),
        )


@lean_kernel
def seats_free(terms: Terms, tally: Tally, row: int) -> int:
    """The seats left under the row's limit; negative when it is over."""
    return terms.limits[row] - tally.seats[row] - max(tally.covers[row] - 1, 0)


@lean_kernel
def flip(pool: Incidence, terms: Terms, tally: Tally, column: int) -> None:
    """Add the column if it is out, and remove it if it is in."""
    step = -1 if tally.is_chosen[column] else 1
    tally.is_chosen[column] = step == 1
    totals = tally.totals[0]
    totals["cost"] += step * pool.costs[column]
    tally.loads[terms.bases[column]] += step * terms.durations[column]
    for row in rows_of(pool, column):
        if max(tally.covers[row], tally.covers[row] + step) > 1:
            free = seats_free(terms, tally, row)
            totals["excess"] += max(step - free, 0) - max(-free, 0)
            totals["overcovers"] += step
            totals["overcover_cost"] += step * terms.overcover_costs[row]
        tally.covers[row] += step
        tally.owners[row] += step * column
    for entry in range(terms.seat_starts[column], terms.seat_starts[column + 1]):
        deadhead_row, taken = terms.seat_rows[entry], step * terms.seat_counts[entry]
        free = seats_free(terms, tally, deadhead_row)
        totals["excess"] += max(taken - free, 0) - max(-free, 0)
        tally.seats[deadhead_row] += taken


@kernel
def flip_all(pool: Incidence, terms: Terms, tally: Tally, columns: Indices) -> None:
    for column in columns:
        flip(pool, terms, tally, column)


@lean_kernel
def fitness_of(terms: Terms, tally: Tally) -> float:
    """Column cost plus the over-cover, base imbalance and seat penalties."""
    totals = tally.totals[0]
    work = 0.0
    for load in tally.loads:
        work += load
    imbalance = 0.0
    if work > 0:
        for base in range(len(tally.loads)):
            imbalance += tally.loads[base] * abs(tally.loads[base] / work - terms.shares[base])
    return totals["cost"] + totals["overcover_cost"] + imbalance + terms.breach_cost * totals["excess"]
