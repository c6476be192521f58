"""The runways flow: ingest, optimise, check and report."""

from prefect import flow

from flows.airport import plan_airport
from tasks.inputs.airport import AirportRequest
from warehouse.runs.registry import Run


@flow(name="runways", flow_run_name="runways", persist_result=False)
def runways_flow(request: AirportRequest) -> Run:
    """Give each movement a runway and a time. Each stage's output is stored under the run that is returned."""
    return plan_airport("runways", request)
