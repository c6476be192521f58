"""Row prices for a covering problem, by the volume algorithm (Barahona and Anbil, 2000) on a core of columns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crewplan.compiled import kernel, lean_kernel
from crewplan.optimize.cover.incidence import Incidence, columns_of, incidence_of, rows_of
from crewplan.optimize.cover.problem import Floats, Indices

STEPS_PER_ROUND = 60
CORE_PER_ROW = 5


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Some rows and columns of a covering problem, with their numbers in the whole."""

    costs: Floats
    ones: Any
    rows: Indices
    columns: Indices  # ascending

    @cached_property
    def pool(self) -> Incidence:
        return incidence_of(self.costs, self.ones)

    def with_columns(self, places: Indices) -> "Subproblem":
        return Subproblem(self.costs[places], self.ones[:, places], self.rows, self.columns[places])

    def with_rows(self, places: Indices) -> "Subproblem":
        """These rows, and the columns that cover any of them."""
        part = Subproblem(self.costs, self.ones[places], self.rows[places], self.columns)
        return part.with_columns(np.flatnonzero(np.diff(part.ones.indptr)))


class LagrangianRelaxation(NamedTuple):
    """By a part's own rows and columns."""

    prices: Floats
    reduced_costs: Floats
    shares: Floats  # an estimate of the LP solution
    bound: float


class Ascent(NamedTuple):
    """The volume algorithm between rounds."""

    prices: Floats  # the best so far
    shortfalls: Floats  # by row: 1 less its cover by the shares
    shares: Floats


def initial_duals(part: Subproblem) -> Floats:
    """Each row's least cost a row among its columns, which no column's cost falls short of."""
    pool = part.pool
    per_row = pool.costs / np.maximum(np.diff(pool.column_starts), 1)
    return np.minimum.reduceat(per_row[pool.row_columns], pool.row_starts[:-1])


def relax(
    part: Subproblem, prices: Floats, rounds: int, pace: float, is_over: Callable[[], bool]
) -> LagrangianRelaxation:
    """Improve the prices. `pace` is the first step's length; the bound holds over all of the part's columns."""
    prices, shortfalls, shares = prices.copy(), np.zeros(len(prices)), np.zeros(len(part.costs))
    best = _price(part, prices, shares)
    reduced_costs = best.reduced_costs
    is_narrow = len(part.costs) <= 2 * CORE_PER_ROW * len(prices)
    in_core = np.full(len(part.costs), is_narrow)
    for number in range(rounds):
        if is_over():
            break
        if not is_narrow:
            in_core = (shares > 1e-3) | (in_core & (reduced_costs < 0))
            in_core[cheapest_by_row(part, reduced_costs, CORE_PER_ROW)] = True
        core = np.flatnonzero(in_core)
        ascent = Ascent(prices, shortfalls, shares[core])
        memory = max(0.1 / (1 + number / 3), 0.01)
        pace = _ascend(part.pool, core, ascent, pace, memory)
        shares[:] = 0
        shares[core] = ascent.shares
        priced = _price(part, prices, shares)
        reduced_costs = priced.reduced_costs
        if priced.bound > best.bound:
            best = priced
    return best


def cheapest_by_row(part: Subproblem, scores: Floats, count: int) -> Indices:
    """The columns that are among the `count` lowest scores of some row."""
    return np.flatnonzero(_mark_cheapest(part.pool, scores, count))


def _price(part: Subproblem, prices: Floats, shares: Floats) -> LagrangianRelaxation:
    reduced_costs = part.costs - part.ones.T @ prices
    return LagrangianRelaxation(
        prices.copy(), reduced_costs, shares, float(prices.sum() + np.minimum(reduced_costs, 0).sum())
    )


@kernel
def _mark_cheapest(pool: Incidence, scores: Floats, count: int) -> NDArray[np.bool_]:
    is_marked = np.zeros(len(scores), dtype=np.bool_)
    leaders = np.empty(count + 1, dtype=np.uint32)
    for row in range(len(pool.row_starts) - 1):
        size, worst = 0, np.inf
        for column in columns_of(pool, row):
            if scores[column] < worst:
                place = size
                while place > 0 and scores[leaders[place - 1]] > scores[column]:
                    leaders[place] = leaders[place - 1]
                    place -= 1
                leaders[place] = column
                size = min(size + 1, count)
                if size == count:
                    worst = scores[leaders[count - 1]]
        for place in range(size):
            is_marked[leaders[place]] = True
    return is_marked


@lean_kernel
def _lagrangian(pool: Incidence, core: Indices, trial: Ascent) -> float:
    """Choose the core's columns of negative reduced cost, and return the value of that."""
    value = 0.0
    for row in range(len(trial.prices)):
        value += trial.prices[row]
        trial.shortfalls[row] = 1.0
    for place in range(len(core)):
        rows = rows_of(pool, core[place])
        reduced_cost = pool.costs[core[place]]
        for covered in rows:
            reduced_cost -= trial.prices[covered]
        trial.shares[place] = reduced_cost < 0
        if reduced_cost < 0:
            value += reduced_cost
            for covered in rows:
                trial.shortfalls[covered] -= 1.0
    return value


@lean_kernel
def _blend(average: Floats, latest: Floats, weight: float) -> None:
    for place in range(len(average)):
        average[place] += weight * (latest[place] - average[place])


@kernel
def _ascend(pool: Incidence, core: Indices, ascent: Ascent, pace: float, memory: float) -> float:
    """One round of steps along the averaged shortfalls. Returns the pace to go on with."""
    prices, shortfalls = ascent.prices, ascent.shortfalls
    trial = Ascent(prices.copy(), shortfalls.copy(), ascent.shares.copy())
    best = _lagrangian(pool, core, trial)
    scale, norm = 0.0, 0.0
    for row in range(len(prices)):
        scale += prices[row]
        norm += shortfalls[row] ** 2
    _blend(shortfalls, trial.shortfalls, memory if norm > 0 else 1.0)
    _blend(ascent.shares, trial.shares, memory if norm > 0 else 1.0)
    for _ in range(STEPS_PER_ROUND):
        norm = 1e-3
        for row in range(len(prices)):
            if prices[row] > 0 or shortfalls[row] > 0:
                norm += shortfalls[row] ** 2
        for row in range(len(prices)):
            trial.prices[row] = max(prices[row] + pace * scale / norm * shortfalls[row], 0.0)
        value = _lagrangian(pool, core, trial)
        _blend(shortfalls, trial.shortfalls, memory)
        _blend(ascent.shares, trial.shares, memory)
        if value > best:
            best = value
            _blend(prices, trial.prices, 1.0)
            pace = min(pace * 1.1, 0.1)
        else:
            pace = max(pace * 0.975, 1e-7)
    return pace
