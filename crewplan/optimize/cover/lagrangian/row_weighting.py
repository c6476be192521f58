"""Row-weighting local search: swap columns within a cost ceiling, while rows left uncovered weigh ever more."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crewplan.compiled import lean_kernel
from crewplan.optimize.cover.incidence import Incidence, columns_of, rows_of, signed
from crewplan.optimize.cover.problem import Floats, Indices

WORK_PER_SLICE = 10_000_000  # entries visited between looks at the clock
STEP_WORK = 50  # what a step costs besides, in entries
ROW_WORK = 4  # what updating one row's counts costs, in entries
BASE_INCREMENT = 5  # weight that any uncovered row gains in a step
DUAL_INCREMENT = 4  # further weight for a row of mean multiplier, so that costly rows are covered sooner
INITIAL_WEIGHT = 10  # increments, so that the first steps do not swamp the multipliers
MIN_TABU_TENURE = 2  # steps before a removed column may return, against cycling
TABU_TENURES = 3  # how many tenures, from the least up, are drawn from
LONG_AGO = -10  # a step early enough that no column starts tabu
COUNTERS = np.dtype(
    [
        ("num_chosen", "i8"),
        ("num_open", "i8"),
        ("step", "i8"),
        ("work", "i8"),
        ("last_added", "i8"),
        ("cost", "f8"),
        ("ceiling", "f8"),
        ("random", "u8"),
    ]
)


class WeightingState(NamedTuple):
    """The row-weighting search's current solution, weights and scores."""

    weights: Floats  # by row
    increments: Floats  # by row: what its weight gains in each step that it is open
    covers: NDArray[np.int32]  # by row
    owners: NDArray[np.uint32]  # by row: the exclusive or of its chosen columns, which names a sole one
    open_rows: NDArray[np.uint32]  # the first num_open are uncovered
    open_places: NDArray[np.uint32]
    scores: Floats  # by column: the weight that adding it would cover, or that removing it would uncover
    inverse_costs: Floats  # by column: 1 over its cost
    moved_at: Indices  # by column: the step
    chosen: NDArray[np.uint32]  # the first num_chosen are in
    in_best: NDArray[np.bool_]
    counters: NDArray[np.void]  # one COUNTERS record


def search_below(
    pool: Incidence,
    start: Indices,
    ceiling: float,
    least_gain: float,
    duals: Floats,
    work: float,
    rng: np.random.Generator,
    is_over: Callable[[], bool],
) -> Indices | None:
    """The cheapest cover met that costs at most `ceiling`. Costs are positive; `start` need not be a cover."""
    num_rows, num_columns = len(duals), len(pool.costs)
    # Whole numbers, so that scores never drift.
    increments = np.rint(DUAL_INCREMENT * duals / (duals.mean() or 1)) + BASE_INCREMENT
    weights = INITIAL_WEIGHT * increments
    entry_weights = np.repeat(weights, np.diff(pool.row_starts))
    state = WeightingState(
        weights=weights,
        increments=increments,
        covers=np.zeros(num_rows, dtype=np.int32),
        owners=np.zeros(num_rows, dtype=np.uint32),
        open_rows=np.arange(num_rows, dtype=np.uint32),
        open_places=np.arange(num_rows, dtype=np.uint32),
        scores=np.bincount(pool.row_columns, entry_weights, num_columns).astype(np.float64),
        inverse_costs=1 / pool.costs,
        moved_at=LONG_AGO - rng.permutation(num_columns),
        chosen=np.zeros(num_columns, dtype=np.uint32),
        in_best=np.zeros(num_columns, dtype=np.bool_),
        counters=np.zeros(1, dtype=COUNTERS),
    )
    counters = state.counters[0]
    counters["num_open"], counters["ceiling"], counters["random"] = num_rows, ceiling, rng.integers(1, 2**63)
    for column in start:
        _add(pool, state, column)
    while counters["work"] < work and not is_over():
        _search(pool, state, least_gain, int(min(work + 1, counters["work"] + WORK_PER_SLICE)))
    return np.flatnonzero(state.in_best) if state.in_best.any() else None


@lean_kernel
def _draw(state: WeightingState, count: int) -> int:
    """A number below `count`, from a linear congruential generator."""
    counters = state.counters[0]
    counters["random"] = counters["random"] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (signed(counters["random"] >> np.uint64(33)) * count) >> 31


@lean_kernel
def _shift_scores(pool: Incidence, state: WeightingState, row: int, change: float) -> None:
    columns = columns_of(pool, row)
    for column in columns:
        state.scores[column] += change
    state.counters[0]["work"] += len(columns)


