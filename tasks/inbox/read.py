"""The scheduled flows' first task: read a month from the inbox, once its files have finished arriving."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from prefect import task

from crewplan.errors import Fault, InputError
from tasks.inbox.config import InboxConfig
from tasks.inbox.files import month_after, month_files, settled, stamps, still_arriving
from tasks.inputs.crew import Inputs, read_inputs
from tasks.inputs.requests import PlanRequest, ReplanRequest
from tasks.runtime.context import current_context
from tasks.runtime.retries import RETRIES

REPORT_MARGIN_MINUTES = 1440  # no crew reports earlier than this before a departure


@task(name="read inbox", persist_result=False, **RETRIES)
def read_inbox(inbox_config: InboxConfig, month: str, from_run: str | None = None) -> PlanRequest | str:
    """Read a month's files into the run context, and return the request to plan them.

    For bad input it returns the message instead, which needs no traceback.
    """
    inbox, months = inbox_config.inbox_folder, [month, month_after(month)]  # pairings may run on into the next
    found = settled(inbox, months, inbox_config.settle_seconds)
    try:
        outcome: PlanRequest | str = _read(inbox_config, month, list(found), from_run)
    except InputError as error:
        outcome = str(error)
    if changed := set(found.items()) ^ set(stamps(inbox, months).items()):
        raise still_arriving(min(changed)[0])
    return outcome


def _read(inbox_config: InboxConfig, month: str, files: list[Path], from_run: str | None) -> PlanRequest:
    if not month_files(inbox_config.inbox_folder, month):
        remedy = f"Put it there as {month}.csv, under any name that starts with {month}, or in a folder {month}"
        raise InputError(Fault(f"there is no timetable for {month}", remedy, str(inbox_config.inbox_folder)))
    before = inbox_config.published_run(month_after(month, -1))
    given: dict[str, Any] = {
        "timetables": files,
        "config": inbox_config.config_file,
        "flags": inbox_config.flags(month),
    }
    request = (
        PlanRequest(**given, carry_in=before or "auto")
        if from_run is None
        else ReplanRequest(**given, carry_in=before, from_run=from_run)
    )
    inputs = read_inputs(request)
    now = datetime.now(UTC)
    if from_run and not inputs.is_unchanged and _needs_freeze(inputs, now):
        request = request.model_copy(update={"freeze_until": f"{now:%Y-%m-%dT%H:%MZ}"})
        inputs = read_inputs(request)
    current_context().inputs = inputs
    return request


def _needs_freeze(inputs: Inputs, now: datetime) -> bool:
    """Whether a re-plan must be frozen up to now, because crews may already have reported.

    A planner's own freeze stands if it reaches further.
    """
    minute, held = now.timestamp() // 60, inputs.inherited and inputs.inherited.freeze_until
    return inputs.timetable.legs["departure"][0] - REPORT_MARGIN_MINUTES < minute and (held or 0) < minute
