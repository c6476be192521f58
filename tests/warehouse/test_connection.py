import logging
import subprocess
import sys
from contextlib import contextmanager

import duckdb
import pytest

from crewplan.errors import InputError
from warehouse.db import connection as connections
from warehouse.db import migrations
from warehouse.db.connection import prepare, reading, writing
from warehouse.db.errors import WarehouseError

HOLD = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"


@contextmanager
def auditor(path):
    """Another process that keeps the file open."""
    with subprocess.Popen([sys.executable, "-c", HOLD, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process


def rows(path, sql):
    with duckdb.connect(path, read_only=True) as connection:
        return connection.execute(sql).fetchall()


def test_the_file_has_a_storage_format_that_old_tools_open(path):
    tags = rows(path, "SELECT tags FROM duckdb_databases() WHERE NOT internal")
    assert tags[0][0]["storage_version"] == "v1.0.0+"
    assert [file.name for file in path.parent.iterdir()] == [path.name]


def test_a_write_commits_whole_or_not_at_all(path):
    with pytest.raises(ZeroDivisionError), writing(path) as connection:
        connection.execute("INSERT INTO run_warnings VALUES ('a', 0, 'half')")
        raise ZeroDivisionError
    assert rows(path, "FROM run_warnings") == []


def test_a_writer_names_the_holder_and_waits_for_it(path, monkeypatch):
    monkeypatch.setattr(connections, "QUIET_WAIT_SECONDS", 0)
    said = []
    with auditor(path) as process:
        handler = logging.Handler()
        handler.emit = lambda record: (said.append(record.getMessage()), process.stdin.close())
        monkeypatch.setattr(connections.log, "handlers", [handler])
        with writing(path) as connection:
            connection.execute("INSERT INTO run_warnings VALUES ('a', 0, 'kept')")
    assert f"PID {process.pid}" in said[0]
    assert rows(path, "SELECT warning FROM run_warnings") == [("kept",)]


def test_a_wait_ends_with_the_holder_named(path, monkeypatch):
    monkeypatch.setattr(connections, "LOCK_WAIT_SECONDS", 0)
    with auditor(path) as process, pytest.raises(WarehouseError, match=f"PID {process.pid}"), reading(path):
        pass


def test_a_newer_format_is_refused_untouched(path):
    with writing(path) as connection:
        connection.execute("INSERT INTO warehouse_format VALUES (99, '9.0')")
    before = path.read_bytes()
    with pytest.raises(InputError, match="format 99"):
        prepare(path)
    with pytest.raises(InputError, match="Upgrade"), reading(path):
        pass
    assert path.read_bytes() == before


def test_other_files_are_refused_untouched(tmp_path):
    text, database = tmp_path / "legs.csv", tmp_path / "mine.duckdb"
    text.write_text("origin,destination\nTPE,HKG\n")
    with duckdb.connect(database) as connection:
        connection.execute("CREATE TABLE runs (mine INTEGER)")
    for file, problem in ((text, "not a DuckDB database"), (database, "not a crewplan warehouse")):
        before = file.read_bytes()
        with pytest.raises(InputError, match=problem):
            prepare(file)
        assert file.read_bytes() == before
    for place in (tmp_path, text / "under a file.duckdb"):
        with pytest.raises(InputError, match="cannot be used"):
            prepare(place)


def test_migration_keeps_a_backup(path, monkeypatch):
    monkeypatch.setattr(migrations, "STEPS", [*migrations.STEPS, "ALTER TABLE runs ADD COLUMN label VARCHAR"])
    before = path.read_bytes()
    prepare(path)
    assert path.with_name("runs.format-2-backup.duckdb").read_bytes() == before
    assert rows(path, "SELECT format FROM warehouse_format ORDER BY 1") == [(2,), (3,)]
    assert rows(path, "SELECT label FROM runs") == rows(path, "FROM run_legs") == []


def test_a_failed_migration_changes_nothing(path, monkeypatch):
    monkeypatch.setattr(migrations, "STEPS", [*migrations.STEPS, "DROP TABLE stages", "DROP TABLE absent"])
    with pytest.raises(duckdb.CatalogException):
        prepare(path)
    assert rows(path, "SELECT format FROM warehouse_format") == [(2,)]
    assert rows(path, "FROM stages") == rows(path, "FROM run_legs") == []
