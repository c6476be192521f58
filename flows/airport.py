"""What the gates and runways flows share, and the flow that takes up either after an interruption."""

from prefect import flow

from crewplan.airport.settings import AirportKind
from tasks.airport import check, ingest, optimise, report
from tasks.inputs.airport import AirportRequest
from tasks.runtime.context import current_context, use_context
from tasks.runtime.run_status import record_run_outcome, reopen
from warehouse.runs.registry import Run


def plan_airport(kind: AirportKind, request: AirportRequest) -> Run:
    with use_context(current_context()):
        return _plan_ingested(ingest(kind, request))


@flow(name="resume-airport", flow_run_name="resume {run.id}", persist_result=False)
def resume_airport_flow(run: Run) -> Run:
    """Finish a gates or runways run under its own id. A search that was under way starts again."""
    with use_context(current_context()) as context:
        context.is_resuming = True
        reopen(run)
        return _plan_ingested(run)


def _plan_ingested(run: Run) -> Run:
    """Optimise, check and report a run, from what the warehouse holds."""
    with record_run_outcome(run):
        check(run, optimise(run))
        report(run)
    return run
