import pytest

from crewplan.settings import Settings
from tasks.runtime.run_status import record_run_outcome
from warehouse.db.connection import prepare, reading, writing
from warehouse.runs import registry


@pytest.mark.parametrize(("error", "status"), [(ValueError("odd"), "failed"), (KeyboardInterrupt(), "interrupted")])
def test_a_run_shows_how_it_ended(tmp_path, error, status):
    run = registry.new_run(tmp_path / "runs.duckdb")
    prepare(run.warehouse)
    with writing(run.warehouse) as connection:
        registry.begin(connection, run, Settings(rules={}, bases=["A"]), "engine", None)
    with pytest.raises(type(error)), record_run_outcome(run):
        raise error
    with reading(run.warehouse) as connection:
        assert registry.read(connection, run).status == status
