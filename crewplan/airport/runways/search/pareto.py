"""Keeping the non-dominated schedules, and picking one by Zhou and Jiang's weighted method (section 3.2)."""

import time
from collections.abc import Callable, Sequence
from math import inf

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crewplan.airport.runways.search.arrays import Floats
from crewplan.airport.runways.search.schedules import Schedule

MAX_OPTIONS = 30  # schedules on the front: few enough for a planner to compare
MIN_RANGE = 1e-12  # against division by zero when all schedules tie in an objective


def merits(objectives: ArrayLike) -> Floats:
    """Normalise each objective to 1 - y² / Σy². A row is a schedule.

    This is their matrix 29, which is not their formula 28.
    """
    squares = np.square(np.asarray(objectives, np.float64))
    totals = squares.sum(axis=0)
    return 1 - squares / np.where(totals > 0, totals, 1)


def scores(objectives: ArrayLike, weights: Sequence[float]) -> Floats:
    """Each schedule's weighted score (equation 30). The highest is best."""
    return merits(objectives) @ np.array(weights) / sum(weights)


def non_dominated(objectives: Floats) -> NDArray[np.intp]:
    """The rows that no other row matches or beats in every column. Of equal rows, the first."""
    is_as_good = (objectives[:, None] <= objectives[None]).all(axis=2)
    return np.flatnonzero(~(is_as_good & (~is_as_good.T | np.triu(is_as_good, 1))).any(axis=0))


class Front:
    """The best legal schedules offered so far, cheapest first. With no weights only cost counts, and one is kept."""

    def __init__(self, weights: Sequence[float] | None, first_come_cost: float = inf) -> None:
        self.weights, self.first_come_cost = weights, first_come_cost
        self.schedules: list[Schedule] = []
        self.nearest: Schedule | None = None  # the least in breach, and then the cheapest
        self.history: list[tuple[float, str, int, float, float]] = []
        self.tell: Callable[[float], None] | None = None  # given each new least cost
        self._started = time.monotonic()

    def offer(self, schedule: Schedule, step: str) -> None:
        if self.nearest is None or (schedule.breach, schedule.cost) < (self.nearest.breach, self.nearest.cost):
            self.nearest = schedule
            if not schedule.breach:
                self.history.append((time.monotonic() - self._started, step, *schedule.objectives))
                if self.tell:
                    self.tell(schedule.cost)
        if schedule.breach:
            return
        every = sorted([*self.schedules, schedule], key=lambda one: (one.cost, one.shifts, one.span))
        every = [one for one in every if one.cost <= self._max_cost(every[0].cost)]
        objectives = np.array([one.objectives for one in every])
        kept = non_dominated(objectives) if self.weights else np.array([0])
        if len(kept) > MAX_OPTIONS:
            kept = np.delete(kept, self._most_crowded(objectives[kept]))
        self.schedules = [every[at] for at in kept]

    def scores(self) -> Floats:
        return scores([one.objectives for one in self.schedules], self.weights) if self.weights else np.ones(1)

    def picked(self) -> Schedule:
        return self.schedules[self.scores().argmax()]

    def _max_cost(self, cheapest: float) -> float:
        """The most that an option may cost: it keeps a share of the best saving, which grows with cost's weight.

        Scores are relative to the options. Schedules that save next to nothing would swell Σy² for cost, and so
        mute the weight that the user gave it.
        """
        span, cost, workload = self.weights or (0, 1, 0)
        if not cost or not cheapest <= self.first_come_cost < inf:
            return inf
        return cheapest + (self.first_come_cost - cheapest) * (1 - cost / (cost + max(span, workload)))

    def _most_crowded(self, objectives: Floats) -> int:
        """The schedule nearest to another, sparing the one picked and the best in each objective."""
        scaled = objectives / np.maximum(np.ptp(objectives, axis=0), MIN_RANGE)
        distances = np.abs(scaled[:, None] - scaled[None]).sum(axis=2)
        np.fill_diagonal(distances, np.inf)
        nearest = distances.min(axis=1)
        nearest[[*objectives.argmin(axis=0), scores(objectives, self.weights or (1, 1, 1)).argmax()]] = np.inf
        return int(nearest.argmin())
