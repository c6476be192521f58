"""Work items, which are self-contained calls of a stage, and the workers that run them."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, TypeVar

from crewplan.optimize import stages
from crewplan.optimize.parallel.batches import run_in_threads, split_into_batches
from crewplan.records import CrewJob, DutySet, PairingPool, Progress, SearchCallbacks
from crewplan.settings import Settings
from crewplan.stopping import usable_cores
from crewplan.timetable import Timetable

MAX_LOCAL_SLOTS = 4  # each search in progress holds its own duties and pool in memory

Stage = Literal["duties", "pairings", "optimise"]
Task = TypeVar("Task")


@dataclass(frozen=True, eq=False)
class WorkItem:
    """One call of a stage with all its inputs, so that any process can run it."""

    stage: Stage
    timetable: Timetable
    settings: Settings
    job: CrewJob
    duties: DutySet | None = None
    pool: PairingPool | None = None  # for "pairings", the earlier pool to start from
    part: str = ""  # which region and island, if the job is divided
    weight: float = 1  # its claim on the time

    def __str__(self) -> str:
        return f"{self.job.crew} {self.stage} {self.part}".strip()

    def run(self, callbacks: SearchCallbacks) -> Any:
        if self.duties is None:
            return stages.generate_duties(self.timetable, self.settings, self.job.duties_of)
        if self.stage == "pairings":
            return stages.generate_pairings(self.timetable, self.settings, self.job, self.duties, self.pool, callbacks)
        assert self.pool is not None
        return stages.optimise(self.timetable, self.settings, self.job, self.duties, self.pool, callbacks)


@dataclass(frozen=True)
class Workers:
    """What runs work items, and how many it can run at once. The number decides the time taken, never the plan."""

    slots: int = 1
    run: Callable[[WorkItem, SearchCallbacks], Any] = WorkItem.run

    @classmethod
    def local(cls, settings: Settings, is_timed: bool) -> "Workers":
        """Workers in this process.

        Each search uses every core, so under a time limit or `search.threads` there is only one slot.
        """
        return cls(1 if is_timed or settings.search.threads else min(usable_cores(), MAX_LOCAL_SLOTS))

    def divided(self, most: int) -> list["Workers"]:
        """Split the slots as evenly as possible into at most `most` groups."""
        count = min(most, self.slots)
        return [replace(self, slots=(self.slots + number) // count) for number in reversed(range(count))]

    def each(self, work: Callable[[Task, "Workers"], None], tasks: Sequence[Task], interrupt: threading.Event) -> None:
        """Do the work for every task in parallel, each with its share of these workers."""
        shares = zip(tasks, self.divided(len(tasks)), strict=True)
        run_in_threads([partial(work, task, share) for task, share in shares], interrupt)

    def run_all(self, items: Sequence[WorkItem], seconds: float | None, callbacks: SearchCallbacks) -> list[Any]:
        """Run the items and return their results in order. Items in the same batch share `seconds` by weight."""
        began, results = time.monotonic(), {}

        def run_batch(batch: list[int]) -> None:
            for number in batch:
                item, allowed = items[number], None
                if seconds is not None:
                    share = item.weight / sum(items[other].weight for other in batch)
                    allowed = max(min(seconds * share, began + seconds - time.monotonic()), 0)
                item = replace(item, job=timed(item.job, allowed))
                results[number] = self.run(item, replace(callbacks, report=partial(_report, callbacks, item.part)))

        batches = split_into_batches([item.weight for item in items], self.slots)
        run_in_threads([partial(run_batch, batch) for batch in batches], callbacks.interrupt)
        return [results[number] for number in range(len(items))]


def timed(job: CrewJob, seconds: float | None) -> CrewJob:
    """The job with this time limit."""
    return replace(job, stop=replace(job.stop, seconds=seconds))


def _report(callbacks: SearchCallbacks, part: str, progress: Progress) -> None:
    callbacks.report(replace(progress, stage=f"{progress.stage} {part}".strip()))
