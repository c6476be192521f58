"""The resume flow: carry an interrupted or failed crew run to its end."""

from prefect import flow

from flows.plan import plan_ingested
from tasks.runtime.context import current_context, use_context
from tasks.runtime.run_status import reopen
from warehouse.runs.registry import Run


@flow(name="resume", flow_run_name="resume {run.id}", persist_result=False)
def resume_flow(run: Run) -> Run:
    """Finish a crew run under its own id. It needs none of its input files."""
    with use_context(current_context()) as context:
        context.is_resuming = True
        reopen(run)
        plan_ingested(run)
    return run
