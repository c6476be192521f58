"""`crewplan serve`, with the real Prefect server that it starts on loopback."""

import csv
import os
import re
import signal
import socket
import time
import uuid
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import psutil
import pytest
import yaml
from prefect.flows import load_flow_from_entrypoint

from tasks.inbox.config import InboxConfig
from tasks.inbox.files import month_after

NOW = datetime.now(UTC)
THIS, NEXT = f"{NOW:%Y-%m}", month_after(NOW)
LAST_DAY = datetime.fromisoformat(f"{NEXT}-01T00:00Z") - timedelta(days=1)
HEADER = "leg_id,origin,destination,departure,arrival\n"
# The crew that flies out on this month's last day comes home on the first of the next.
THIS_LEGS = f"{HEADER}OUT,TPE,KIX,{LAST_DAY:%F}T02:00Z,{LAST_DAY:%F}T05:00Z\n"
NEXT_LEGS = f"""{HEADER}HOME,KIX,TPE,{NEXT}-01T02:00Z,{NEXT}-01T05:00Z
A1,TPE,HKG,{NEXT}-20T01:00Z,{NEXT}-20T03:00Z
A2,HKG,TPE,{NEXT}-20T04:30Z,{NEXT}-20T06:30Z
"""
MORE_LEGS = f"B1,TPE,HKG,{NEXT}-25T01:00Z,{NEXT}-25T03:00Z\nB2,HKG,TPE,{NEXT}-25T04:30Z,{NEXT}-25T06:30Z\n"
DISTANT = f"0 0 1 {month_after(NOW, 6)[5:]} *"  # so that only the tests start runs


class Served:
    def __init__(self, desk):
        self.desk = desk
        # The desk has a tasks.py and a flows.py of its own, which the server and the runs must not import.
        desk.environment = desk.environment | {
            "PYTHONPATH": f"{desk.folder}{os.pathsep}{desk.environment['PYTHONPATH']}"
        }
        prelude = f"import sys; sys.argv += ['--monthly', {DISTANT!r}, '--replan', {DISTANT!r}]"
        self.process = desk.start(
            "serve --port 0 --settle 0.2",
            prelude,
            PREFECT_RUNNER_POLL_FREQUENCY="1",
            PREFECT_SERVER_API_AUTH_STRING="planner:secret",
        )
        line = self.process.stdout.readline()
        assert line, self.process.stderr.read()
        self.address = re.fullmatch(r"Prefect's UI is at (http://127\.0\.0\.1:\d+)\n", line)[1]
        self.api = httpx.Client(
            base_url=f"{self.address}/api", auth=("planner", "secret"), trust_env=False, timeout=120
        )

    def ask(self, method, path, **more):
        """A server whose database is busy answers 503, and Prefect's own client then tries again."""
        for _ in range(60):
            answer = self.api.request(method, path, **more)
            if answer.status_code != 503:
                break
            time.sleep(0.5)
        return answer.raise_for_status().json()

    def trigger(self, name, scheduled=NOW):
        """The run's final state."""
        deployment = self.ask("GET", f"/deployments/name/{name}")
        state = {"type": "SCHEDULED", "state_details": {"scheduled_time": scheduled.isoformat()}}
        run = self.ask("POST", f"/deployments/{deployment['id']}/create_flow_run", json={"state": state})
        for _ in range(3000):
            state = self.ask("GET", f"/flow_runs/{run['id']}")["state"]
            if state["type"] in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED"):
                return state
            assert self.process.poll() is None
            time.sleep(0.3)
        raise TimeoutError(state)

    def legs(self, month):
        return [row["leg_id"] for row in csv.DictReader(self.desk.read(f"out/{month}/plan.csv").splitlines())]


@pytest.fixture(scope="module")
def served(new_desk):
    served = Served(new_desk())
    yield served
    if served.process.poll() is None:
        served.process.terminate()
        served.desk.finish(served.process)


def test_the_ui_and_both_schedules_are_there(served):
    assert "<html" in served.api.get(served.address, follow_redirects=True).text.lower()
    deployments = served.api.post("/deployments/filter").json()
    assert {one["entrypoint"] for one in deployments} == {"flows.scheduled.monthly_flow", "flows.scheduled.watch_flow"}
    assert [one["schedules"][0]["schedule"]["cron"] for one in deployments] == [DISTANT] * 2
    assert served.api.get("/admin/settings").json()["server"]["analytics_enabled"] is False


def test_only_its_own_pages_with_the_secret_are_answered(served):
    def status(**more):
        return served.api.post("/deployments/filter", **more).status_code

    assert status(headers={"Origin": served.address}) == 200
    assert status(auth=None) == 401
    assert status(headers={"Origin": "http://page.invalid"}) == status(headers={"Host": "page.invalid"}) == 403


def test_another_folder_gets_deployments_of_its_own(served, desk):
    shared = {"PREFECT_API_URL": f"{served.address}/api", "PREFECT_API_AUTH_STRING": "planner:secret"}
    second = desk.start(
        "serve", f"import sys; sys.argv += ['--monthly', {DISTANT!r}, '--replan', {DISTANT!r}]", **shared
    )
    lines = [second.stdout.readline() for _ in range(2)]
    second.terminate()
    desk.finish(second)
    for name, owner in ((lines[1].split()[0], desk), ("plan-next-month/monthly", served.desk)):
        assert served.ask("GET", f"/deployments/name/{name}")["parameters"]["office"]["folder"] == str(owner.folder)


