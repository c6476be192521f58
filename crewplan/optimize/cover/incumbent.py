"""The incumbent of a covering search, with its lower bound and stopping rule."""

import math
import time

from crewplan.errors import Fault
from crewplan.optimize.cover.ga.fitness import Individual
from crewplan.optimize.cover.problem import CoverResult, CoverSearch, Milestone, NoCoverError
from crewplan.records import SearchCallbacks
from crewplan.stopping import Budget, StoppingRule

PATIENCE_WITH_TIME_LIMIT = 20  # times the patience without one: a caller who gives time wants it used
TOLERANCE = 1e-9  # relative: costs this close are equal


class Incumbent:
    """The best cover so far, the best lower bound, and the history of improvements."""

    def __init__(self, search: CoverSearch, patience: float = math.inf) -> None:
        """Start the clock. `patience` is how many generations may pass without an improvement."""
        self.search = search
        self.started = time.monotonic()
        deadline = math.inf if search.seconds is None else self.started + search.seconds
        budget = Budget(deadline, search.iterations, callbacks=SearchCallbacks(interrupt=search.interrupt))
        patience *= 1 if search.seconds is None else PATIENCE_WITH_TIME_LIMIT
        self.stopping = StoppingRule(budget, patience if search.iterations is None else math.inf)
        self.generation = 0
        self.best: Individual | None = None
        self.bound: float | None = None
        self.history: list[Milestone] = []

    @property
    def seconds_left(self) -> float:
        return self.stopping.budget.seconds_left

    @property
    def idle_generations(self) -> int:
        return self.generation - self.stopping.improved_at

    @property
    def is_optimal(self) -> bool:
        return self.best is not None and self.bound is not None and self.bound >= self.best.fitness * (1 - TOLERANCE)

    def next_generation(self) -> bool:
        """Start another generation, unless it is time to stop."""
        if self.is_optimal or self.stopping.is_met(self.generation):
            return False
        self.generation += 1
        return True

    def offer(self, individual: Individual) -> None:
        """Make the individual the incumbent if it is fitter."""
        if self.best is None or individual.fitness < self.best.fitness:
            self.best, self.stopping.improved_at = individual, self.generation
            self.history.append(self._milestone(individual))
            if self.search.on_improvement is not None:
                self.search.on_improvement(self.history[-1])

    def prove(self, bound: float) -> None:
        """Note a lower bound on the fitness."""
        self.bound = max(bound, self.bound or 0.0)

    def result(self, is_partition: bool = False) -> CoverResult:
        """The incumbent as a result. Raises `NoCoverError` if there is no feasible one."""
        best = self.best
        if best is None or (is_partition and best.overcovers):
            wanted = "partition" if is_partition else "cover within the seat limits"
            if self.bound == math.inf:
                raise NoCoverError(Fault(f"These columns hold no {wanted}", "Add columns, or allow more over-cover"))
            remedy = "Allow more time or iterations, or use another method"
            raise NoCoverError(Fault(f"The search ended without a {wanted}, though one may exist", remedy))
        bound = best.fitness if self.is_optimal else self.bound
        history = (*self.history, self._milestone(best))
        return CoverResult(
            best.columns, best.cost, best.fitness, bound, self.is_optimal, history, best.overcovers, best.excess
        )

    def _milestone(self, best: Individual) -> Milestone:
        return Milestone(self.generation, time.monotonic() - self.started, best.fitness, best.overcovers, best.cost)
