"""Run the real flows and tasks as plain functions. A Prefect server takes many seconds to start."""

import sys
from contextlib import contextmanager
from unittest import mock

# Two flights return from NRT, so a second crew rides out on C1. One id is written to cause trouble.
AWKWARD_ID = "=1+1 [red]x"
TIMETABLE = f"""leg_id,flight,origin,destination,departure,arrival,seats
A1,SY1,TPE,HKG,2026-03-02T01:00Z,2026-03-02T03:00Z,
A2,SY2,HKG,TPE,2026-03-02T04:30Z,2026-03-02T06:30Z,
A3,SY1,TPE,HKG,2026-03-03T01:00Z,2026-03-03T03:00Z,
A4,SY2,HKG,TPE,2026-03-03T04:30Z,2026-03-03T06:30Z,
B1,SY3,TPE,KIX,2026-03-04T02:00Z,2026-03-04T05:00Z,
{AWKWARD_ID},@SUM(A1),KIX,TPE,2026-03-05T02:00Z,2026-03-05T05:00Z,
C1,SY5,TPE,NRT,2026-03-09T01:00Z,2026-03-09T04:00Z,4
C2,SY6,NRT,TPE,2026-03-09T05:30Z,2026-03-09T08:30Z,4
C3,SY7,NRT,TPE,2026-03-10T05:30Z,2026-03-10T08:30Z,4
"""
SETTINGS = 'rules = "cargo"\nbases = ["TPE"]\n[search]\niterations = 2\n'


@contextmanager
def bypassed():
    import prefect

    def call(self, *arguments, **named):
        return self.fn(*arguments, **named)

    with (
        mock.patch.object(prefect.Task, "__call__", call),
        mock.patch.object(prefect.Flow, "__call__", call),
        mock.patch("tasks.report.create_markdown_artifact"),
    ):
        yield


def stand_in_for_prefect():
    """For a process of its own, which then need not even import Prefect."""
    prefect = mock.MagicMock()
    prefect.task = prefect.flow = lambda **options: lambda function: function
    prefect.runtime.flow_run.get_id.return_value = None
    sys.modules.update({"prefect": prefect, "prefect.runtime": prefect.runtime, "prefect.artifacts": prefect.artifacts})


def request_in(folder, timetable=TIMETABLE, settings=SETTINGS, **flags):
    """A request to plan, with its files, its results and its warehouse in the folder."""
    from tasks.inputs.requests import PlanRequest

    (folder / "legs.csv").write_text(timetable, encoding="utf-8")
    (folder / "crewplan.toml").write_text(settings, encoding="utf-8")
    places = {"out": str(folder / "out"), "warehouse": str(folder / "crewplan.duckdb")}
    return PlanRequest(timetables=[folder / "legs.csv"], config=folder / "crewplan.toml", flags=places | flags)


def plan_in(folder, *arguments, **named):
    from flows.plan import plan_flow

    with bypassed():
        return plan_flow(request_in(folder, *arguments, **named))


def resume(run):
    from flows.resume import resume_flow

    with bypassed():
        return resume_flow(run)
