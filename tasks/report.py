"""The report stage: write the output folder and finish the run."""

from dataclasses import replace

from prefect import task
from prefect.artifacts import create_markdown_artifact

from crewplan.report.files import write_files
from crewplan.report.tables import markdown, run_blocks
from tasks.publishing import make_way, remember_written
from tasks.runtime.context import current_context
from tasks.runtime.prefect_ui import stage_name
from warehouse.artifacts.catalog import utc_now
from warehouse.db.connection import writing
from warehouse.runs import publishing, registry
from warehouse.runs.load import report_of
from warehouse.runs.registry import Run, Status
from warehouse.runs.report_details import write_documents_of


@task(name="report", task_run_name=stage_name("report"), persist_result=False)
def report(run: Run) -> None:
    """Write the output folder, finish and publish the run, and attach the cost table to the flow run."""
    started_at = utc_now()
    folder, is_to_publish = make_way(run)
    found = report_of(run)
    status: Status = "stopped" if current_context().callbacks.interrupt.is_set() else "done"
    if not found.checked.is_legal:
        status = "rejected"
    found = replace(found, status=status)
    write_files(found, folder)
    with writing(run.warehouse) as connection:
        registry.add_stage(connection, run, "report", started_at)
        registry.finish(connection, run, status)
        if is_to_publish and found.checked.is_legal:
            publishing.record(connection, run, folder)
    write_documents_of(run, found, folder)
    remember_written(run, found, folder)
    create_markdown_artifact(markdown(run_blocks(found)), key="crewplan-costs", description=f"Costs of run {run.id}")
