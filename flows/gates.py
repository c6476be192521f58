"""The gates flow: ingest, optimise, check and report."""

from prefect import flow

from flows.airport import plan_airport
from tasks.inputs.airport import AirportRequest
from warehouse.runs.registry import Run


@flow(name="gates", flow_run_name="gates", persist_result=False)
def gates_flow(request: AirportRequest) -> Run:
    """Give each of a day's turns a gate. Each stage's output is in the warehouse, under the run that is returned."""
    return plan_airport("gates", request)
