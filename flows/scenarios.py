"""The scenarios flow: a plan flow for each variant of the settings, and a table that compares them."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from prefect import flow
from prefect.artifacts import create_markdown_artifact

from crewplan.files.spreadsheet_csv import csv_text
from crewplan.optimize.parallel.batches import run_in_threads
from crewplan.optimize.parallel.workers import Workers
from crewplan.records import Progress
from crewplan.report.files import replace_file
from crewplan.report.html.scenarios import scenarios_html
from crewplan.report.scenarios import SCENARIOS_FILE, SCENARIOS_PAGE, comparison, comparison_blocks
from crewplan.report.tables import markdown
from flows.plan import plan_flow
from tasks.dask.select import using, workers_for
from tasks.inputs.requests import PlanRequest
from tasks.inputs.scenarios import Scenario, prepare_scenarios, prepared
from tasks.runtime.context import RunContext, current_context, use_context
from tasks.runtime.prefect_ui import request_name
from warehouse.runs.load import report_of
from warehouse.runs.registry import Run


@flow(name="scenarios", flow_run_name=request_name("scenarios"), persist_result=False)
def scenarios_flow(request: PlanRequest, file: Path) -> dict[str, Run]:
    """Plan each scenario of the file as a run of its own. Those not yet begun at Ctrl-C are left out."""
    scenarios, context = prepared.get() or prepare_scenarios(request, file), current_context()
    is_timed = any(scenario.inputs.settings.time_limit for scenario in scenarios)
    runs: dict[str, Run] = {}
    with workers_for(scenarios[0].inputs.settings, is_timed) as workers:
        shares, waiting = workers.divided(len(scenarios)), list(scenarios)
        run_in_threads(
            [partial(_plan_from_queue, waiting, share, context, runs) for share in shares], context.callbacks.interrupt
        )
    runs = {scenario.name: runs[scenario.name] for scenario in scenarios if scenario.name in runs}
    if runs:
        reports = {name: report_of(run) for name, run in runs.items()}
        table = comparison(reports)
        replace_file(table_file(scenarios).with_name(SCENARIOS_PAGE), scenarios_html(reports))
        replace_file(table_file(scenarios), csv_text(table))
        create_markdown_artifact(markdown(comparison_blocks(table)), key="crewplan-scenarios")
    return runs


def table_file(scenarios: Sequence[Scenario]) -> Path:
    return scenarios[0].inputs.out.parent / SCENARIOS_FILE


def _plan_from_queue(waiting: list[Scenario], workers: Workers, shared: RunContext, runs: dict[str, Run]) -> None:
    """Plan scenarios from the list that all batches share, until it is empty.

    Each scenario's time limit counts from its own start.
    """
    while not shared.callbacks.interrupt.is_set():
        try:
            scenario = waiting.pop(0)
        except IndexError:
            return
        callbacks = replace(shared.callbacks, report=partial(_report, shared, scenario.name))
        announce = partial(_announce, shared, scenario.name)
        with using(workers), use_context(RunContext(callbacks, announce, time.monotonic(), scenario.inputs)):
            runs[scenario.name] = plan_flow.with_options(flow_run_name=scenario.name)(scenario.request)


def _report(context: RunContext, name: str, progress: Progress) -> None:
    context.callbacks.report(replace(progress, stage=f"{progress.stage} ({name})"))


def _announce(context: RunContext, name: str, activity: str) -> None:
    context.announce(f"{activity} ({name})")
