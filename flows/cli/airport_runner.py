"""Run a gates or runways flow for a command, loading the input and the kernels while Prefect starts."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from crewplan.airport.engines import ENGINES
from crewplan.airport.settings import AirportKind
from crewplan.records import SearchCallbacks
from crewplan.report.airport.output import file_names, run_blocks
from crewplan.report.files import prepare_folder
from flows.cli import DONE, INCOMPLETE, STARTED
from flows.cli.output import print_blocks, print_warnings, terminal
from flows.cli.progress import Display
from flows.cli.runner import load_kernels, stopping_on_ctrl_c, without_garbage_collection
from flows.server.client import Server
from tasks.inputs.airport import AirportContext, AirportInputs, AirportRequest, read_airport_inputs
from tasks.runtime.context import use_context
from warehouse.artifacts.airport_codecs import problem_of, report_of
from warehouse.runs.registry import Run


def run_airport(server: Server, kind: AirportKind, request: AirportRequest) -> int:
    """Read the input, run the flow, print its result and return the exit status.

    Bad input is refused without waiting for the server, which is still starting.
    """
    inputs = read_airport_inputs(kind, request)
    with _flow_context(server, inputs):
        run = getattr(import_module(f"flows.{kind}"), f"{kind}_flow")(request)
    return _print_result(run, inputs)


def resume_airport(server: Server, run: Run) -> int:
    """Finish an interrupted run from what the warehouse holds."""
    problem = problem_of(run)
    inputs = AirportInputs(problem.day, problem.settings, Path(problem.settings.out), run.warehouse)
    prepare_folder(inputs.out, file_names(problem.settings.kind))
    with _flow_context(server, inputs):
        from flows.airport import resume_airport_flow

        resume_airport_flow(run)
    return _print_result(run, inputs)


@contextmanager
def _flow_context(server: Server, inputs: AirportInputs) -> Iterator[None]:
    """Load the kernels, wait for Prefect and open a run context for the flow that runs inside."""
    print_warnings(inputs.day.warnings)

    def prepare() -> None:
        ENGINES[inputs.settings.kind].prepare(inputs.day, inputs.settings.own)

    with Display(terminal(stderr=True), STARTED) as display:
        with without_garbage_collection():
            compiling = load_kernels(display, prepare)
            display.announce("Starting Prefect")
            server.connect()
            import_module("flows.airport")
        server.wait()
        context = AirportContext(
            SearchCallbacks(display.report), display.announce, STARTED + compiling, airport_inputs=inputs
        )
        with use_context(context), stopping_on_ctrl_c(context.callbacks.interrupt):
            yield


def _print_result(run: Run, inputs: AirportInputs) -> int:
    report = report_of(run)
    print_warnings(report.run_warnings)
    result, *others = file_names(report.settings.kind)
    lines = []
    if report.status == "stopped":
        lines.append("The search was stopped early; this is the best plan that it had.")
    if report.stages.filter(stage="optimise")["reused"].all():
        lines.append("An earlier run had the same input and settings, so its search was reused.")
    if not report.checked.is_legal:
        lines.append(f"The checker rejected the plan, so there is no {result}.")
    written = [result, *others] if report.checked.is_legal else others
    out = inputs.out if inputs.out.resolve() == Path(report.settings.out) else Path(report.settings.out)
    lines.append(f"Wrote {', '.join(str(out / name) for name in written)}.")
    print_blocks([*run_blocks(report), *lines, f"Run {run.id} is in {inputs.warehouse}."])
    return DONE if report.checked.is_legal else INCOMPLETE
