import subprocess
import sys

import pytest

from crewplan.settings import Settings
from warehouse.db.connection import reading, writing
from warehouse.runs import registry

BEGIN = """
import pathlib, sys
from crewplan.settings import Settings
from warehouse.db import connection
from warehouse.runs import registry
run = registry.Run(pathlib.Path(sys.argv[1]), "other")
with connection.writing(run.warehouse) as opened:
    registry.begin(opened, run, Settings(rules="gerad", bases=["A"]), "engine", None)
print(flush=True)
sys.stdin.read()
"""


def statuses(path):
    with reading(path) as connection:
        return registry.statuses(connection, path)


def test_a_killed_run_shows_as_interrupted_and_a_living_one_as_running(path, run):
    with subprocess.Popen([sys.executable, "-c", BEGIN, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        assert statuses(path) == {run.id: "running", "other": "running"}
        other.kill()
    assert statuses(path) == {run.id: "running", "other": "interrupted"}

    with writing(path) as connection:
        registry.finish(connection, run, "done")
    registry.release(run)
    later = registry.new_run(path)
    with writing(path) as connection:
        registry.begin(connection, later, Settings(rules="gerad", bases=["A"]), "engine", None)
        stored = dict(connection.execute("SELECT run_id, status FROM runs").fetchall())
    registry.release(later)
    assert stored == {run.id: "done", "other": "interrupted", later.id: "running"}
    assert [file.name for file in path.parent.iterdir()] == [path.name]


@pytest.mark.parametrize("preset", ["cargo", "easa", "far117", "gerad", "shgm"])
def test_settings_come_back_as_they_were(path, preset):
    settings = Settings(rules=preset, bases=["A", "B"], seed=2**63 - 1, base_limits={"A": {"max_share": 0.4}})
    run = registry.new_run(path)
    with writing(path) as connection:
        registry.begin(connection, run, settings, "engine", None)
        assert registry.read(connection, run).settings.model_dump() == settings.model_dump()
    registry.release(run)
