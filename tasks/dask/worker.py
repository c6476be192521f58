"""Run a work item on a Dask worker. It gets plain engine inputs, and never opens the warehouse."""

import pickle
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import polars as pl
from distributed import get_client
from prefect import task
from prefect.cache_policies import NO_CACHE

from crewplan.checker.hook import hook_fingerprint
from crewplan.optimize.parallel.workers import WorkItem
from crewplan.optimize.stages import compile_kernels
from crewplan.records import Progress, SearchCallbacks
from tasks.dask.probe import ClusterError
from tasks.runtime.cache_keys import engine_version

POLL_SECONDS = 1  # between looks at the channel, so that progress and Ctrl-C feel prompt
CHECKPOINT_SECONDS = 15  # between best plans sent to the flow, which writes them no more often

Channel = tuple[str, ...]  # a key in the scheduler's metadata, for a work item's "stop", "progress" and "checkpoint"


@task(name="piece", task_run_name="{name}", persist_result=False, cache_policy=NO_CACHE)
def run_item(name: str, pickled: bytes, engine: str, hook: str | None, channel: Channel) -> bytes:
    """Run a pickled work item and return its pickled result. Refuse if the engine or the hook differs here.

    Pickling keeps Prefect from walking through items and results in search of futures.
    """
    if engine != engine_version():
        raise ClusterError(f"A Dask worker has crewplan {engine_version()}, and this is {engine}. Install the same.")
    item: WorkItem = pickle.loads(pickled)
    if hook != hook_fingerprint(item.settings):
        raise ClusterError(f"A Dask worker has another version of {item.settings.hook}. Copy this one there.")
    _load_kernels()
    with CallbackRelay(channel) as callbacks:
        return pickle.dumps(item.run(callbacks))


@cache
def _load_kernels() -> None:
    compile_kernels()


class CallbackRelay:
    """Carries a search's progress and best plan to the flow, and the flow's Ctrl-C to the search."""

    def __init__(self, channel: Channel) -> None:
        self._client, self._channel = get_client(), channel
        self._callbacks = SearchCallbacks(report=self._report, checkpoint=self._checkpoint)
        self._updates: dict[str, Callable[[], Any]] = {}
        self._is_over = threading.Event()
        self._lost: Exception | None = None
        self._thread = threading.Thread(target=self._poll, daemon=True)

    def __enter__(self) -> SearchCallbacks:
        self._check_stop()
        self._thread.start()
        return self._callbacks

    def __exit__(self, *_: object) -> None:
        self._is_over.set()
        self._thread.join()
        if self._lost:  # a search that was cut short must not pass for a whole one
            raise ConnectionError("a worker lost touch with it") from self._lost

    def _report(self, progress: Progress) -> None:
        self._updates["progress"] = lambda: progress

    def _checkpoint(self, build: Callable[[], pl.DataFrame]) -> None:
        self._updates["checkpoint"] = build

    def _check_stop(self) -> None:
        # Once the flow has gone nothing is waiting for the result, so that too is a reason to stop.
        if self._client.get_metadata([*self._channel, "stop"], default=True):
            self._callbacks.interrupt.set()

    def _poll(self) -> None:
        checkpoint_due = 0.0
        try:
            while not self._is_over.wait(POLL_SECONDS):
                self._check_stop()
                self._send("progress")
                if time.monotonic() >= checkpoint_due and self._send("checkpoint"):
                    checkpoint_due = time.monotonic() + CHECKPOINT_SECONDS
        except Exception as error:  # a closed client fails in several ways, and nothing could stop the search then
            self._lost = error
            self._callbacks.interrupt.set()

    def _send(self, topic: str) -> bool:
        if build := self._updates.pop(topic, None):
            self._client.set_metadata([*self._channel, topic], pickle.dumps(build()))
        return build is not None
