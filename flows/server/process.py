"""The temporary Prefect server, as a child process of `flows.server.client`.

It writes its address, then "ready", and stops when its standard input closes, so it cannot outlive the command. An
empty address means that the user has configured a server of their own. Given a port, it also runs schedules and the UI.
"""

import asyncio
import gc
import os
import shutil
import socket
import sqlite3
import sys
import tempfile
import threading
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import TextIO

from flows.server.client import PORT_REFUSED, cache_folder
from flows.server.guard import LocalOnly
from warehouse.db.locks import take_lock

MIGRATION_WAIT_SECONDS = 600  # another command may be building Prefect's database on a slow disk
KEEP_ALIVE_SECONDS = 3600  # a client's connection sits idle for as long as a search runs
START_POLL_SECONDS = 0.01  # short, because the command is waiting for the server
SHUTDOWN_SECONDS = 2  # for open connections to close; a browser may still have the UI open
DRAIN_SECONDS = 10  # the most to wait for queued events; less than the client's STOP_SECONDS
DRAIN_POLL_SECONDS = 0.02  # short, because the command is waiting to exit
DRAIN_IDLE_POLLS = 5  # polls in a row with empty queues; after just one, an event may still be in mid-write


def main() -> None:
    gc.disable()  # importing Prefect makes millions of objects and no garbage
    parent, sys.stdout = sys.stdout, sys.stderr
    from prefect.settings import get_current_settings

    if get_current_settings().api.url:
        print(file=parent, flush=True)
        return
    port = int(sys.argv[1]) if sys.argv[1:] else None
    try:
        listener = socket.create_server(("127.0.0.1", port or 0))
    except OSError as error:
        print(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Name another with --port, "
            "or set PREFECT_API_URL if a Prefect server is running there."
        )
        raise SystemExit(PORT_REFUSED) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(f"http://127.0.0.1:{listener.getsockname()[1]}/api", file=parent, flush=True)
    asyncio.run(_serve(listener, parent, runs_schedules=port is not None))


async def _serve(listener: socket.socket, parent: TextIO, runs_schedules: bool) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    await _migrate()
    app = LocalOnly(create_app(ephemeral=not runs_schedules))
    config = uvicorn.Config(app, log_level="error", lifespan="on", timeout_keep_alive=KEEP_ALIVE_SECONDS)
    server = uvicorn.Server(config)
    serving = asyncio.create_task(server.serve([listener]))
    while not server.started:
        if serving.done():
            raise SystemExit(1)
        await asyncio.sleep(START_POLL_SECONDS)
    gc.freeze()
    gc.enable()
    print("ready", file=parent, flush=True)

    loop, stdin_closed = asyncio.get_running_loop(), asyncio.Event()

    def wait_for_parent() -> None:
        sys.stdin.read()
        loop.call_soon_threadsafe(stdin_closed.set)

    threading.Thread(target=wait_for_parent, daemon=True).start()
    await stdin_closed.wait()
    await _drain()
    server.config.timeout_graceful_shutdown = SHUTDOWN_SECONDS
    server.should_exit = True
    await serving
    sys.stderr.flush()
    os._exit(0)  # all is saved, and unloading Prefect takes a second


async def _migrate() -> None:
    """Bring Prefect's database up to date, one process at a time."""
    import prefect
    from prefect.server.database import provide_database_interface
    from prefect.settings import get_current_settings

    home = get_current_settings().home
    database = provide_database_interface()
    url = database.database_config.connection_url
    file = Path(url.partition(":///")[2])
    if not url.startswith("sqlite") or not file.is_absolute():
        await database.create_db()
        return
    # Building a database takes Prefect longer than all the rest of its start, so an empty one is kept to copy.
    empty = cache_folder() / f"prefect-{prefect.__version__}-empty.db"
    home.mkdir(parents=True, exist_ok=True)
    with closing(take_lock(home / "crewplan-migration.lock", MIGRATION_WAIT_SECONDS)):
        current = _revision(empty)
        if current and not file.exists():
            Path(shutil.copyfile(empty, f"{file}.draft")).replace(file)
        if current is None or _revision(file) != current:
            await database.create_db()
        if current is None:
            with suppress(OSError, sqlite3.Error):
                _keep_empty_copy(file, empty)


def _revision(file: Path) -> str | None:
    try:
        with closing(sqlite3.connect(f"{file.absolute().as_uri()}?mode=ro", uri=True)) as connection:
            return str(connection.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0])
    except sqlite3.Error:
        return None


def _keep_empty_copy(file: Path, empty: Path) -> None:
    """Copy the database's schema and revision to `empty`, without anybody's runs."""
    empty.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=empty.parent) as folder:
        draft = Path(folder) / empty.name
        with closing(sqlite3.connect(file)) as source, closing(sqlite3.connect(draft)) as copy, copy:
            schema = "SELECT sql FROM sqlite_master WHERE name NOT LIKE 'sqlite_%' ORDER BY type != 'table'"
            copy.execute("BEGIN")
            for (statement,) in source.execute(schema):
                copy.execute(statement)
            copy.execute("INSERT INTO alembic_version VALUES (?)", [_revision(file)])
        draft.replace(empty)


async def _drain() -> None:
    """Let the services record the events that they have been sent. Stopping them in mid-write loses task runs."""
    from prefect.server.utilities.messaging.memory import Topic

    queues = [subscription._queue for subscription in Topic.by_name("events")._subscriptions]
    deadline, idle_polls = time.monotonic() + DRAIN_SECONDS, 0
    while idle_polls < DRAIN_IDLE_POLLS and time.monotonic() < deadline:
        await asyncio.sleep(DRAIN_POLL_SECONDS)
        idle_polls = idle_polls + 1 if all(queue.empty() for queue in queues) else 0


if __name__ == "__main__":
    main()
