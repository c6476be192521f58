"""Start the scenarios flow from the command line."""

from pathlib import Path

from crewplan.records import SearchCallbacks
from crewplan.report.scenarios import comparison, comparison_blocks
from flows.cli import FAILED, STARTED
from flows.cli.checking import exit_status
from flows.cli.output import print_blocks, print_warnings, terminal
from flows.cli.progress import Display
from flows.cli.runner import compile_crew_kernels, load_kernels, stopping_on_ctrl_c, without_garbage_collection
from flows.server.client import Server
from tasks.inputs.requests import PlanRequest
from tasks.inputs.scenarios import prepare_scenarios, prepared
from tasks.runtime.context import RunContext, use_context
from warehouse.runs.load import report_of


def run_scenarios(server: Server, request: PlanRequest, file: Path) -> int:
    with Display(terminal(stderr=True), STARTED) as display:
        scenarios = prepare_scenarios(request, file)
        said = scenarios[0].inputs.timetable.warnings
        print_warnings(said)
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
        f"{name}: {text}" for name, report in reports.items() for text in report.warnings if text not in said
    )
    if reports:
        wrote = f"Wrote {table_file(scenarios)}, and each scenario's plan in a folder of its name beside it."
        print_blocks([*comparison_blocks(comparison(reports)), wrote])
    if skipped := [scenario.name for scenario in scenarios if scenario.name not in reports]:
        print_warnings([f"Stopped before planning {', '.join(skipped)}."])
        return FAILED
    return max(exit_status(report.checked) for report in reports.values())
