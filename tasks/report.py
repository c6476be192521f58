"""The report stage: write the output folder and finish the run."""

from dataclasses import replace
from pathlib import Path

from prefect import task
from prefect.artifacts import create_markdown_artifact

from crewplan.report.files import write_files
from crewplan.report.tables import markdown, run_blocks
from tasks.inputs.crew import DEFAULT_OUT
from tasks.runtime.context import current_context
from warehouse.artifacts.catalog import utc_now
from warehouse.db.connection import writing
from warehouse.runs import registry
from warehouse.runs.load import report_of
from warehouse.runs.registry import Run, Status
from warehouse.runs.report_details import write_documents_of


@task(name="report", persist_result=False)
def report(run: Run) -> None:
    """Write the output folder, finish the run, and attach the cost table to the flow run."""
    started_at = utc_now()
    found = report_of(run)
    status: Status = "stopped" if current_context().callbacks.interrupt.is_set() else "done"
    if not found.checked.is_legal:
        status = "rejected"
    found = replace(found, status=status)
    folder = Path(found.settings.out or DEFAULT_OUT)
    write_files(found, folder)
    with writing(run.warehouse) as connection:
        registry.add_stage(connection, run, "report", started_at)
        registry.finish(connection, run, status)
    write_documents_of(run, found, folder)
    create_markdown_artifact(markdown(run_blocks(found)), key="crewplan-costs", description=f"Costs of run {run.id}")
