"""Run a crew flow for a command, loading the input and the kernels while Prefect starts."""

import gc
import logging
import signal
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from crewplan.errors import InputError
from crewplan.records import SearchCallbacks
from crewplan.report.files import prepare_folder
from crewplan.report.scenarios import SCENARIOS_PAGE, comparison, comparison_blocks
from flows.cli import DONE, FAILED, INCOMPLETE, STARTED
from flows.cli.check import exit_status
from flows.cli.output import print_blocks, print_notes, print_report, print_warnings, terminal
from flows.cli.progress import Display
from flows.server.client import Server
from tasks.dask.probe import check_scheduler
from tasks.inputs.crew import DEFAULT_OUT, Inputs, on_todays_cluster, read_inputs
from tasks.inputs.later_months import later_months, read_to_follow
from tasks.inputs.requests import PlanRequest, ReplanRequest
from tasks.inputs.scenarios import prepare_scenarios, prepared
from tasks.publishing import standing
from tasks.runtime.context import RunContext, current_context, use_context
from warehouse.runs.load import problem_of, report_of
from warehouse.runs.publishing import Publications
from warehouse.runs.registry import Run

# Signals this close together are one press: tools that relay Ctrl-C to their child deliver it twice.
SAME_PRESS_SECONDS = 1
# Loading cached kernels takes less than this, so a longer wait means that Numba is compiling.
LOADING_SECONDS = 10

log = logging.getLogger("crewplan")


def run_plan(server: Server, request: PlanRequest) -> int:
    """Read the input, plan or re-plan, print the report and return the exit status.

    Bad input is refused without waiting for the server, which is still starting.
    """
    with Display(terminal(stderr=True), STARTED) as display:
        inputs = read_inputs(request)
        print_notes(inputs.timetable.account)
        print_warnings(inputs.timetable.warnings)
        with _flow_context(server, display, inputs.settings.method, inputs):
            run = run_request(request)
    return max(_print_result(run, inputs.out, inputs.warehouse, inputs.timetable.warnings), follow(server, run))


def follow(server: Server, run: Run, is_old: bool = False) -> int:
    """Re-plan each later published month whose carry-in a newly published run has outdated. Returns the exit status.

    If the run `is_old`, the month before may have changed since it was made, so its own month is looked at too.
    """
    month, status = problem_of(run).settings.month, DONE
    if (published := Publications.read(run.warehouse).of_month(month)) is None or published.run_id != run.id:
        return status
    own = [str(published.month)] if is_old and problem_of(run).carry_in_run_id else []
    for later in (*own, *later_months(run.warehouse, month)):
        try:
            found = read_to_follow(run.warehouse, later)
        except InputError as error:
            print_warnings([str(error)[0].upper() + str(error)[1:]])
            return INCOMPLETE
        if found:
            request, inputs = found
            print_blocks(["", f"The carry-in of {later} has changed, so that month is re-planned too."])
            started = time.monotonic()
            with (
                Display(terminal(stderr=True), started) as display,
                _flow_context(server, display, inputs.settings.method, inputs, started),
            ):
                followed = run_request(request)
            status = max(status, _print_result(followed, inputs.out, inputs.warehouse, ()))
    return status


def run_request(request: PlanRequest) -> Run:
    """Run the plan flow or the replan flow, whichever the request is for."""
    from flows.plan import plan_flow
    from flows.replan import replan_flow

    return replan_flow(request) if isinstance(request, ReplanRequest) else plan_flow(request)