def test_a_missing_timetable_fails_the_run(served):
    state = served.trigger("plan-next-month/monthly")
    assert state["type"] == "FAILED"
    assert f"there is no timetable for {NEXT}. Put it there as {NEXT}.csv" in state["message"]


def test_months_are_planned_joined_and_planned_again_only_when_they_change(served):
    desk = served.desk
    desk.write(f"inbox/{THIS}.csv", THIS_LEGS)
    desk.write(f"inbox/{NEXT} summer.csv", NEXT_LEGS)
    late = served.trigger("plan-next-month/monthly", datetime.fromisoformat(f"{month_after(NOW, -1)}-15T02:00Z"))
    assert late["name"] == "Completed", late
    assert served.legs(THIS) == ["OUT", "HOME"] * 2

    state = served.trigger("plan-next-month/monthly")
    assert state["name"] == "Completed", state
    first, second = (desk.summary(f"out/{month}")["run_id"] for month in (THIS, NEXT))
    assert desk.sql("SELECT carry_in_run_id FROM runs WHERE run_id = ?", second) == [(first,)]
    assert served.legs(NEXT).count("A1") == 2

    desk.write(f"inbox/{NEXT} summer.csv", NEXT_LEGS.replace("\n", "\r\n"))  # saved again, with the same legs
    state = served.trigger("replan-on-change/replan")
    assert state["name"] == "Unchanged", state
    assert desk.sql("SELECT count(*) FROM runs") == [(2,)]

    desk.write(f"inbox/{NEXT} summer.csv", NEXT_LEGS + MORE_LEGS)
    state = served.trigger("replan-on-change/replan")
    assert state["name"] == "Completed", state
    assert served.legs(NEXT).count("B2") == 2
    assert desk.sql("SELECT month, from_run_id FROM runs WHERE kind = 'replan'") == [(NEXT, second)]


def test_runs_are_named_and_tell_their_figures(served):
    assert {f"plan {THIS}", f"replan {NEXT}"} <= {run["name"] for run in served.ask("POST", "/flow_runs/filter")}
    assert f"optimise {THIS} CA" in {run["name"] for run in served.ask("POST", "/task_runs/filter")}
    assert any("CA: 1 pairings, 0 legs uncovered" in line["message"] for line in served.ask("POST", "/logs/filter"))
    assert {one["data"] for one in served.ask("POST", "/artifacts/filter") if one["type"] == "progress"} == {100}


def test_the_shipped_automation_crashes_a_run_whose_heartbeats_stop(served):
    file = Path(__file__).parents[2] / "deployments" / "automations.yaml"
    (automation,) = yaml.safe_load(file.read_text())["automations"]
    automation["trigger"]["within"] = 10  # the least that Prefect allows
    served.ask("POST", "/automations/", json=automation)
    flow = served.ask("GET", "/flows/name/replan-on-change")
    run = served.ask("POST", "/flow_runs/", json={"flow_id": flow["id"], "state": {"type": "RUNNING"}})
    related = {"prefect.resource.id": f"prefect.flow.{flow['id']}", "prefect.resource.role": "flow"}
    heartbeat = {
        "id": str(uuid.uuid4()),
        "occurred": datetime.now(UTC).isoformat(),
        "event": "prefect.flow-run.heartbeat",
        "resource": {"prefect.resource.id": f"prefect.flow-run.{run['id']}"},
        "related": [related | {"prefect.resource.name": flow["name"]}],
    }
    served.api.post("/events", json=[heartbeat]).raise_for_status()
    for _ in range(120):
        if (state := served.ask("GET", f"/flow_runs/{run['id']}")["state"]["type"]) != "RUNNING":
            break
        time.sleep(0.5)
    assert state == "CRASHED"


def test_ctrl_c_leaves_no_process(served):
    family = psutil.Process(served.process.pid).children(recursive=True)
    served.process.send_signal(signal.SIGINT)
    result = served.desk.finish(served.process)
    assert result.returncode == 0 and result.stdout.endswith("Stopped.\n")
    assert family and not any(process.is_running() for process in family)


def test_a_port_in_use_is_reported(desk):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = desk.run(f"serve --port {taken.getsockname()[1]}")
    assert result.returncode == 1 and "Name another with --port" in result.stderr


@pytest.mark.parametrize(
    ("options", "message"), [("--timezone Taipei", "is not a time zone"), ("--config none.toml", "no such settings")]
)
def test_bad_options_are_refused(desk, options, message):
    result = desk.run(f"serve --port 0 {options}")
    assert result.returncode == 2 and message in result.stderr


def test_the_work_pool_file_names_real_flows_and_parameters():
    file = Path(__file__).parents[2] / "deployments" / "prefect.yaml"
    deployments = yaml.safe_load(file.read_text())["deployments"]
    names = [f"{load_flow_from_entrypoint(one['entrypoint']).name}/{one['name']}" for one in deployments]
    assert names == ["plan-next-month/monthly", "replan-on-change/replan"]
    assert all(
        InboxConfig(**one["parameters"]["office"]).timezone == one["schedules"][0]["timezone"] for one in deployments
    )
