"""What a covering method is given, and what it hands back."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crewplan.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


class NoCoverError(InputError):
    """No partition, or no cover within the limits: either none exists or the search ended first."""


@dataclass(frozen=True, eq=False)
class Balance:
    """The data for balancing work among bases: the third term of Zeren and Özkol's equation 3."""

    bases: ArrayLike  # by column: its base's number
    durations: ArrayLike  # by column, in the unit of the costs
    shares: ArrayLike  # by base: its crew, as a count or a share


@dataclass(frozen=True, eq=False)
class CoverProblem:
    """Choose columns so that every row is covered. Costs are not negative, and every row has a column."""

    costs: ArrayLike
    matrix: Any  # SciPy sparse, rows by columns; any entry other than zero covers
    partition: bool = False
    overcover_costs: ArrayLike | None = None  # by row, for each cover after the first
    overcover_limits: ArrayLike | None = None  # by row: most extra covers plus seat use; inf for no limit
    seat_use: Any = None  # SciPy sparse, rows by columns: the seats that a column takes without covering the row
    balance: Balance | None = None  # only `zeren` steers by it


class Milestone(NamedTuple):
    """The best cover at one moment. Generation 0 is the first population."""

    generation: int
    seconds: float
    fitness: float
    overcovers: int
    cost: float


@dataclass(frozen=True, eq=False)
class CoverSearch:
    """How to search. Without `iterations`, a search also stops when progress stalls."""

    seed: int = 0
    seconds: float | None = None
    iterations: int | None = None  # generations; for `exact`, branch and bound nodes
    interrupt: threading.Event = field(default_factory=threading.Event)
    on_improvement: Callable[[Milestone], None] | None = None
    start: ArrayLike | None = None  # columns to start from; they need not cover every row
    perturbation: Literal["none", "single", "multiple"] = "single"
    replacement: Literal["elitist", "generational", "steady_state"] = "elitist"
    threads: int | None = None  # only `hybrid` uses more than one


@dataclass(frozen=True, eq=False)
class CoverResult:
    """The best cover found."""

    columns: Indices  # ascending, counted from 0
    cost: float  # of the columns alone
    fitness: float  # with the over-cover, limit and balance penalties
    lower_bound: float | None  # proven, on the fitness of any cover from these columns
    is_optimal: bool
    history: tuple[Milestone, ...]  # each improvement, then the last generation
    overcovers: int = 0  # covers after the first, over all rows
    excess: int = 0  # seats over `overcover_limits`; only the papers' GAs can leave any
