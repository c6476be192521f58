"""The progress display, on standard error: one live line on a terminal, and plain lines anywhere else."""

import logging
import time
from types import TracebackType

from rich.console import Console
from rich.progress import Progress as LiveProgress
from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

from crewplan.records import Progress
from crewplan.report.text import printable

PLAIN_LINE_SECONDS = 5  # between plain lines on one topic, so that a log file stays short
REFRESHES_PER_SECOND = 4  # enough for the spinner, and takes little from the search


def describe(progress: Progress) -> str:
    parts = [f"{progress.crew}: {progress.stage}"]
    if progress.best_cost is not None:
        parts.append(f"best cost {progress.best_cost:,.0f}")
        if progress.reference:
            parts.append(f"gap {max(progress.best_cost / progress.reference - 1, 0):.2%} to the relaxation")
    elif progress.reference is not None:
        parts.append(f"relaxation {progress.reference:,.0f}")
    return ", ".join(parts)


class Display(logging.Handler):
    """Shows the stage, best cost and gap, and whatever crewplan logs, such as a wait for the warehouse."""

    def __init__(self, console: Console, started: float) -> None:
        super().__init__(logging.WARNING)
        self._console, self._started = console, started
        self._is_live = console.is_interactive
        columns = SpinnerColumn("line"), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
        self._live = LiveProgress(*columns, console=console, transient=True, refresh_per_second=REFRESHES_PER_SECOND)
        self._line = self._live.add_task("")
        self._last_printed: dict[object, float] = {}

    def __enter__(self) -> "Display":
        logger = logging.getLogger("crewplan")
        logger.addHandler(self)
        logger.propagate = False
        if self._is_live:
            self._live.start()
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        logger = logging.getLogger("crewplan")
        logger.removeHandler(self)
        logger.propagate = True
        if self._is_live:
            self._live.stop()

    def announce(self, activity: str) -> None:
        self._show(activity, topic=activity)

    def report(self, progress: Progress) -> None:
        self._show(describe(progress), topic=(progress.crew, progress.stage, progress.best_cost is None))

    def emit(self, record: logging.LogRecord) -> None:
        self._console.out(printable(record.getMessage()))

    def _show(self, text: str, topic: object) -> None:
        now = time.monotonic()
        if self._is_live:
            self._live.update(self._line, description=printable(text))
        elif topic not in self._last_printed or now - self._last_printed[topic] >= PLAIN_LINE_SECONDS:
            self._last_printed[topic] = now
            self._console.out(f"{now - self._started:5.0f} s  {printable(text)}")
