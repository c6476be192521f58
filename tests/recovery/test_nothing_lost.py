import os
import random
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest import mock

import duckdb
import pytest

from crewplan import check
from crewplan.errors import InputError
from crewplan.optimize import stages
from flows.cli import main
from flows.cli.runner import run_request
from tasks.inputs.requests import ReplanRequest
from tasks.runtime import checkpoints
from tasks.runtime.context import RunContext, use_context
from tests.without_prefect import TIMETABLE, bypassed, plan_in, request_in, resume
from warehouse.audit.run_kinds import verify
from warehouse.db.connection import reading
from warehouse.runs.load import problem_of
from warehouse.runs.registry import Run, statuses

doomed_run = pytest.importorskip("tests.recovery.doomed_run", reason="needs POSIX signals and limits")

KILLS = 20
STAGES = ["ingest", *["job", "duties", "pairings", "optimise"] * 2, "ledger", "check", "report"]


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    return plan_in(tmp_path_factory.mktemp("earlier"))


@pytest.fixture
def path(earlier, tmp_path):
    return Path(shutil.copy(earlier.warehouse, tmp_path))


def start(path, *arguments, seed=1):
    command = [sys.executable, "-m", doomed_run.__name__, path.parent, seed, *arguments]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(list(map(str, command)), cwd=Path(__file__).parents[2], text=True, **pipes)


def paused(path, seed=1):
    process = start(path, "pause", seed=seed)
    assert process.stdout.readline() == "searching\n", process.stderr.read()
    return process


@contextmanager
def abandoned_at_the_check():
    with mock.patch("flows.plan.check", side_effect=KeyboardInterrupt), pytest.raises(KeyboardInterrupt):
        yield


def runs_in(path):
    with reading(path) as connection:
        return {Run(path, run_id): status for run_id, status in statuses(connection, path).items()}


def stages_of(run):
    with reading(run.warehouse) as connection:
        return connection.execute("FROM stages WHERE run_id = ? ORDER BY step", [run.id]).fetchall()


def assert_finished(run):
    assert runs_in(run.warehouse)[run] == "done"
    assert [row[1:3] for row in stages_of(run)] == list(enumerate(STAGES, start=1))
    assert verify(run).faults == []
    problem = problem_of(run)
    checked = check(Path(problem.settings.out, "plan.csv"), problem.timetable, problem.settings)
    assert checked.is_legal
    assert checked.uncovered.is_empty()


def assert_recovers(path):
    (first, first_status), (run, status) = runs_in(path).items()
    assert (first_status, status) == ("done", "interrupted")
    assert verify(first).faults == []
    finished = stages_of(run)
    resume(run)
    assert stages_of(run)[: len(finished)] == finished
    assert_finished(run)
    assert not list(path.parent.glob(".crewplan*")), "no lock or checkpoint is left"


