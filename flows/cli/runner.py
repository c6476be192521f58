"""Start the plan flow from the command line, in the order that wastes least time."""

import gc
import logging
import signal
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from crewplan.records import SearchCallbacks
from crewplan.report.files import prepare_folder
from flows.cli import INCOMPLETE, STARTED
from flows.cli.checking import exit_status
from flows.cli.output import print_report, print_warnings, terminal
from flows.cli.progress import Display
from flows.server.client import Server
from tasks.inputs.crew import DEFAULT_OUT, Inputs, PlanRequest, read_inputs
from tasks.runtime.context import RunContext, use_context
from warehouse.runs.load import problem_of, report_of
from warehouse.runs.registry import Run

# Tools that relay Ctrl-C to their child deliver it twice at once.
SAME_PRESS_SECONDS = 1
# Loading compiled kernels takes less than this.
LOADING_SECONDS = 10

log = logging.getLogger("crewplan")


def run_plan(server: Server, request: PlanRequest) -> int:
    """The server is still starting. Bad input is refused here without waiting for it."""
    with Display(terminal(stderr=True), STARTED) as display:
        inputs = read_inputs(request)
        print_warnings(inputs.timetable.warnings)
        with _started(server, display, inputs.settings.method, inputs):
            from flows.replan import run_request

            run = run_request(request)
    return _conclude(run, inputs.out, inputs.warehouse, inputs.timetable.warnings)


def resume_plan(server: Server, run: Run) -> int:
    """The results go to the folder that the run was given."""
    settings = problem_of(run).settings
    out = Path(settings.out or DEFAULT_OUT)
    prepare_folder(out)
    with Display(terminal(stderr=True), STARTED) as display, _started(server, display, settings.method):
        from flows.resume import resume_flow

        resume_flow(run)
    return _conclude(run, out, run.warehouse, ())


@contextmanager
def _started(server: Server, display: Display, method: str, inputs: Inputs | None = None) -> Iterator[None]:
    """Have the optimiser and Prefect ready, and a session open, for the flow that runs inside."""
    with without_garbage_collection():
        compiling = load_kernels(display, lambda: compile_crew_kernels(method))
        display.announce("Starting Prefect")
        server.connect()
        import_module("flows.plan")
    server.wait()
    context = RunContext(SearchCallbacks(display.report), display.announce, STARTED + compiling, inputs)
    with use_context(context), stopping_on_ctrl_c(context.callbacks.interrupt):
        yield


def _conclude(run: Run, out: Path, warehouse: Path, warned: Collection[str]) -> int:
    report = report_of(run)
    print_report(report, out, warehouse, warned)
    return INCOMPLETE if report.has_stranded_crews else exit_status(report.checked)


def compile_crew_kernels(method: str = "hybrid") -> None:
    from crewplan.optimize.stages import compile_kernels

    compile_kernels(method)


def load_kernels(display: Display, compile_kernels: Callable[[], None]) -> float:
    """Returns the seconds spent compiling, which happens once and does not count against the time limit."""
    display.announce("Loading the optimiser")
    started = time.monotonic()
    notice = threading.Timer(LOADING_SECONDS, display.announce, ["Compiling the optimiser; this happens once"])
    notice.start()
    try:
        compile_kernels()
    finally:
        notice.cancel()
    seconds = time.monotonic() - started
    return seconds if seconds > LOADING_SECONDS else 0


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Large imports make millions of objects and little garbage, yet the collector would scan them again and again."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def stopping_on_ctrl_c(interrupt: threading.Event) -> Iterator[None]:
    """The first press ends the search with the best plan so far, and a second abandons the run."""
    pressed_at = 0.0

    def on_press(*_: object) -> None:
        nonlocal pressed_at
        if not interrupt.is_set():
            pressed_at = time.monotonic()
            interrupt.set()
            # From a thread, because the code that was interrupted may be printing.
            message = "Stopping with the best plan so far. Press Ctrl-C again to abandon it."
            threading.Thread(target=log.warning, args=[message]).start()
        elif time.monotonic() - pressed_at > SAME_PRESS_SECONDS:
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGINT, on_press)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
