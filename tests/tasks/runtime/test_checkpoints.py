import threading

import polars as pl
import pytest

from crewplan.records import PAIRING_SCHEMA, Crew, CrewJob, SearchCallbacks, Stop
from tasks.runtime import checkpoints
from tasks.runtime.checkpoints import checkpointed, folder_of
from warehouse.runs.registry import new_run

CREW = Crew("", "CA")
JOB = CrewJob(1, CREW, "plan", CREW, None, {}, PAIRING_SCHEMA.to_frame(), 0, Stop())


@pytest.fixture
def run(tmp_path):
    return new_run(tmp_path / "runs.duckdb")


def plan(leg):
    return pl.DataFrame([("TPE", [leg], [False])], PAIRING_SCHEMA, orient="row")


def resumed(run, job_id="job"):
    with checkpointed(run, job_id, JOB, SearchCallbacks()) as (job, _):
        return None if job.resumed is None else job.resumed["legs"][0][0]


def test_only_the_first_and_last_of_a_burst_are_built(run, monkeypatch):
    monkeypatch.setattr(checkpoints, "CHECKPOINT_SECONDS", 3600)
    built = []
    with checkpointed(run, "job", JOB, SearchCallbacks()) as (_, callbacks):
        for leg in range(100):
            callbacks.checkpoint(lambda leg=leg: built.append(leg) or plan(leg))
        assert resumed(run) == 0
    assert (built, resumed(run), resumed(run, "another job")) == ([0, 99], 99, None)


def test_a_plan_that_is_never_bettered_is_written_during_the_search(run, monkeypatch):
    monkeypatch.setattr(checkpoints, "CHECKPOINT_SECONDS", 0.1)
    is_built = threading.Event()
    with checkpointed(run, "job", JOB, SearchCallbacks()) as (_, callbacks):
        callbacks.checkpoint(lambda: plan(1))
        callbacks.checkpoint(lambda: is_built.set() or plan(2))
        assert is_built.wait(60)


def test_a_damaged_checkpoint_is_passed_over(run):
    with checkpointed(run, "job", JOB, SearchCallbacks()) as (_, callbacks):
        callbacks.checkpoint(lambda: plan(1))
    (file,) = folder_of(run).iterdir()
    for length in (file.stat().st_size // 2, 0):
        file.write_bytes(file.read_bytes()[:length])
        assert resumed(run) is None


def test_the_search_goes_on_when_a_checkpoint_cannot_be_written(run, caplog):
    folder_of(run).write_text("in the way")
    with checkpointed(run, "job", JOB, SearchCallbacks()) as (_, callbacks):
        callbacks.checkpoint(lambda: plan(1))
        callbacks.checkpoint(lambda: plan(2))
    assert caplog.text.count("could not be written") == 1
