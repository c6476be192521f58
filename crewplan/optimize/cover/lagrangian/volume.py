"""Lagrangian multipliers for set covering, by the volume algorithm (Barahona and Anbil, 2000) on a core."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crewplan.compiled import kernel, lean_kernel
from crewplan.optimize.cover.incidence import Incidence, columns_of, incidence_of, rows_of
from crewplan.optimize.cover.problem import Floats, Indices

STEPS_PER_ROUND = 60  # subgradient steps on the core between two passes over all columns, which cost more
CORE_PER_ROW = 5  # columns of least reduced cost per row, as in Caprara, Fischetti and Toth's core
MIN_CORE_PRIMAL = 1e-3  # a column with a larger primal estimate stays in the core
MIN_NORM = 1e-3  # added to the subgradient's squared norm, which may be 0

# The latest solution's weight in the running averages. It falls so that the primal estimate settles.
FIRST_AVERAGING = 0.1
MIN_AVERAGING = 0.01
AVERAGING_HALVED_AFTER = 3  # rounds

# The step size is a share of the multipliers' sum. Most steps fail, so it shrinks more slowly than it grows.
STEP_GROWTH = 1.1  # factor after a step that raises the bound
STEP_DECAY = 0.975  # factor after one that does not
MIN_STEP_SIZE, MAX_STEP_SIZE = 1e-7, 0.1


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
    """Multipliers, reduced costs, primal estimate and lower bound, by a subproblem's own rows and columns."""

    duals: Floats
    reduced_costs: Floats
    primal: Floats  # an estimate of the LP solution
    bound: float


class VolumeState(NamedTuple):
    """The volume algorithm's state between rounds."""

    duals: Floats  # the best so far
    subgradient: Floats  # by row: 1 less its cover by the primal estimate
    primal: Floats


def initial_duals(part: Subproblem) -> Floats:
    """Feasible duals to start from: for each row, the least cost per row among its columns."""
    pool = part.pool
    per_row = pool.costs / np.maximum(np.diff(pool.column_starts), 1)
    return np.minimum.reduceat(per_row[pool.row_columns], pool.row_starts[:-1])


def relax(
    part: Subproblem, duals: Floats, rounds: int, step_size: float, is_over: Callable[[], bool]
) -> LagrangianRelaxation:
    """Improve the multipliers, starting with a step of `step_size`. The bound holds over all of the part's columns."""
    duals, subgradient, primal = duals.copy(), np.zeros(len(duals)), np.zeros(len(part.costs))
    best = _relaxation_at(part, duals, primal)
    reduced_costs = best.reduced_costs
    is_narrow = len(part.costs) <= 2 * CORE_PER_ROW * len(duals)
    in_core = np.full(len(part.costs), is_narrow)
    for number in range(rounds):
        if is_over():
            break
        if not is_narrow:
            in_core = (primal > MIN_CORE_PRIMAL) | (in_core & (reduced_costs < 0))
            in_core[cheapest_by_row(part, reduced_costs, CORE_PER_ROW)] = True
        core = np.flatnonzero(in_core)
        state = VolumeState(duals, subgradient, primal[core])
        averaging = max(FIRST_AVERAGING / (1 + number / AVERAGING_HALVED_AFTER), MIN_AVERAGING)
        step_size = _ascend(part.pool, core, state, step_size, averaging)
        primal[:] = 0
        primal[core] = state.primal
        latest = _relaxation_at(part, duals, primal)
        reduced_costs = latest.reduced_costs
        if latest.bound > best.bound:
            best = latest
    return best


def cheapest_by_row(part: Subproblem, scores: Floats, count: int) -> Indices:
    """The columns that are among the `count` lowest scores of some row."""
    return np.flatnonzero(_mark_cheapest(part.pool, scores, count))


def _relaxation_at(part: Subproblem, duals: Floats, primal: Floats) -> LagrangianRelaxation:
    """The reduced costs and the Lagrangian bound at these multipliers, over all of the part's columns."""
    reduced_costs = part.costs - part.ones.T @ duals
    return LagrangianRelaxation(
        duals.copy(), reduced_costs, primal, float(duals.sum() + np.minimum(reduced_costs, 0).sum())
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
def _lagrangian(pool: Incidence, core: Indices, trial: VolumeState) -> float:
    """Choose the core's columns of negative reduced cost, and return the value of that."""
    value = 0.0
    for row in range(len(trial.duals)):
        value += trial.duals[row]
        trial.subgradient[row] = 1.0
    for place in range(len(core)):
        rows = rows_of(pool, core[place])
        reduced_cost = pool.costs[core[place]]
        for covered in rows:
            reduced_cost -= trial.duals[covered]
        trial.primal[place] = reduced_cost < 0
        if reduced_cost < 0:
            value += reduced_cost
            for covered in rows:
                trial.subgradient[covered] -= 1.0
    return value


@lean_kernel
def _blend(average: Floats, latest: Floats, weight: float) -> None:
    for place in range(len(average)):
        average[place] += weight * (latest[place] - average[place])


@kernel
def _ascend(pool: Incidence, core: Indices, state: VolumeState, step_size: float, averaging: float) -> float:
    """Take one round of steps along the averaged subgradient. Returns the step size to go on with."""
    duals, subgradient = state.duals, state.subgradient
    trial = VolumeState(duals.copy(), subgradient.copy(), state.primal.copy())
    best = _lagrangian(pool, core, trial)
    scale, norm = 0.0, 0.0
    for row in range(len(duals)):
        scale += duals[row]
        norm += subgradient[row] ** 2
    _blend(subgradient, trial.subgradient, averaging if norm > 0 else 1.0)
    _blend(state.primal, trial.primal, averaging if norm > 0 else 1.0)
    for _ in range(STEPS_PER_ROUND):
        norm = MIN_NORM
        for row in range(len(duals)):
            if duals[row] > 0 or subgradient[row] > 0:
                norm += subgradient[row] ** 2
        for row in range(len(duals)):
            trial.duals[row] = max(duals[row] + step_size * scale / norm * subgradient[row], 0.0)
        value = _lagrangian(pool, core, trial)
        _blend(subgradient, trial.subgradient, averaging)
        _blend(state.primal, trial.primal, averaging)
        if value > best:
            best = value
            _blend(duals, trial.duals, 1.0)
            step_size = min(step_size * STEP_GROWTH, MAX_STEP_SIZE)
        else:
            step_size = max(step_size * STEP_DECAY, MIN_STEP_SIZE)
    return step_size
