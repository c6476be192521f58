"""Short-lived connections. DuckDB lets one process write a file at a time, so nobody keeps it open while they work."""

import logging
import os
import re
import shutil
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

import duckdb
import polars as pl

from crewplan.errors import Fault, InputError
from warehouse.db import migrations
from warehouse.db.errors import AlteredWarehouse, WarehouseError
from warehouse.schema.declare import sql_text

Connection = duckdb.DuckDBPyConnection

STORAGE_VERSION = "v1.0.0"  # so that an auditor's older tools can open the file
LOCK_WAIT_SECONDS = 1800  # long enough for someone to see the message and close the file
QUIET_WAIT_SECONDS = 2  # another run's write is over by then, and not worth a message
# Retries for the lock back off: quick while another run writes, and slow while a person has the file open.
MIN_RETRY_SECONDS, MAX_RETRY_SECONDS = 0.02, 0.5
RETRY_BACKOFF_DIVISOR = 20  # each pause grows by one part in this many of the time already waited
CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}

log = logging.getLogger("crewplan.warehouse")
# Within a process DuckDB refuses to open a file for reading and writing at once, so threads take turns. Do not nest.
_file_lock = threading.RLock()


def prepare(path: Path) -> None:
    """Make the file ready for writing: create it, or back it up and migrate it. Refuse one that is not ours to use."""
    with _file_lock:
        try:
            _create_if_missing(path)
            is_writable = os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)
            _check_signature(path)
        except OSError as error:
            raise _refusal(path, f"cannot be used as the warehouse ({error.strerror})") from error
        if not is_writable:
            raise _refusal(path, "the warehouse or its folder cannot be written")
        with _opened(path, read_only=True) as connection:
            found = _known_format(connection, path)
        if found < migrations.current_format():
            _migrate(path)


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    if not path.is_file():
        raise InputError(Fault("there is no such warehouse", "Name the file with --warehouse", str(path)))
    with _file_lock:  # closing the file would drop the lock of a thread that has it open
        _check_signature(path)
    with _opened(path, read_only=True) as connection, _reporting_alterations(path):
        _show_as_current(connection, path)
        yield connection


@contextmanager
def writing(path: Path, wait_seconds: float | None = None) -> Iterator[Connection]:
    """Yield a connection to a prepared file, in one transaction that commits whole or not at all."""
    with _opened(path, read_only=False, wait_seconds=wait_seconds) as connection, _reporting_alterations(path):
        _require_current_format(connection, path)
        connection.begin()
        yield connection
        connection.commit()


@contextmanager
def confined(path: Path) -> Iterator[Connection]:
    """A connection for a user's own SQL. It can read the warehouse, and reach no other file, extension or setting."""
    with reading(path):
        pass
    with _file_lock, duckdb.connect(config=CONFIG) as connection:
        _attach(connection, path, read_only=True)
        connection.execute("USE warehouse; SET temp_directory = ''")
        _show_as_current(connection, path)
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")
        yield connection


class ArrowStream:
    """Shows only a frame's Arrow stream, which DuckDB and Polars exchange without copying and without PyArrow."""

    def __init__(self, source: pl.DataFrame | duckdb.DuckDBPyRelation) -> None:
        self._source = source

    def __arrow_c_stream__(self, requested_schema: object | None = None) -> object:
        return self._source.__arrow_c_stream__(requested_schema)


def query(connection: Connection, sql: str, *parameters: object) -> pl.DataFrame:
    return pl.DataFrame(ArrowStream(connection.sql(sql, params=list(parameters) or None)))


@contextmanager
def _opened(path: Path, read_only: bool, wait_seconds: float | None = None) -> Iterator[Connection]:
    with _file_lock:
        host = _host()
        try:
            _attach(host, path, read_only, wait_seconds)
            with closing(host.cursor()) as connection:
                yield connection.execute("USE warehouse")
            host.execute("DETACH warehouse")
        except BaseException as error:
            # Whatever state it is in, closing the host rolls back and lets go of the file.
            _host.cache_clear()
            host.close()
            if isinstance(error, duckdb.OperationalError | duckdb.FatalException | duckdb.SerializationException):
                raise WarehouseError(f"{path}: {error}") from error
            raise


@contextmanager
def _reporting_alterations(path: Path) -> Iterator[None]:
    try:
        yield
    except (duckdb.CatalogException, duckdb.BinderException) as error:
        cause = str(error).splitlines()[0]
        raise AlteredWarehouse(f"{path}: a table or view was dropped or altered ({cause}). Restore a copy.") from error


