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


class Walk(NamedTuple):
    weights: Floats  # by row
    raises: Floats  # by row: what its weight gains in each step that it is open
    covers: NDArray[np.int32]  # by row
    owners: NDArray[np.uint32]  # by row: the exclusive or of its chosen columns, which names a sole one
    open_rows: NDArray[np.uint32]  # the first num_open are uncovered
    open_places: NDArray[np.uint32]
    scores: Floats  # by column: the weight that adding it would cover, or that removing it would uncover
    thrifts: Floats  # by column: 1 over its cost
    moved_at: Indices  # by column: the step
    chosen: NDArray[np.uint32]  # the first num_chosen are in
    in_best: NDArray[np.bool_]
    counters: NDArray[np.void]  # one COUNTERS record


def search_below(
    pool: Incidence,
    start: Indices,
    ceiling: float,
    least_gain: float,
    prices: Floats,
    work: float,
    rng: np.random.Generator,
    is_over: Callable[[], bool],
) -> Indices | None:
    """The cheapest cover met that costs at most `ceiling`. Costs are positive; `start` need not be a cover."""
    num_rows, num_columns = len(prices), len(pool.costs)
    raises = np.rint(4 * prices / (prices.mean() or 1)) + 5  # whole numbers, so that scores never drift
    weights = 10 * raises
    entry_weights = np.repeat(weights, np.diff(pool.row_starts))
    walk = Walk(
        weights=weights,
        raises=raises,
        covers=np.zeros(num_rows, dtype=np.int32),
        owners=np.zeros(num_rows, dtype=np.uint32),
        open_rows=np.arange(num_rows, dtype=np.uint32),
        open_places=np.arange(num_rows, dtype=np.uint32),
        scores=np.bincount(pool.row_columns, entry_weights, num_columns).astype(np.float64),
        thrifts=1 / pool.costs,
        moved_at=-10 - rng.permutation(num_columns),
        chosen=np.zeros(num_columns, dtype=np.uint32),
        in_best=np.zeros(num_columns, dtype=np.bool_),
        counters=np.zeros(1, dtype=COUNTERS),
    )
    counters = walk.counters[0]
    counters["num_open"], counters["ceiling"], counters["random"] = num_rows, ceiling, rng.integers(1, 2**63)
    for column in start:
        _add(pool, walk, column)
    while counters["work"] < work and not is_over():
        _walk(pool, walk, least_gain, int(min(work + 1, counters["work"] + WORK_PER_SLICE)))
    return np.flatnonzero(walk.in_best) if walk.in_best.any() else None


@lean_kernel
def _draw(walk: Walk, count: int) -> int:
    """A number below `count`, from a linear congruential generator."""
    counters = walk.counters[0]
    counters["random"] = counters["random"] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (signed(counters["random"] >> np.uint64(33)) * count) >> 31


@lean_kernel
def _shift_scores(pool: Incidence, walk: Walk, row: int, change: float) -> None:
    columns = columns_of(pool, row)
    for column in columns:
        walk.scores[column] += change
    walk.counters[0]["work"] += len(columns)


@lean_kernel
def _add(pool: Incidence, walk: Walk, column: int) -> None:
    counters, gain = walk.counters[0], walk.scores[column]
    rows = rows_of(pool, column)
    for row in rows:
        if walk.covers[row] == 0:
            counters["num_open"] -= 1
            last, place = walk.open_rows[counters["num_open"]], walk.open_places[row]
            walk.open_rows[place], walk.open_places[last] = last, place
            _shift_scores(pool, walk, row, -walk.weights[row])
        elif walk.covers[row] == 1:
            walk.scores[walk.owners[row]] -= walk.weights[row]
        walk.covers[row] += 1
        walk.owners[row] ^= column
    walk.scores[column], walk.moved_at[column] = gain, counters["step"]
    walk.chosen[counters["num_chosen"]] = column
    counters["num_chosen"] += 1
    counters["cost"] += pool.costs[column]
    counters["last_added"] = column
    counters["work"] += 4 * len(rows)


@lean_kernel
def _remove(pool: Incidence, walk: Walk, place: int) -> None:
    counters, column = walk.counters[0], walk.chosen[place]
    loss = walk.scores[column]
    rows = rows_of(pool, column)
    for row in rows:
        walk.covers[row] -= 1
        walk.owners[row] ^= column
        if walk.covers[row] == 0:
            walk.open_rows[counters["num_open"]], walk.open_places[row] = row, counters["num_open"]
            counters["num_open"] += 1
            _shift_scores(pool, walk, row, walk.weights[row])
        elif walk.covers[row] == 1:
            walk.scores[walk.owners[row]] += walk.weights[row]
    walk.scores[column], walk.moved_at[column] = loss, counters["step"]
    counters["num_chosen"] -= 1
    walk.chosen[place] = walk.chosen[counters["num_chosen"]]
    counters["cost"] -= pool.costs[column]
    counters["work"] += 4 * len(rows)


@lean_kernel
def _least_missed(walk: Walk) -> int:
    """The place of the chosen column that uncovers least weight for its cost, sparing the one just added."""
    counters = walk.counters[0]
    best, best_loss, best_step = 0, np.inf, 0
    for place in range(counters["num_chosen"]):
        column = walk.chosen[place]
        loss = walk.scores[column] * walk.thrifts[column]
        if loss <= best_loss and column != counters["last_added"]:  # noqa: SIM102
            if loss < best_loss or walk.moved_at[column] < best_step:
                best, best_loss, best_step = place, loss, walk.moved_at[column]
    counters["work"] += counters["num_chosen"]
    return best


@lean_kernel
def _most_wanted(pool: Incidence, walk: Walk, row: int) -> int:
    """The open row's column that covers most weight for its cost, passing over those just removed."""
    columns = columns_of(pool, row)
    recent = walk.counters[0]["step"] - 2 - _draw(walk, 3)
    best, best_gain = columns[_draw(walk, len(columns))], -1.0
    for column in columns:
        gain = walk.scores[column] * walk.thrifts[column]
        if gain >= best_gain and walk.moved_at[column] < recent:  # noqa: SIM102
            if gain > best_gain or walk.moved_at[column] < walk.moved_at[best]:
                best, best_gain = column, gain
    walk.counters[0]["work"] += len(columns) + 50
    return signed(best)


@lean_kernel
def _walk(pool: Incidence, walk: Walk, least_gain: float, until_work: int) -> None:
    counters = walk.counters[0]
    while counters["work"] < until_work:
        counters["step"] += 1
        if counters["num_open"] == 0 and counters["cost"] <= counters["ceiling"]:
            counters["ceiling"] = counters["cost"] - least_gain
            for column in range(len(walk.in_best)):
                walk.in_best[column] = False
            for place in range(counters["num_chosen"]):
                walk.in_best[walk.chosen[place]] = True
        if counters["num_open"] == 0 or (counters["cost"] > counters["ceiling"] and counters["num_chosen"] > 0):
            _remove(pool, walk, _least_missed(walk))
            continue
        _add(pool, walk, _most_wanted(pool, walk, walk.open_rows[_draw(walk, counters["num_open"])]))
        while counters["cost"] > counters["ceiling"] and counters["num_chosen"] > 0:
            _remove(pool, walk, _least_missed(walk))
        for row in walk.open_rows[: counters["num_open"]]:
            walk.weights[row] += walk.raises[row]
            _shift_scores(pool, walk, row, walk.raises[row])
