"""The published plan: what replaces it, what never does, and what follows from it."""

from datetime import UTC, datetime
from pathlib import Path
from unittest import mock

import pytest

from crewplan.errors import InputError
from crewplan.optimize.parallel.workers import Workers
from flows import scheduled
from flows.cli import main
from flows.cli.runner import run_request
from tasks.inbox.config import InboxConfig
from tasks.inputs.crew import read_inputs
from tasks.inputs.later_months import read_to_follow
from tasks.inputs.requests import PlanRequest, ReplanRequest
from tasks.runtime.context import RunContext, use_context
from tests.replan.office import SETTINGS, Office, Result, changed, leg, rows
from tests.without_prefect import bypassed, resume
from warehouse.audit.lookup import find_published, find_run
from warehouse.runs.publishing import Publications

TRIP = [leg("A1", "HOME-X", "01-10 08:00", "10:00"), leg("A2", "X-HOME", "01-10 11:00", "13:00")]
OTHER = [leg("B1", "HOME-X", "01-20 08:00", "10:00"), leg("B2", "X-HOME", "01-20 11:00", "13:00")]
# With OUT, January's crew flies BACK. Without it, February's flies BACK after riding out on RIDE.
OUT = leg("OUT", "HOME-Y", "01-31 08:00", "10:00")
FEBRUARY = [
    leg("RIDE", "HOME-Y", "02-01 06:00", "08:00", deadhead_only="true"),
    leg("BACK", "Y-HOME", "02-01 09:00", "11:00"),
]
JANUARY = {"month": "2026-01"}


