"""The operators that look at rows: the first population, repair and perturbation."""

import numpy as np

from crewplan.compiled import kernel, lean_kernel
from crewplan.optimize.cover.ga.fitness import Landscape, Tally, Terms, fitness_of, flip, seats_free
from crewplan.optimize.cover.incidence import Incidence, columns_of, rows_of, signed, without_redundant
from crewplan.optimize.cover.problem import Floats, Indices

NONE = -1
RANDOM_GENES_COVER = 0.1  # share of the rows, on average: sparse, since the correction never removes a column
MIN_RELATIVE_GAIN = 1e-13  # share of the fitness: a smaller gain is rounding from the flips


def random_cover(landscape: Landscape, rng: np.random.Generator) -> Indices:
    """A random cover: each row that is still uncovered draws one of its columns (Zeren and Özkol, section 4.4)."""
    tally = landscape.unpack(np.zeros(0, dtype=np.int64))
    _cover_at_random(landscape.pool, landscape.terms, tally, rng.random(landscape.num_rows))
    return np.flatnonzero(tally.is_chosen)


def corrected_random_genes(landscape: Landscape, rng: np.random.Generator) -> Indices:
    """Kornilakis and Stamatopoulos's first population: sparse random genes, corrected to a cover."""
    chance = max(RANDOM_GENES_COVER * landscape.num_rows / max(landscape.ones.nnz, 1), 1 / (landscape.num_columns + 1))
    return correct(landscape, np.flatnonzero(rng.random(landscape.num_columns) < chance))


def correct(landscape: Landscape, columns: Indices) -> Indices:
    """Kornilakis and Stamatopoulos's correction: add cheap columns that cover much that is new and little else."""
    tally = landscape.unpack(columns)
    _cover_greedily(landscape.pool, landscape.terms, tally, count_overcover_cost=True)
    return np.flatnonzero(tally.is_chosen)


def make_feasible(landscape: Landscape, columns: Indices) -> Indices:
    """Beasley and Chu's feasibility operator: add by cost for each new row, then drop what is redundant."""
    tally = landscape.unpack(columns)
    _cover_greedily(landscape.pool, landscape.terms, tally, count_overcover_cost=False)
    return without_redundant(landscape.pool.costs, landscape.ones, np.flatnonzero(tally.is_chosen))


def perturb(landscape: Landscape, columns: Indices, groups: Indices | None = None) -> Indices:
    """Zeren and Özkol, section 4.6: take columns out, cover their rows with others, and keep that if it is fitter.

    Each line of `groups` is taken out together; by default, each column by itself.
    """
    tally = landscape.unpack(columns)
    _perturb(landscape.pool, landscape.terms, tally, np.array(columns[:, None] if groups is None else groups))
    return np.flatnonzero(tally.is_chosen)


def linked_groups(landscape: Landscape, columns: Indices, size: int, rng: np.random.Generator) -> Indices:
    """For each column of a cover, a group of `size` of them that share rows with other columns of the pool.

    Columns with no such link cannot be replaced together any better than one by one.
    """
    pool, tally = landscape.pool, landscape.unpack(columns)
    columns = columns[np.diff(pool.column_starts)[columns] > 0]

    def draw(starts: Indices, entries: np.ndarray, among: Indices) -> Indices:
        return entries[rng.integers(starts[among], starts[among + 1])].astype(np.int64)

    members = [columns]
    for _ in range(size - 1):
        bridges = draw(pool.row_starts, pool.row_columns, draw(pool.column_starts, pool.column_rows, members[-1]))
        rows = draw(pool.column_starts, pool.column_rows, bridges)
        members.append(np.where(tally.covers[rows] == 1, tally.owners[rows], rng.permutation(columns)))
    groups = np.sort(np.column_stack(members), axis=1)
    return groups[(np.diff(groups, axis=1) > 0).all(axis=1)]


@kernel
def _cover_at_random(pool: Incidence, terms: Terms, tally: Tally, draws: Floats) -> None:
    for row in range(len(draws)):
        if tally.covers[row] == 0:
            choices = columns_of(pool, row)
            flip(pool, terms, tally, signed(choices[int(draws[row] * len(choices))]))


@lean_kernel
def _penalty(pool: Incidence, terms: Terms, tally: Tally, column: int) -> float:
    """What adding the column would cost in over-covers and breached limits."""
    penalty = 0.0
    for row in rows_of(pool, column):
        if tally.covers[row] > 0:
            penalty += terms.overcover_costs[row] + terms.breach_cost * (seats_free(terms, tally, row) < 1)
    for entry in range(terms.seat_starts[column], terms.seat_starts[column + 1]):
        free = max(seats_free(terms, tally, terms.seat_rows[entry]), 0)
        penalty += terms.breach_cost * max(terms.seat_counts[entry] - free, 0)
    return penalty


@lean_kernel
def _best_column(
    pool: Incidence, terms: Terms, tally: Tally, row: int, banned: Indices, count_overcover_cost: bool
) -> int:
    """The first column of an uncovered row with the least cost for each uncovered row that it covers.

    When `count_overcover_cost`, penalties count as cost, and a tie goes to the column with the fewest covered rows.
    """
    best, best_ratio, best_repeats = NONE, np.inf, 0
    for candidate in columns_of(pool, row):
        column = signed(candidate)
        rows = rows_of(pool, column)
        if pool.costs[column] / len(rows) > best_ratio:
            continue
        new = 0
        for other in rows:
            new += tally.covers[other] == 0
        ratio = pool.costs[column] / new
        if count_overcover_cost and ratio <= best_ratio:
            ratio += _penalty(pool, terms, tally, column) / new
        is_better = ratio < best_ratio or (
            count_overcover_cost and ratio == best_ratio and len(rows) - new < best_repeats
        )
        for removed in banned:
            is_better &= removed != column
        if is_better:
            best, best_ratio, best_repeats = column, ratio, len(rows) - new
    return best


@kernel
def _cover_greedily(pool: Incidence, terms: Terms, tally: Tally, count_overcover_cost: bool) -> None:
    for row in range(len(tally.covers)):
        if tally.covers[row] == 0:
            flip(pool, terms, tally, _best_column(pool, terms, tally, row, tally.covers[:0], count_overcover_cost))


@kernel
def _perturb(pool: Incidence, terms: Terms, tally: Tally, groups: Indices) -> None:
    added = np.empty(len(tally.covers), dtype=np.int64)
    for group in groups:
        is_present = True
        for column in group:
            is_present &= tally.is_chosen[column]
        if is_present:
            _try_without(pool, terms, tally, group, added)


@lean_kernel
def _try_without(pool: Incidence, terms: Terms, tally: Tally, group: Indices, added: Indices) -> None:
    before = fitness_of(terms, tally)
    for column in group:
        flip(pool, terms, tally, column)
    num_added, is_covered = 0, True
    for column in group:
        for row in rows_of(pool, column):
            if is_covered and tally.covers[row] == 0:
                substitute = _best_column(pool, terms, tally, signed(row), group, False)
                is_covered = substitute != NONE
                if is_covered:
                    flip(pool, terms, tally, substitute)
                    added[num_added] = substitute
                    num_added += 1
    if not is_covered or fitness_of(terms, tally) >= before * (1 - MIN_RELATIVE_GAIN):
        for column in added[:num_added]:
            flip(pool, terms, tally, column)
        for column in group:
            flip(pool, terms, tally, column)
