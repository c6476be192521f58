"""The run context: what a command shares with the flow that it starts, and cannot pass as a parameter."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from crewplan.records import SearchCallbacks
from crewplan.settings import Settings
from tasks.inputs.crew import Inputs


@dataclass
class RunContext:
    callbacks: SearchCallbacks = field(default_factory=SearchCallbacks)
    announce: Callable[[str], None] = lambda activity: None
    started: float = field(default_factory=time.monotonic)  # the time limit counts from here
    inputs: Inputs | None = None  # already read, while Prefect was starting
    is_short_of_time: bool = False  # a slow start took much of the time limit
    is_resuming: bool = False  # the run may already have rows for the stages that it passes
    resumed_jobs: set[int] = field(default_factory=set)  # those that went on from a checkpoint
    settings: Settings | None = None  # of a resumed run, with today's cluster
    notes: list[str] = field(default_factory=list)  # about files in the inbox that were passed over


_current: ContextVar[RunContext | None] = ContextVar("crewplan_run_context", default=None)


def current_context() -> RunContext:
    """The open run context, or a default one for a flow that Prefect started by itself."""
    return _current.get() or RunContext()


@contextmanager
def use_context(context: RunContext) -> Iterator[RunContext]:
    token = _current.set(context)
    try:
        yield context
    finally:
        _current.reset(token)
