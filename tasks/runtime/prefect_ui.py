"""What Prefect's UI shows of a run: names, stage logs and the search's progress. Outside a flow run, nothing."""

import logging
import threading
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

from prefect import get_run_logger
from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.runtime import flow_run

from crewplan.records import Crew, CrewPlan
from crewplan.report.text import printable
from tasks.runtime.context import current_context
from warehouse.artifacts import store
from warehouse.artifacts.codecs import JOB
from warehouse.runs.load import problem_of
from warehouse.runs.registry import Run


def request_name(verb: str) -> Callable[[], str]:
    """Name a flow run that takes a request by its month, or else by its first file."""

    def name() -> str:
        inputs, request = current_context().inputs, flow_run.parameters["request"]
        given = request if isinstance(request, dict) else vars(request)
        month = inputs.settings.month if inputs else given.get("flags", {}).get("month")
        files = [str(file).replace("\\", "/").rpartition("/")[2] for file in given.get("timetables", ())]
        return _words(verb, month or next(iter(files), None))

    return name


def stage_name(stage: str) -> Callable[..., str]:
    """Name a crew run's task by its month and, if it works for a job, its fleet and rank."""

    def name(parameters: dict[str, Any]) -> str:
        run: Run = parameters["run"]
        job = store.load(run, JOB, parameters["job_id"]) if "job_id" in parameters else None
        again = job and job.purpose not in ("plan", "follow", "copy") and f"({job.purpose})"
        return _words(stage, problem_of(run).settings.month, job and job.crew, again)

    return name


def log(message: str, level: int = logging.INFO) -> None:
    """Write a line in the log of the task or flow that is running."""
    with suppress(RuntimeError):  # there is none
        get_run_logger().log(level, "%s", printable(message))


def plan_figures(plan: CrewPlan) -> str:
    figures = f"{plan.pairings.height:,} pairings, {plan.uncovered.height:,} legs uncovered, cost {plan.cost:,.2f}"
    if plan.lower_bound:
        return f"{figures}, gap {max(plan.cost / plan.lower_bound - 1, 0):.2%} to the proven bound"
    if plan.lp_value:
        return f"{figures}, gap {max(plan.cost / plan.lp_value - 1, 0):.2%} to the relaxation"
    return figures


class SearchProgress:
    """A progress artifact: the share of the run's fleets and ranks that have a plan."""

    def __init__(self, run: Run, crews: Collection[Crew]) -> None:
        self._total, self._lock = len(crews), threading.Lock()
        self._planned: set[Crew] = set()
        description = f"Fleets and ranks planned in run {run.id}"
        self._id: Any = flow_run.get_id() and create_progress_artifact(0.0, "crewplan-search", description)

    def planned(self, crew: Crew) -> None:
        with self._lock:
            self._planned.add(crew)
            if self._id:
                update_progress_artifact(self._id, 100 * len(self._planned) / self._total)


class _Forwarder(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        log(record.getMessage(), record.levelno)
        # Python prints a warning that nothing handles, and this handler must not put an end to that.
        if logging.lastResort and not logging.getLogger("crewplan").hasHandlers():
            logging.lastResort.handle(record)


def _words(*parts: object) -> str:
    return " ".join(str(part) for part in parts if part)


# A run that waits for the warehouse would otherwise look hung.
logging.getLogger("crewplan.warehouse").addHandler(_Forwarder(logging.WARNING))