@pytest.fixture(scope="module")
def kills(earlier, tmp_path_factory):
    """A warehouse for each seeded kill. They are spread over a whole run, and made two at a time."""
    moments = []
    with pytest.MonkeyPatch.context() as patch:
        doomed_run.at_each_moment(moments.append, patch.setattr)
        plan_in(Path(shutil.copy(earlier.warehouse, tmp_path_factory.mktemp("count"))).parent, seed=1)

    def killed(number, folder):
        seeded, path = random.Random(number), Path(shutil.copy(earlier.warehouse, folder))
        moment = seeded.randrange(number * len(moments) // KILLS, (number + 1) * len(moments) // KILLS)
        with start(path, "kill", moment, number % 2 * seeded.uniform(0, 0.03)) as process:
            errors = process.communicate()[1]
        assert process.returncode == -signal.SIGKILL, errors
        return path

    with ThreadPoolExecutor(2) as pool:
        yield [pool.submit(killed, number, tmp_path_factory.mktemp("kill")) for number in range(KILLS)]


@pytest.mark.parametrize("number", range(KILLS))
def test_kill_9_loses_nothing(kills, number):
    path = kills[number].result()
    found = runs_in(path)
    if "interrupted" in found.values():
        assert_recovers(path)
    else:  # killed before the first commit, or after the last
        assert (len(found), number) in ((1, 0), (1, 1), (1, 2), (2, KILLS - 1))
        assert all(status == "done" and not verify(run).faults for run, status in found.items())
    shutil.rmtree(path.parent)


@pytest.mark.parametrize("room", [100, 100_000], ids=["for the log", "for the file"])
def test_a_full_disk_loses_nothing(path, room):
    with start(path, "fill_disk", room) as process:
        errors = process.communicate()[1]
    assert process.returncode == 1
    assert "crewplan resume" in errors
    assert "Traceback" not in errors
    assert_recovers(path)


def test_two_runs_at_once_finish_while_an_audit_looks_on(path, capsys):
    with paused(path, seed=1) as one, paused(path, seed=2) as other:
        _, *running = found = runs_in(path)
        assert list(found.values()) == ["done", "running", "running"]
        for command in ("show latest", "explain latest C1", "verify latest", "prune --keep 0"):
            assert main([*command.split(), "--warehouse", str(path)]) == 0
        with pytest.raises(InputError, match="still running"):
            resume(running[0])
        for process in (one, other):
            print(600, file=process.stdin, flush=True)
        while one.poll() is None or other.poll() is None:
            assert main(["runs", "--warehouse", str(path)]) == 0
            with suppress(subprocess.TimeoutExpired):
                (one if one.poll() is None else other).wait(0.3)
        assert (one.returncode, other.returncode) == (0, 0), one.stderr.read() + other.stderr.read()
    assert "interrupted" not in capsys.readouterr().out
    for run in running:
        assert_finished(run)
    with pytest.raises(InputError, match="nothing to resume"):
        resume(running[0])


def test_an_auditor_who_holds_the_file_costs_no_work(path, monkeypatch):
    with paused(path) as process, duckdb.connect(path, read_only=True):
        errors = process.communicate("0.3\n")[1]
    assert f"Waiting for {path}, which is open in" in errors
    assert f"PID {os.getpid()}" in errors
    _, run = runs_in(path)
    assert f"crewplan resume {run.id}" in errors
    (file,) = checkpoints.folder_of(run).iterdir()
    kept, jobs, optimise = checkpoints._read(file), [], stages.optimise
    monkeypatch.setattr(stages, "optimise", lambda *given: jobs.append(given[2]) or optimise(*given))
    shutil.rmtree(path.parent / "1")  # the input files are not needed
    assert_recovers(path)
    assert jobs[0].resumed.equals(kept)
    assert jobs[1].resumed is None

    again = plan_in(path.parent, seed=1)
    reused = [(row[2], row[5]) for row in stages_of(again)]
    assert reused[3:5] == [("pairings", True), ("optimise", False)], "only an unbroken search is reused"


def test_an_abandoned_run_searches_again_where_ctrl_c_cut_it_short(path):
    with use_context(RunContext()) as context, abandoned_at_the_check():
        context.callbacks.interrupt.set()
        plan_in(path.parent, seed=1)
    _, run = runs_in(path)
    before = stages_of(run)
    resume(run)
    assert_finished(run)
    again = {old[2] for old in before if old[4] not in [new[4] for new in stages_of(run)]}
    assert {"pairings", "optimise"} <= again <= {"job", "pairings", "optimise", "ledger"}


def test_a_replan_is_resumed_with_its_changes(path):
    request = request_in(path.parent, TIMETABLE.replace("03T01:00", "03T01:10"))
    with bypassed(), abandoned_at_the_check():
        run_request(ReplanRequest(**request.model_dump(), from_run="latest"))
    _, run = runs_in(path)
    resume(run)
    assert runs_in(path)[run] == "done"
    assert verify(run).faults == []
    assert "A3" in (path.parent / "out/changes.csv").read_text()
