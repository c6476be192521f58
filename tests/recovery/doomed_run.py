"""Plan in a folder, and come to harm on the way: python -m tests.recovery.doomed_run FOLDER SEED HARM ARGUMENT..."""

import itertools
import os
import resource
import signal
import sys
import threading
from pathlib import Path

from tests.without_prefect import request_in, stand_in_for_prefect


def at_each_moment(act, patch=setattr):
    """Call `act(name)` before and after each step that stores something, most of them inside a transaction."""
    from tasks import report
    from tasks.runtime import checkpoints
    from warehouse.artifacts import catalog
    from warehouse.runs import registry

    def watched(name, function):
        def call(*arguments, **named):
            act(name)
            result = function(*arguments, **named)
            act(name)
            return result

        return call

    steps = [(registry, name) for name in ("begin", "link", "add_stage", "finish")]
    for owner, name in [
        *steps,
        (catalog, "_insert"),
        (checkpoints._CheckpointWriter, "_write"),
        (report, "write_files"),
    ]:
        patch(owner, name, watched(name, getattr(owner, name)))


def kill(moment, delay):
    """A delay carries the kill on into DuckDB's commit or checkpoint."""
    moments = itertools.count()

    def act(name):
        if next(moments) == int(moment):
            timer = threading.Timer(float(delay), os.kill, [os.getpid(), signal.SIGKILL])
            timer.start()
            if not float(delay):
                timer.join()

    at_each_moment(act)


def fill_disk(room):
    """From the first checkpoint on, no file can be written beyond this many bytes."""

    def act(name):
        if name == "_write":
            resource.setrlimit(resource.RLIMIT_FSIZE, (int(room), int(room)))

    at_each_moment(act)


def pause():
    """Wait at the first checkpoint for a line of input."""
    from warehouse.db import connection

    connection.QUIET_WAIT_SECONDS = 0
    moments = itertools.count()

    def act(name):
        if name == "_write" and next(moments) == 1:
            print("searching", flush=True)
            connection.LOCK_WAIT_SECONDS = float(input())

    at_each_moment(act)


if __name__ == "__main__":
    stand_in_for_prefect()
    from flows.plan import plan_flow
    from warehouse.db.errors import WarehouseError

    folder, seed, harm, *arguments = sys.argv[1:]
    places = {"warehouse": str(Path(folder, "crewplan.duckdb"))}
    (own := Path(folder, seed)).mkdir()
    request = request_in(own, seed=int(seed), **places)
    {"kill": kill, "fill_disk": fill_disk, "pause": pause}[harm](*arguments)
    try:
        plan_flow(request)
    except WarehouseError as error:
        sys.exit(str(error))
