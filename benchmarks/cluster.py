"""A Dask cluster on this machine's loopback."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from distributed import Client

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def local_cluster(folder: Path, workers: int) -> Iterator[str]:
    """The scheduler's address, once its single-threaded workers have joined and loaded the kernels."""
    with ExitStack() as stack:
        log, file = stack.enter_context((folder / "log.txt").open("w")), folder / "scheduler.json"

        def start(role: str, *options: object) -> subprocess.Popen:
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *map(str, options)]
            process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", 0, "--scheduler-file", file, "--preload", "tasks.dask.worker")
        while not (file.exists() and file.read_text().rstrip().endswith("}")):
            if scheduler.poll() is not None:
                raise RuntimeError(f"the Dask scheduler did not start; see {log.name}")
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        for _ in range(workers):
            start("worker", address, "--nthreads", 1, "--no-nanny", "--preload", "tasks.dask.worker")
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=120)
            client.run(exec, "from crewplan.optimize.stages import compile_kernels; compile_kernels()")
        yield address
