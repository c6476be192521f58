"""Keep a search's best plan on disk, so that `resume` can go on from it.

Checkpoints are files beside the warehouse. Writing one needs no lock, so it also works while an auditor holds that.
"""

import logging
import os
import shutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import polars as pl

from crewplan.records import PAIRING_SCHEMA, CrewJob, SearchCallbacks
from tasks.runtime.context import current_context
from warehouse.runs.registry import Run

CHECKPOINT_SECONDS = 15.0  # between writes: the most search that a crash loses, at little cost to the search

log = logging.getLogger("crewplan")


@contextmanager
def checkpointed(
    run: Run, job_id: str, job: CrewJob, callbacks: SearchCallbacks
) -> Iterator[tuple[CrewJob, SearchCallbacks]]:
    """Yield the job, resumed from its checkpoint if it has one, and callbacks that keep the checkpoint current."""
    file = folder_of(run) / f"{job_id}.parquet"
    if (found := _read(file)) is not None:
        log.warning("%s goes on from its checkpoint.", job.crew)
        current_context().resumed_jobs.add(job.number)
        job = replace(job, resumed=found)
    writer = _CheckpointWriter(file)
    try:
        yield job, replace(callbacks, checkpoint=writer.offer)
    finally:
        writer.flush()  # storing the result may yet have to wait for the warehouse, or fail


def folder_of(run: Run) -> Path:
    return run.lock_file.with_suffix(".checkpoints")


def discard(run: Run) -> None:
    shutil.rmtree(folder_of(run), ignore_errors=True)


class _CheckpointWriter:
    """Writes the first plan at once, and then the latest at most every `CHECKPOINT_SECONDS`."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._lock = threading.Lock()
        self._unwritten: Callable[[], pl.DataFrame] | None = None
        self._timer: threading.Timer | None = None
        self._due = 0.0
        self._has_warned = False

    def offer(self, build: Callable[[], pl.DataFrame]) -> None:
        with self._lock:
            self._unwritten = build
            wait = self._due - time.monotonic()
            if wait > 0 and self._timer is None:  # no better plan may ever come to prompt the write
                self._timer = threading.Timer(wait, self.flush)
                self._timer.daemon = True
                self._timer.start()
        if wait <= 0:
            self.flush()

    def flush(self) -> None:
        with self._lock:
            if self._timer:
                self._timer.cancel()
            build, self._unwritten, self._timer = self._unwritten, None, None
            if build:
                self._write(build())
                self._due = time.monotonic() + CHECKPOINT_SECONDS

    def _write(self, pairings: pl.DataFrame) -> None:
        draft = self._file.with_suffix(".draft")
        try:
            draft.parent.mkdir(exist_ok=True)
            pairings.write_parquet(draft)
            os.replace(draft, self._file)
        except (OSError, pl.exceptions.PolarsError) as error:
            if not self._has_warned:
                log.warning("The search goes on, but its checkpoint could not be written: %s", error)
            self._has_warned = True


def _read(file: Path) -> pl.DataFrame | None:
    """Read a checkpoint's pairings. None when there is no checkpoint, or a power cut has damaged it."""
    try:
        return pl.read_parquet(file.read_bytes()).select(PAIRING_SCHEMA.names()).cast(PAIRING_SCHEMA)
    except (OSError, pl.exceptions.PolarsError):
        return None
