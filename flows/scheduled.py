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
from crewplan.files.faults import some
from crewplan.optimize.stages import compile_kernels
from crewplan.replan.records import STRANDED
from crewplan.report.files import PLAN_FILE
from crewplan.report.text import printable
from flows.plan import plan_flow
from flows.replan import replan_flow
from tasks.inbox.config import InboxConfig
from tasks.inbox.files import month_after, month_files
from tasks.inbox.read import now_text, read_inbox
from tasks.inputs.later_months import later_months, read_to_follow
from tasks.inputs.requests import PlanRequest, ReplanRequest
from tasks.publishing import standing
from tasks.runtime.context import RunContext, use_context
from warehouse.runs.load import earlier_of, report_of
from warehouse.runs.publishing import Publication
from warehouse.runs.registry import Run

Month = Annotated[str, Field(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")]
# When one run looks at several months, it ends in the state of the one that most needs a planner's eye.
_BY_SEVERITY = ("Unchanged", "Completed", "Incomplete", "Failed", "Stranded")


@flow(name="plan-next-month", flow_run_name=lambda: _run_name("plan", 1), persist_result=False)
def monthly_flow(office: InboxConfig, month: Month | None = None) -> State:
    """Plan the month after the one that this run was scheduled in, or else `month`. A published month is re-planned."""
    try:
        month = month or month_after(_scheduled_month(office))
        return _worst([_plan(office, month), *_replan_later(office, month)])
    except InputError as error:
        return _failed(str(error))


@flow(name="replan-on-change", flow_run_name=lambda: _run_name("watch from", 0), persist_result=False)
def watch_flow(office: InboxConfig, month: Month | None = None) -> State:
    """Re-plan each published month that has changed, from the one that this run was scheduled in, or else `month`."""
    try:
        month = month or _first_month_under_way(office)
        return _worst([_replan(office, month), *_replan_later(office, month)])
    except InputError as error:
        return _failed(str(error))


def _run_name(verb: str, months_on: int) -> str:
    given = flow_run.parameters
    try:
        month = given.get("month") or month_after(
            _scheduled_month(InboxConfig.model_validate(given["office"])), months_on
        )
    except InputError:  # the flow reports it
        return verb
    return f"{verb} {month}"


def _worst(states: list[State]) -> State:
    worst = max(states, key=lambda state: _BY_SEVERITY.index(str(state.name)))
    return worst.model_copy(update={"message": "\n".join(str(state.message) for state in states)})


def _failed(message: str, name: str = "Failed") -> State:
    """Return a failed state, and keep Prefect from logging a traceback after it as if we had crashed."""
    logging.getLogger("prefect.flow_runs").addFilter(_is_not_about_failing)
    return Failed(name=name, message=message)


def _is_not_about_failing(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], FailedRun))


def _scheduled_month(inbox_config: InboxConfig) -> str:
    return f"{inbox_config.local(flow_run.scheduled_start_time):%Y-%m}"


def _first_month_under_way(inbox_config: InboxConfig) -> str:
    """The scheduled month, or the one before while its last crews are still out."""
    month = _scheduled_month(inbox_config)
    before = month_after(month, -1)
    if month_files(inbox_config.inbox_folder, before) and (run_id := inbox_config.published_run(before)):
        plan = earlier_of(Run(inbox_config.warehouse.resolve(), run_id))
        flown = plan.timetable.legs.join(plan.checked.legs, on="leg_id", how="semi")
        if (flown["arrival"] * 60 > flow_run.scheduled_start_time.timestamp()).any():
            return before
    return month


def _replan_later(inbox_config: InboxConfig, month: str) -> list[State]:
    """Re-plan the published months after `month` in order, so that each takes in the one before."""
    states = []
    for later in later_months(inbox_config.warehouse, month) if inbox_config.publications() else ():
        states.append(_replan(inbox_config, later))
        if states[-1].name in ("Unchanged", "Failed"):  # its files may be missing or faulty, and its carry-in old
            states += _follow(inbox_config, later)
    return states


def _replan(inbox_config: InboxConfig, month: str) -> State:
    if (published := inbox_config.published(month)) is None:
        return Completed(name="Unchanged", message=f"{month} has no plan yet.")
    if not _is_in_its_folder(inbox_config, published) and not month_files(inbox_config.inbox_folder, month):
        return Completed(name="Unchanged", message=f"{month} was planned by hand, and is not in the inbox.")
    return _plan(inbox_config, month)


def _is_in_its_folder(inbox_config: InboxConfig, published: Publication) -> bool:
    return published.folder == inbox_config.out_folder(str(published.month)).resolve()


def _plan(inbox_config: InboxConfig, month: str) -> State:
    """Plan the month from the inbox, starting from its published plan if it has one."""
    published = inbox_config.published(month)
    with use_context(RunContext()) as context:
        request = read_inbox(inbox_config, month, published.run_id if published else None)
        if isinstance(request, str):
            return _failed(request)
        is_there = published and _is_in_its_folder(inbox_config, published) and (published.folder / PLAN_FILE).is_file()
        if published and is_there and context.inputs and context.inputs.is_unchanged:
            message = f"{month} is as run {published.run_id} planned it."
            return Completed(name="Unchanged", message=" ".join([message, *context.notes]))
        return _run(request, context)


def _follow(inbox_config: InboxConfig, month: str) -> list[State]:
    try:
        found = read_to_follow(inbox_config.warehouse, month, now_text())
    except InputError as error:
        return [_failed(str(error))]
    if found is None:
        return []
    with use_context(RunContext(inputs=found[1])) as context:
        return [_run(found[0], context)]


def _run(request: PlanRequest, context: RunContext) -> State:
    compile_kernels()
    context.started = time.monotonic()  # neither a slow copy nor compiling counts against the time limit
    run = replan_flow(request) if isinstance(request, ReplanRequest) else plan_flow(request)
    report = report_of(run)
    month = report.settings.month
    for warning in report.warnings:
        get_run_logger().warning("%s", printable(warning))
    if not report.checked.is_legal:
        return _failed(f"The checker rejected the plan for {month}. See `crewplan show {run.id}`.")
    wrote = f"Run {run.id} wrote the plan for {month} to {report.settings.out}."
    message = " ".join([wrote, *standing(run, report), *context.notes])
    if uncovered := report.uncovered["leg_id"].n_unique():
        message += f" Legs left uncovered: {uncovered}."
    if report.inherited and report.has_stranded_crews:
        stranded = some(report.inherited.broken.filter(outcome=STRANDED)["pairing_id"].to_list())
        return _failed(f"Crews are stranded, and you must arrange their return: {stranded}. {message}", "Stranded")
    return Completed(name="Incomplete" if uncovered else "Completed", message=message)
