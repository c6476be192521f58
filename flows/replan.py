"""The replan flow: the plan flow's stages, held to an earlier run's pairings, and then the change list."""

from prefect import flow

from flows.plan import plan_ingested
from tasks.ingest import ingest
from tasks.inputs.requests import ReplanRequest
from tasks.runtime.context import current_context, use_context
from tasks.runtime.prefect_ui import request_name
from warehouse.runs.registry import Run


@flow(name="replan", flow_run_name=request_name("replan"), persist_result=False)
def replan_flow(request: ReplanRequest) -> Run:
    """Plan a changed timetable, keeping what can be kept of an earlier run. Returns the new run."""
    with use_context(current_context()):
        run = ingest(request)
        plan_ingested(run)
    return run