@lean_kernel
def _add(pool: Incidence, state: WeightingState, column: int) -> None:
    counters, gain = state.counters[0], state.scores[column]
    rows = rows_of(pool, column)
    for row in rows:
        if state.covers[row] == 0:
            counters["num_open"] -= 1
            last, place = state.open_rows[counters["num_open"]], state.open_places[row]
            state.open_rows[place], state.open_places[last] = last, place
            _shift_scores(pool, state, row, -state.weights[row])
        elif state.covers[row] == 1:
            state.scores[state.owners[row]] -= state.weights[row]
        state.covers[row] += 1
        state.owners[row] ^= column
    state.scores[column], state.moved_at[column] = gain, counters["step"]
    state.chosen[counters["num_chosen"]] = column
    counters["num_chosen"] += 1
    counters["cost"] += pool.costs[column]
    counters["last_added"] = column
    counters["work"] += ROW_WORK * len(rows)


@lean_kernel
def _remove(pool: Incidence, state: WeightingState, place: int) -> None:
    counters, column = state.counters[0], state.chosen[place]
    loss = state.scores[column]
    rows = rows_of(pool, column)
    for row in rows:
        state.covers[row] -= 1
        state.owners[row] ^= column
        if state.covers[row] == 0:
            state.open_rows[counters["num_open"]], state.open_places[row] = row, counters["num_open"]
            counters["num_open"] += 1
            _shift_scores(pool, state, row, state.weights[row])
        elif state.covers[row] == 1:
            state.scores[state.owners[row]] += state.weights[row]
    state.scores[column], state.moved_at[column] = loss, counters["step"]
    counters["num_chosen"] -= 1
    state.chosen[place] = state.chosen[counters["num_chosen"]]
    counters["cost"] -= pool.costs[column]
    counters["work"] += ROW_WORK * len(rows)


@lean_kernel
def _best_to_remove(state: WeightingState) -> int:
    """The place of the chosen column that uncovers least weight for its cost, sparing the one just added."""
    counters = state.counters[0]
    best, best_loss, best_step = 0, np.inf, 0
    for place in range(counters["num_chosen"]):
        column = state.chosen[place]
        loss = state.scores[column] * state.inverse_costs[column]
        if loss <= best_loss and column != counters["last_added"]:  # noqa: SIM102
            if loss < best_loss or state.moved_at[column] < best_step:
                best, best_loss, best_step = place, loss, state.moved_at[column]
    counters["work"] += counters["num_chosen"]
    return best


@lean_kernel
def _best_to_add(pool: Incidence, state: WeightingState, row: int) -> int:
    """The open row's column that covers most weight for its cost, passing over those just removed."""
    columns = columns_of(pool, row)
    recent = state.counters[0]["step"] - MIN_TABU_TENURE - _draw(state, TABU_TENURES)
    best, best_gain = columns[_draw(state, len(columns))], -1.0
    for column in columns:
        gain = state.scores[column] * state.inverse_costs[column]
        if gain >= best_gain and state.moved_at[column] < recent:  # noqa: SIM102
            if gain > best_gain or state.moved_at[column] < state.moved_at[best]:
                best, best_gain = column, gain
    state.counters[0]["work"] += len(columns) + STEP_WORK
    return signed(best)


@lean_kernel
def _search(pool: Incidence, state: WeightingState, least_gain: float, until_work: int) -> None:
    """Add and remove columns until `until_work`, recording each cover within the ceiling and then lowering it."""
    counters = state.counters[0]
    while counters["work"] < until_work:
        counters["step"] += 1
        if counters["num_open"] == 0 and counters["cost"] <= counters["ceiling"]:
            counters["ceiling"] = counters["cost"] - least_gain
            for column in range(len(state.in_best)):
                state.in_best[column] = False
            for place in range(counters["num_chosen"]):
                state.in_best[state.chosen[place]] = True
        if counters["num_open"] == 0 or (counters["cost"] > counters["ceiling"] and counters["num_chosen"] > 0):
            _remove(pool, state, _best_to_remove(state))
            continue
        _add(pool, state, _best_to_add(pool, state, state.open_rows[_draw(state, counters["num_open"])]))
        while counters["cost"] > counters["ceiling"] and counters["num_chosen"] > 0:
            _remove(pool, state, _best_to_remove(state))
        for row in state.open_rows[: counters["num_open"]]:
            state.weights[row] += state.increments[row]
            _shift_scores(pool, state, row, state.increments[row])
