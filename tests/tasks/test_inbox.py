import errno
from datetime import UTC, datetime

import pytest
from prefect.states import Failed

from crewplan.errors import Fault, InputError
from tasks.dask.probe import ClusterError, unreachable
from tasks.inbox import files, read
from tasks.inbox.config import InboxConfig
from tasks.inbox.files import StillArriving, month_after, month_files, settled
from tasks.runtime.context import RunContext, use_context
from tasks.runtime.retries import RETRIES

LEGS = """leg_id,origin,destination,departure,arrival
A1,TPE,HKG,2026-03-02T01:00Z,2026-03-02T03:00Z
A2,HKG,TPE,2026-03-02T04:30Z,2026-03-02T06:30Z
"""


@pytest.fixture
def inbox_config(tmp_path):
    (tmp_path / "inbox").mkdir()
    (tmp_path / "inbox/2026-03.csv").write_text(LEGS)
    (tmp_path / "crewplan.toml").write_text('rules = "cargo"\nbases = ["TPE"]\n')
    return InboxConfig(folder=tmp_path, settle_seconds=0)


def test_months_roll_over_the_year():
    assert [month_after("2026-12"), month_after("2026-01", -1)] == ["2027-01", "2025-12"]


def test_a_scheduled_time_falls_in_the_month_of_the_configured_clock(tmp_path):
    moment = InboxConfig(folder=tmp_path, timezone="Asia/Taipei").local(datetime(2026, 2, 28, 18, tzinfo=UTC))
    assert month_after(moment) == "2026-04"


def test_a_month_is_its_files_and_folders_without_temporary_files(tmp_path):
    (tmp_path / "2026-03").mkdir()
    wanted = ["2026-03/cargo.xlsx", "2026-03 extra.csv"]
    for name in (*wanted, "2026-04.csv", "2026-03.csv.bak", "2026-03/~$cargo.xlsx", "2026-03/.DS_Store"):
        (tmp_path / name).touch()
    assert set(month_files(tmp_path, "2026-03")) == {tmp_path / name for name in wanted}


def test_a_growing_file_is_waited_for(tmp_path, monkeypatch):
    file, chunks = tmp_path / "2026-03.csv", ["b", "c"]
    file.write_text("a")
    monkeypatch.setattr(files.time, "sleep", lambda _: chunks and file.write_text(file.read_text() + chunks.pop(0)))
    assert settled(tmp_path, ["2026-03"], 60)[file].size == 3


def test_a_partial_file_holds_up_its_month_only(inbox_config):
    (inbox_config.inbox_folder / "2026-05.csv.part").touch()
    assert len(settled(inbox_config.inbox_folder, ["2026-03"], 0)) == 1
    with pytest.raises(StillArriving, match=r"2026-05\.csv\.part is still being copied"):
        settled(inbox_config.inbox_folder, ["2026-05"], 0)


def test_an_abandoned_copy_is_not_waited_for(inbox_config):
    (inbox_config.inbox_folder / "2026-03.csv.part").write_text("half")
    with use_context(RunContext()) as context:
        read.read_inbox.fn(inbox_config, "2026-03")
    assert context.inputs.timetable.legs.height == 2 and "2026-03.csv.part has stopped growing" in context.notes[0]
    (inbox_config.inbox_folder / "2026-03.csv").unlink()
    assert "If the copy was abandoned, remove it" in read.read_inbox.fn(inbox_config, "2026-03")


def test_a_file_that_changes_while_it_is_read_is_a_transient_fault(inbox_config, monkeypatch):
    def read_half(request):
        request.timetables[0].write_text(LEGS + "A3,TP")
        raise InputError(Fault("half a row", "Mend it"))

    monkeypatch.setattr(read, "read_inputs", read_half)
    with pytest.raises(StillArriving):
        read.read_inbox.fn(inbox_config, "2026-03")


def test_a_month_is_read_into_its_own_folder(inbox_config):
    with use_context(RunContext()) as context:
        read.read_inbox.fn(inbox_config, "2026-03")
    assert context.inputs.timetable.legs.height == 2
    assert context.inputs.out == inbox_config.folder / "out" / "2026-03"
    assert context.inputs.warehouse == inbox_config.folder / "crewplan.duckdb"


def test_next_months_file_does_not_stand_in_for_a_missing_one(inbox_config):
    assert "there is no timetable for 2026-02" in read.read_inbox.fn(inbox_config, "2026-02")


@pytest.mark.parametrize(
    ("error", "is_retried"),
    [
        (StillArriving(), True),
        (OSError(errno.ESTALE, "stale"), True),
        (unreachable("tcp://127.0.0.1:1", "refused"), True),
        (ClusterError("another version"), False),
        (InputError(Fault("bad", "Mend it")), False),
        (FileNotFoundError(errno.ENOENT, "gone"), False),
        (OSError(errno.ENOSPC, "full"), False),
        (KeyError("bug"), False),
    ],
)
def test_only_transient_faults_are_retried(error, is_retried):
    assert RETRIES["retry_condition_fn"](None, None, Failed(data=error)) is is_retried