@pytest.fixture
def office(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with mock.patch("tasks.report.write_documents_of"), mock.patch("tasks.publishing.write_documents_of"):
        yield Office(tmp_path)


def published(month=None):
    return Publications.read(Path("crewplan.duckdb")).of_month(month).run_id


def legs_in(folder):
    return {row["leg_id"] for row in rows(Path(folder, "plan.csv"))}


def test_a_what_if_is_published_only_when_chosen(office):
    plan = office.plan(TRIP, flags=JANUARY)
    with bypassed():
        flags = JANUARY | {"out": str(plan.out)}
        files = {"timetables": [office.write(TRIP + OTHER)], "config": office.config(SETTINGS)}
        trial = Result(run_request(PlanRequest(**files, flags=flags, purpose="what-if")), plan.out / "what-if")
    further = office.replan(TRIP + OTHER, trial)
    warehouse = plan.run.warehouse
    assert "That run is a what-if, so this one is too." in further.report.warnings
    assert find_run(warehouse, "latest").id == find_published(warehouse, "latest").id == plan.id
    assert office.plan(FEBRUARY, flags={"month": "2026-02"}, carry_in="auto").report.carry_in_run_id == plan.id
    assert find_published(warehouse, "latest", "2026-01").id == plan.id
    assert legs_in(plan.out) == {"A1", "A2"}

    with mock.patch("tasks.inputs.later_months.later_months", return_value=[]):
        assert main(["publish", trial.id]) == 0
    assert published("2026-01") == find_run(warehouse, "latest").id == trial.id
    assert legs_in(plan.out) == {"A1", "A2", "B1", "B2"}
    assert read_inputs(ReplanRequest(timetables=files["timetables"], from_run="latest")).out == plan.out


def test_a_resumed_run_leaves_a_newer_plan_alone(office):
    request = PlanRequest(timetables=[office.write(TRIP + OTHER)], config=office.config(SETTINGS))
    with bypassed():
        with mock.patch("flows.plan.report", side_effect=KeyboardInterrupt), pytest.raises(KeyboardInterrupt):
            run_request(request)
        old = find_run(Path("crewplan.duckdb"), "latest")
        new = run_request(request.model_copy(update={"timetables": [office.write(TRIP)]}))
    resume(old)
    assert published() == new.id
    assert legs_in("out") == {"A1", "A2"}
    assert legs_in(f"out/{old.id}") == {"A1", "A2", "B1", "B2"}
    assert main(["verify", old.id]) == 0


def test_only_edited_files_are_copied(office):
    request = PlanRequest(timetables=[office.write(TRIP)], config=office.config(SETTINGS))
    with bypassed():
        run_request(request)
        run_request(request)
        assert not list(Path("out").glob("plan-before*"))
        for name in ("plan.csv", "plan.xlsx"):
            Path("out", name).write_text(f"my {name}")
        result = Result(run_request(request), Path("out"))
    for suffix in ("csv", "xlsx"):
        copy = Path(f"out/plan-before-{result.id}.{suffix}")
        assert copy.read_text() == f"my plan.{suffix}"
        assert any(copy.name in warning for warning in result.report.warnings)


def test_a_change_is_followed_into_the_next_month(office):
    january = office.plan(TRIP + FEBRUARY, flags=JANUARY)
    february = office.plan(FEBRUARY, flags={"month": "2026-02"}, carry_in="auto")
    warehouse = january.run.warehouse
    assert list(february.pairings.values()) == [["RIDE*", "BACK"]]
    assert read_to_follow(warehouse, "2026-02") is None

    january = office.replan([*TRIP, OUT, *FEBRUARY], january)
    request, inputs = read_to_follow(warehouse, "2026-02")
    with bypassed(), use_context(RunContext(inputs=inputs)):
        followed = Result(run_request(request), february.out)
    assert list(followed.pairings.values()) == [["OUT", "BACK"]]
    assert published("2026-02") == followed.id
    assert find_published(warehouse, "latest").id == january.id

    office.replan(changed([*TRIP, OUT, *FEBRUARY], leg("BACK", "Y-HOME", "02-01 09:30", "11:30")), january)
    with pytest.raises(InputError, match=r"2026-02 could not follow.*BACK"):
        read_to_follow(warehouse, "2026-02")


def test_a_named_settings_file_is_the_whole_truth(office):
    plan = office.plan(TRIP, f"change_penalty = 7\n{SETTINGS}[costs.money.hotel]\nrate = 999\n", JANUARY)
    inputs = read_inputs(
        ReplanRequest(timetables=[office.write(TRIP)], from_run=plan.id, config=office.config(SETTINGS))
    )
    assert inputs.settings.change_penalty is None and not inputs.is_unchanged
    assert inputs.settings.rules.costs != plan.report.settings.rules.costs
    assert (inputs.settings.month, inputs.out) == ("2026-01", plan.out)


def test_a_replan_leaves_a_cluster_that_the_settings_no_longer_name(office):
    with mock.patch("tasks.inputs.crew.check_scheduler"), mock.patch("flows.plan.workers_for") as workers_for:
        workers_for.return_value.__enter__.return_value = Workers()
        plan = office.plan(TRIP, f'{SETTINGS}[cluster]\nscheduler = "tcp://127.0.0.1:1"\n')
    assert office.replan(TRIP, plan).report.settings.cluster.scheduler is None


class Schedule:
    def __init__(self, office):
        self.office, self.config = office, InboxConfig(folder=office.folder, settle_seconds=0)
        Path("inbox").mkdir()
        Path("crewplan.toml").write_text(SETTINGS)

    def put(self, month, legs):
        self.office.write(legs).replace(f"inbox/{month}.csv")

    def run(self, flow, now, month=None):
        clock = mock.Mock(scheduled_start_time=datetime.fromisoformat(f"2026-{now}").replace(tzinfo=UTC))
        with (
            bypassed(),
            mock.patch.multiple(scheduled, flow_run=clock, get_run_logger=mock.Mock(), compile_kernels=mock.Mock()),
            mock.patch("tasks.inbox.read.now_text", return_value=f"2026-{now}Z"),
            mock.patch("flows.scheduled.now_text", return_value=f"2026-{now}Z"),
        ):
            return flow(self.config, month)


def test_the_schedule_keeps_what_is_published(office):
    schedule, monthly, watch = Schedule(office), scheduled.monthly_flow, scheduled.watch_flow
    schedule.put("2026-01", TRIP)
    schedule.put("2026-02", FEBRUARY)
    assert [schedule.run(monthly, "01-01T00:00", month).name for month in ("2026-01", None)] == ["Completed"] * 2
    first = published("2026-01")
    assert "so this run is a what-if" in " ".join(office.plan(OTHER, flags=JANUARY).report.warnings)
    assert schedule.run(monthly, "01-02T00:00", "2026-01").name == "Unchanged"

    schedule.put("2026-01", [*TRIP, OUT])
    state = schedule.run(monthly, "01-15T00:00", "2026-01")
    assert state.name == "Completed" and f"It started from run {first}." in state.message
    assert legs_in("out/2026-02") == {"OUT", "BACK"}

    # Neither a faulty draft of February nor an abandoned copy keeps January from being re-planned.
    schedule.put("2026-01", [*TRIP, *OTHER, OUT])
    schedule.put("2026-02", [*FEBRUARY, leg("BAD", "HOME-Y", "02-25 99:00", "10:00")])
    assert "Next month's files were not read" in schedule.run(watch, "01-16T00:00").message
    assert legs_in("out/2026-01") == {"A1", "A2", "B1", "B2", "OUT", "BACK"}
    Path("inbox/2026-02.csv").rename("inbox/2026-02.csv.part")
    assert "2026-01 is as run" in schedule.run(watch, "01-17T00:00").message

    Path("inbox/2026-02.csv.part").unlink()
    schedule.put("2026-02", [leg("C1", "HOME-X", "02-10 08:00", "10:00"), leg("C2", "X-HOME", "02-10 11:00", "13:00")])
    state = schedule.run(watch, "02-01T00:15")
    assert state.is_failed() and state.name == "Stranded", state.message
    assert main(["verify", published("2026-01")]) == 0
