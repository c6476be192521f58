"""Retry transient faults, never bad input: `@task(name=..., **RETRIES)`."""

import errno
from typing import Any, TypedDict

from tasks.dask.probe import ClusterError

DELAYS_SECONDS = [2.0, 10.0, 60.0]  # before each retry; rising, to outlast a blip and then a restart
# What a network share gives while it comes and goes.
TRANSIENT_ERRNOS = {errno.EIO, errno.EAGAIN, errno.EBUSY, errno.ESTALE, errno.ENETDOWN, errno.EHOSTUNREACH}


class Retries(TypedDict):
    retries: int
    retry_delay_seconds: list[float]
    retry_condition_fn: Any


def is_transient(error: object) -> bool:
    """Whether waiting may cure the error. Bad input, a missing file, a full disk and a bug would fail again."""
    if isinstance(error, ClusterError):
        return error.is_transient
    if isinstance(error, ConnectionError | TimeoutError):
        return True
    return isinstance(error, OSError) and error.errno in TRANSIENT_ERRNOS


def _should_retry(task: object, task_run: object, state: Any) -> bool:
    return is_transient(state.data)


RETRIES = Retries(retries=len(DELAYS_SECONDS), retry_delay_seconds=DELAYS_SECONDS, retry_condition_fn=_should_retry)
