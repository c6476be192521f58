"""The workers that a flow's search runs on."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from crewplan.optimize.parallel.workers import Workers
from crewplan.settings import Settings
from tasks.dask.probe import check_scheduler

_current: ContextVar[Workers | None] = ContextVar("crewplan_workers", default=None)


def current_workers() -> Workers:
    return _current.get() or Workers()


@contextmanager
def using(workers: Workers) -> Iterator[Workers]:
    token = _current.set(workers)
    try:
        yield workers
    finally:
        _current.reset(token)


@contextmanager
def workers_for(settings: Settings, is_timed: bool = False) -> Iterator[Workers]:
    """Yield the workers to search on: an enclosing flow's, or else the cluster's, or else the local cores."""
    if given := _current.get():
        yield given
    elif settings.cluster.scheduler is None:
        yield Workers.local(settings, is_timed or settings.time_limit is not None)
    else:
        check_scheduler(settings.cluster.scheduler)
        from tasks.dask.client import cluster_workers  # Dask is optional, and slow to import

        with cluster_workers(settings.cluster) as workers:
            yield workers
