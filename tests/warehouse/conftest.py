import pytest

from crewplan.settings import Settings
from warehouse.db.connection import prepare, writing
from warehouse.runs import registry


@pytest.fixture
def path(tmp_path):
    file = tmp_path / "it's a" / "runs.duckdb"
    prepare(file)
    return file


@pytest.fixture
def run(path):
    run = registry.new_run(path)
    with writing(path) as connection:
        registry.begin(connection, run, Settings(rules="cargo", bases=["TPE"]), "engine", None)
    yield run
    registry.release(run)
