"""Split work into batches that run in parallel, each doing its items in turn."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import TypeVar

Result = TypeVar("Result")


def split_into_batches(weights: Sequence[float], max_batches: int) -> list[list[int]]:
    """Split item numbers into batches of about equal weight, each in its items' order."""
    batches: list[list[int]] = [[] for _ in range(min(max_batches, len(weights)))]
    for number in sorted(range(len(weights)), key=lambda number: -weights[number]):
        min(batches, key=lambda batch: (sum(weights[item] for item in batch), len(batch))).append(number)
    return [sorted(batch) for batch in batches]


def run_in_threads(batches: Sequence[Callable[[], Result]], interrupt: threading.Event) -> list[Result]:
    """Run each batch in a thread of its own. When one fails, `interrupt` cuts the others short."""
    if len(batches) == 1:
        return [batches[0]()]
    with ThreadPoolExecutor(len(batches)) as executor:
        futures = [executor.submit(copy_context().run, batch) for batch in batches]
        try:
            for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                future.result()
        except BaseException:
            interrupt.set()
            raise
    return [future.result() for future in futures]
