"""Hand the search's work items to a Dask cluster. Only a run with a scheduler imports this."""

import logging
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any
from urllib.parse import urlsplit

from distributed import Future, KilledWorker
from prefect.settings import get_current_settings
from prefect.states import State
from prefect_dask import DaskTaskRunner

from crewplan.checker.hook import hook_fingerprint
from crewplan.optimize.parallel.workers import Workers, WorkItem
from crewplan.records import SearchCallbacks
from crewplan.settings.cluster import ClusterOptions
from tasks.dask.probe import CONNECT_SECONDS, ClusterError, unreachable
from tasks.dask.worker import POLL_SECONDS, Channel, run_item
from tasks.runtime.cache_keys import engine_version

log = logging.getLogger("crewplan")


@contextmanager
def cluster_workers(options: ClusterOptions) -> Iterator[Workers]:
    # Dask would rather we left the data on a worker, where it would be lost with that worker.
    """Connect to the scheduler, wait for a worker, and yield workers that run items on the cluster."""
    warnings.filterwarnings("ignore", "Sending large graph")
    with ExitStack() as stack:
        lock = threading.Lock()
        with _as_cluster_errors(options):
            cluster = Cluster(options, stack)
            slots = sum(cluster.wait_for_workers().values())

        def run(item: WorkItem, callbacks: SearchCallbacks) -> Any:
            nonlocal cluster
            with lock, _as_cluster_errors(options):
                if cluster.client.status != "running":  # this is a retry, and the scheduler may be back
                    cluster = Cluster(options, stack)
            return cluster.run(item, callbacks)

        yield Workers(slots, run)


class Cluster:
    """A connection to the scheduler, which closes with `stack`."""

    def __init__(self, options: ClusterOptions, stack: ExitStack) -> None:
        runner = DaskTaskRunner(address=options.scheduler, client_kwargs={"timeout": CONNECT_SECONDS})
        self._runner, self._options, self.client = stack.enter_context(runner), options, runner.client
        self.channel: Channel = ("crewplan", uuid.uuid4().hex)
        stack.callback(self._clear_channel)

    def _clear_channel(self) -> None:
        """Clear this connection's channel, which stops any work item that is still running."""
        with suppress(OSError):
            if self.client.status == "running":
                self.client.set_metadata(list(self.channel), {})

    def wait_for_workers(self) -> dict[str, int]:
        """Wait until the cluster has a worker, and return each worker's threads by its address."""
        began, has_warned = time.monotonic(), False
        while not (workers := self.client.nthreads()):
            if time.monotonic() - began >= self._options.wait_seconds:
                raise ClusterError(
                    f"The Dask scheduler at {self._options.scheduler} has no workers. Start some with `dask worker`."
                )
            if not has_warned:
                log.warning("Waiting for a worker to join the Dask scheduler at %s.", self._options.scheduler)
                has_warned = True
            time.sleep(POLL_SECONDS)
        return workers

    def run(self, item: WorkItem, callbacks: SearchCallbacks) -> Any:
        """Run a work item on the cluster, relaying its callbacks, and return its result.

        If a worker dies, the scheduler gives the item to another, where the same seed leads to the same result.
        """
        channel = (*self.channel, uuid.uuid4().hex)
        with _as_cluster_errors(self._options):
            self.client.set_metadata([*channel, "stop"], callbacks.interrupt.is_set())
            future = self._submit(item, channel)
            while not _is_done(future):
                self.wait_for_workers()
                self._relay(channel, callbacks)
            self.client.set_metadata(list(channel), {})
            result = future.result()
        return pickle.loads(result.result() if isinstance(result, State) else result)

    def _submit(self, item: WorkItem, channel: Channel) -> Future:
        parameters = {
            "name": str(item),
            "pickled": pickle.dumps(item),
            "engine": engine_version(),
            "hook": hook_fingerprint(item.settings),
            "channel": channel,
        }
        api = get_current_settings().api.url
        if api and (not is_loopback(api) or all(map(is_loopback, self.wait_for_workers()))):
            return self._runner.submit(run_item, parameters).wrapped_future
        # Other machines cannot report to a Prefect server on our loopback, so there the work item is no task run.
        return self.client.submit(_run_without_prefect, parameters, pure=False)

    def _relay(self, channel: Channel, callbacks: SearchCallbacks) -> None:
        if callbacks.interrupt.is_set():
            self.client.set_metadata([*channel, "stop"], True)
        updates = self.client.get_metadata(list(channel), default={})
        if progress := updates.get("progress"):
            callbacks.report(pickle.loads(progress))
        if checkpoint := updates.get("checkpoint"):
            self.client.set_metadata([*channel, "checkpoint"], None)
            callbacks.checkpoint(lambda: pickle.loads(checkpoint))


def is_loopback(address: str) -> bool:
    host = urlsplit(address).hostname or ""
    return host in ("localhost", "::1") or host.startswith("127.")


def _run_without_prefect(parameters: dict[str, Any]) -> bytes:
    return run_item.fn(**parameters)


def _is_done(future: Future) -> bool:
    with suppress(TimeoutError):
        future.exception(timeout=POLL_SECONDS)
    return bool(future.done())


@contextmanager
def _as_cluster_errors(options: ClusterOptions) -> Iterator[None]:
    address = str(options.scheduler)
    try:
        yield
    except KilledWorker as error:
        remedy = "The usual cause is too little memory: see their logs, and raise --memory-limit."
        raise ClusterError(f"Several Dask workers died on the same piece of the search. {remedy}") from error
    except (OSError, CancelledError) as error:
        raise unreachable(address, str(error).partition("\n")[0] or "the connection was lost") from error
    except (ImportError, RuntimeError) as error:
        if isinstance(error, ImportError) or "deserialization" in str(error):
            remedy = "Install the same crewplan[cluster] on the scheduler and every worker."
            raise ClusterError(f"The Dask cluster at {address} cannot load crewplan. {remedy}") from error
        raise
