import pytest
from prefect.exceptions import TerminationSignal

from crewplan.settings import Settings
from tasks.runtime.run_status import record_run_outcome
from warehouse.db.connection import prepare, reading, writing
from warehouse.runs import registry


def hidden(interruption):
    """As Numba and DuckDB report a signal handler's exception."""
    error = SystemError("returned a result with an exception set")
    error.__cause__ = interruption
    return error


@pytest.mark.parametrize(
    ("error", "raised", "status"),
    [
        (ValueError("odd"), ValueError, "failed"),
        (KeyboardInterrupt(), KeyboardInterrupt, "interrupted"),
        (hidden(TerminationSignal(15)), TerminationSignal, "interrupted"),
        (RuntimeError("Query interrupted"), KeyboardInterrupt, "interrupted"),
    ],
)
def test_a_run_shows_how_it_ended(tmp_path, error, raised, status):
    run = registry.new_run(tmp_path / "runs.duckdb")
    prepare(run.warehouse)
    with writing(run.warehouse) as connection:
        registry.begin(connection, run, Settings(rules={}, bases=["A"]), "engine", None)
    with pytest.raises(raised), record_run_outcome(run):
        raise error
    with reading(run.warehouse) as connection:
        assert registry.read(connection, run).status == status
