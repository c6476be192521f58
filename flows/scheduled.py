"""The two scheduled flows: plan next month from the inbox, and re-plan a month whose timetable has changed."""

import logging
import time
from typing import Annotated

from prefect import flow, get_run_logger
from prefect.exceptions import FailedRun
from prefect.runtime import flow_run
from prefect.states import Completed, Failed, State
from pydantic import Field

from crewplan.errors import InputError
from crewplan.optimize.stages import compile_kernels
from crewplan.report.text import printable
from flows.plan import plan_flow
from flows.replan import replan_flow
from tasks.inbox.config import InboxConfig
from tasks.inbox.files import month_after
from tasks.inbox.read import read_inbox
from tasks.inputs.requests import ReplanRequest
from tasks.runtime.context import RunContext, use_context
from warehouse.runs.load import report_of

Month = Annotated[str, Field(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")]
# When one run looks at two months, it ends in the state of the one that most needs a planner's eye.
_BY_SEVERITY = ("Unchanged", "Completed", "Incomplete", "Failed")


@flow(name="plan-next-month", persist_result=False)
def monthly_flow(office: InboxConfig, month: Month | None = None) -> State:
    """Plan the month after the one that this run was scheduled in, or else `month`."""
    try:
        return _plan(office, month or month_after(_scheduled_month(office)), from_run=None)
    except InputError as error:
        return _failed(str(error))


@flow(name="replan-on-change", persist_result=False)
def watch_flow(office: InboxConfig, month: Month | None = None) -> State:
    """Re-plan the month that this run was scheduled in and the next, or else `month`, where they have changed."""
    try:
        this = month or _scheduled_month(office)
        states = [_replan(office, one) for one in ([this] if month else [this, month_after(this)])]
    except InputError as error:
        return _failed(str(error))
    worst = max(states, key=lambda state: _BY_SEVERITY.index(str(state.name)))
    return worst.model_copy(update={"message": "\n".join(str(state.message) for state in states)})


def _failed(message: str) -> State:
    """Return a failed state, and keep Prefect from logging a traceback after it as if we had crashed."""
    logging.getLogger("prefect.flow_runs").addFilter(_is_not_about_failing)
    return Failed(message=message)


def _is_not_about_failing(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], FailedRun))


def _scheduled_month(inbox_config: InboxConfig) -> str:
    return f"{inbox_config.local(flow_run.scheduled_start_time):%Y-%m}"


def _replan(inbox_config: InboxConfig, month: str) -> State:
    if from_run := inbox_config.published_run(month):
        return _plan(inbox_config, month, from_run)
    return Completed(name="Unchanged", message=f"{month} has no plan yet.")


def _plan(inbox_config: InboxConfig, month: str, from_run: str | None) -> State:
    with use_context(RunContext()) as context:
        request = read_inbox(inbox_config, month, from_run)
        if isinstance(request, str):
            return _failed(request)
        if from_run and context.inputs and context.inputs.is_unchanged:
            return Completed(name="Unchanged", message=f"{month} is as run {from_run} planned it.")
        compile_kernels()
        context.started = time.monotonic()  # neither a slow copy nor compiling counts against the time limit
        report = report_of(replan_flow(request) if isinstance(request, ReplanRequest) else plan_flow(request))
    for warning in report.warnings:
        get_run_logger().warning("%s", printable(warning))
    if not report.checked.is_legal:
        return _failed(f"The checker rejected the plan for {month}. See `crewplan show {report.run_id}`.")
    message = f"Run {report.run_id} wrote the plan for {month} to {report.settings.out}."
    if uncovered := report.uncovered["leg_id"].n_unique():
        return Completed(name="Incomplete", message=f"{message} Legs left uncovered: {uncovered}.")
    return Completed(message=message)
