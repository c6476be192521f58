"""When a search stops: its budget of time, generations and threads, and the stopping rule that every GA uses."""

import os
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from math import inf
from typing import TypeVar

from crewplan.records import SearchCallbacks

Item = TypeVar("Item")
Result = TypeVar("Result")


def usable_cores() -> int:
    """The number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Budget:
    """The time, generations and threads that a search may use.

    Without a deadline nothing depends on the clock or on the number of threads, so a seeded search repeats.
    """

    deadline: float = inf  # on time.monotonic()
    generations: int | None = None
    threads: int = 1
    callbacks: SearchCallbacks = field(default_factory=SearchCallbacks)

    @property
    def seconds_left(self) -> float:
        """Seconds until the deadline: infinite without one, and zero after an interrupt."""
        return 0.0 if self.callbacks.interrupt.is_set() else max(0.0, self.deadline - time.monotonic())

    @property
    def is_spent(self) -> bool:
        return self.seconds_left == 0

    @property
    def is_timed(self) -> bool:
        return self.deadline != inf

    def part(self, share: float) -> "Budget":
        """A budget that ends when this share of the time left has passed."""
        return replace(self, deadline=time.monotonic() + share * self.seconds_left) if self.is_timed else self

    def one_thread(self) -> "Budget":
        return replace(self, threads=1)

    def start(self, work: Callable[[], Result]) -> Callable[[], Result]:
        """Begin the work on a spare thread, if there is one. The function that is returned waits for its result."""
        if self.threads == 1:
            return work
        executor = ThreadPoolExecutor(1)
        future = executor.submit(work)
        executor.shutdown(wait=False)
        return future.result

    def each(self, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """Map `work` over the items on the budget's threads, keeping their order. The kernels release the GIL."""
        if self.threads == 1:
            return [work(item) for item in items]
        with ThreadPoolExecutor(self.threads) as executor:
            return list(executor.map(work, items))


@dataclass
class StoppingRule:
    """Stop when the budget's time or generations are used, or after `patience` generations without an improvement."""

    budget: Budget
    patience: float = inf
    improved_at: int = 0  # the generation of the last improvement

    def is_met(self, generation: int) -> bool:
        """Whether to stop, now that this many generations are done."""
        limit = self.budget.generations
        is_at_limit = limit is not None and generation >= limit
        return is_at_limit or generation - self.improved_at >= self.patience or self.budget.is_spent