@cache
def _host() -> Connection:
    """An empty database to attach the file to, which is several times quicker than starting DuckDB each time."""
    return duckdb.connect(config=CONFIG)


def _attach(host: Connection, path: Path, read_only: bool, wait_seconds: float | None = None) -> None:
    options = "READ_ONLY" if read_only else f"STORAGE_VERSION '{STORAGE_VERSION}'"
    started, announced = time.monotonic(), None
    while True:
        try:
            host.execute(f"ATTACH {sql_text(str(path.absolute()))} AS warehouse ({options})")
            return
        except duckdb.IOException as error:
            if "version number" in str(error):
                raise _refusal(path, "the file was written by a newer DuckDB", "Upgrade crewplan") from error
            if not (holder := _lock_holder(str(error))):
                raise
        waited = time.monotonic() - started
        if waited >= QUIET_WAIT_SECONDS and holder != announced:
            log.warning("Waiting for %s, which is open in %s.", path, holder)
            announced = holder
        if waited >= (LOCK_WAIT_SECONDS if wait_seconds is None else wait_seconds):
            raise WarehouseError(f"{path} is still open in {holder}. Close it there and run the command again.")
        time.sleep(min(MIN_RETRY_SECONDS + waited / RETRY_BACKOFF_DIVISOR, MAX_RETRY_SECONDS))


def _lock_holder(message: str) -> str | None:
    if match := re.search(r"(?:is held|already open) in\s+(.*?PID \d+\)?)", message, re.DOTALL):
        return match[1]
    is_conflict = re.search("Conflicting lock|temporarily unavailable|used by another process", message)
    return "another process" if is_conflict else None


def _create_if_missing(path: Path) -> None:
    """Build the file under another name, so that no crash and no second run ever sees half a schema."""
    if path.is_file() and path.stat().st_size == 0:
        path.unlink(missing_ok=True)
    if path.exists():
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"draft-{uuid.uuid4().hex}.duckdb")
    draft.touch()  # fails with a plain reason where we may not write
    draft.unlink()
    try:
        with _opened(draft, read_only=False) as connection:
            migrations.create(connection)
        try:
            os.link(draft, path)
        except OSError:
            if not path.exists():  # a file system without links, rather than another run being first
                draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)


def _check_signature(path: Path) -> None:
    with path.open("rb") as file:
        if file.read(12)[8:] != b"DUCK":
            raise _refusal(path, "the file is not a DuckDB database")


def _known_format(connection: Connection, path: Path) -> int:
    found = migrations.format_of(connection)
    if found is None:
        raise _refusal(path, "the database is not a crewplan warehouse")
    if found > migrations.current_format():
        problem = f"the warehouse has format {found}, and this release reads up to {migrations.current_format()}"
        raise _refusal(path, problem, "Upgrade crewplan, or name another file with --warehouse")
    return found


def _show_as_current(connection: Connection, path: Path) -> None:
    if (found := _known_format(connection, path)) < migrations.current_format():
        migrations.show_as_current(connection, found)


def _require_current_format(connection: Connection, path: Path) -> None:
    if (found := _known_format(connection, path)) < migrations.current_format():
        raise _refusal(path, f"the warehouse has the older format {found}", "Run a plan on it, which migrates it")


def _migrate(path: Path) -> None:
    # Copy while reading, which keeps writers out. A log that a crash left behind is part of the data.
    with _opened(path, read_only=True) as connection:
        found = _known_format(connection, path)
        if found == migrations.current_format():
            return
        backup = path.with_name(f"{path.stem}.format-{found}-backup{path.suffix}")
        for ending in ("", ".wal"):
            if os.path.exists(f"{path}{ending}"):
                shutil.copy2(f"{path}{ending}", f"{backup}{ending}")
            else:
                Path(f"{backup}{ending}").unlink(missing_ok=True)  # an earlier backup's log would spoil this one
    with _opened(path, read_only=False) as connection:
        migrations.upgrade(connection, _known_format(connection, path))
    log.warning("Migrated %s to format %d. The old file is kept as %s.", path, migrations.current_format(), backup)


def _refusal(path: Path, problem: str, remedy: str = "Name another file with --warehouse") -> InputError:
    return InputError(Fault(problem, remedy, str(path)))