def run_scenarios(server: Server, request: PlanRequest, file: Path) -> int:
    """Plan each scenario of the file, print their comparison and return the worst exit status."""
    with Display(terminal(stderr=True), STARTED) as display:
        scenarios = prepare_scenarios(request, file)
        warned = scenarios[0].inputs.timetable.warnings
        print_notes(scenarios[0].inputs.timetable.account)
        print_warnings(warned)
        with without_garbage_collection():
            load_kernels(display, compile_crew_kernels)
            display.announce("Starting Prefect")
            server.connect()
            from flows.scenarios import scenarios_flow, table_file

        server.wait()
        context, token = RunContext(SearchCallbacks(display.report), display.announce), prepared.set(scenarios)
        with use_context(context), stopping_on_ctrl_c(context.callbacks.interrupt):
            reports = {name: report_of(run) for name, run in scenarios_flow(request, file).items()}
        prepared.reset(token)
    print_warnings(
        f"{name}: {text}" for name, report in reports.items() for text in report.warnings if text not in warned
    )
    if reports:
        wrote = f"Wrote {table_file(scenarios)} and {SCENARIOS_PAGE}, and each scenario's plan in a folder beside them."
        carried = {
            f"The carry-in is from run {one.carry_in_run_id}." for one in reports.values() if one.carry_in_run_id
        }
        advice = "None of them is published. To choose one, give `crewplan publish RUN`."
        print_blocks([*comparison_blocks(comparison(reports)), wrote, *sorted(carried), advice])
    if skipped := [scenario.name for scenario in scenarios if scenario.name not in reports]:
        print_warnings([f"Stopped before planning {', '.join(skipped)}."])
        return FAILED
    return max(exit_status(report.checked) for report in reports.values())


def resume_plan(server: Server, run: Run, config: Path | None = None) -> int:
    """Finish an interrupted run into the folder that it was given, and return the exit status."""
    settings = on_todays_cluster(problem_of(run).settings, config)
    check_scheduler(settings.cluster.scheduler)
    out = Path(settings.out or DEFAULT_OUT)
    prepare_folder(out)
    with Display(terminal(stderr=True), STARTED) as display, _flow_context(server, display, settings.method):
        from flows.resume import resume_flow

        current_context().settings = settings
        resume_flow(run)
    return max(_print_result(run, out, run.warehouse, ()), follow(server, run, is_old=True))


@contextmanager
def _flow_context(
    server: Server, display: Display, method: str, inputs: Inputs | None = None, started: float = STARTED
) -> Iterator[None]:
    """Load the kernels, wait for Prefect and open a run context for the flow that runs inside."""
    with without_garbage_collection():
        is_search = inputs is None or inputs.kind != "check"
        compiling = load_kernels(display, lambda: compile_crew_kernels(method)) if is_search else 0
        display.announce("Starting Prefect")
        server.connect()
        import_module("flows.plan")
    server.wait()
    context = RunContext(SearchCallbacks(display.report), display.announce, started + compiling, inputs)
    with use_context(context), stopping_on_ctrl_c(context.callbacks.interrupt):
        yield


def _print_result(run: Run, out: Path, warehouse: Path, warned: Collection[str]) -> int:
    report = report_of(run)
    written_to = Path(report.settings.out or out)  # not `out` if a newer plan was there
    if written_to.is_relative_to(out.resolve()):
        written_to = out / written_to.relative_to(out.resolve())
    print_report(report, written_to, warehouse, warned)
    print_blocks(standing(run, report))
    return INCOMPLETE if report.has_stranded_crews else exit_status(report.checked)


def compile_crew_kernels(method: str = "hybrid") -> None:
    from crewplan.optimize.stages import compile_kernels

    compile_kernels(method)


def load_kernels(display: Display, compile_kernels: Callable[[], None]) -> float:
    """Load the kernels, and return the seconds spent compiling them, or 0 if they were cached.

    Compiling happens once, and does not count against the time limit.
    """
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
    """Pause the garbage collector for the block, and exempt what the block made from later scans.

    Large imports make millions of objects and little garbage, yet the collector would scan them again and again.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def stopping_on_ctrl_c(interrupt: threading.Event) -> Iterator[None]:
    """Handle Ctrl-C: the first press ends the search with its best plan, and a second, or SIGTERM, abandons it."""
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
    before_term = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
        signal.signal(signal.SIGTERM, before_term)
