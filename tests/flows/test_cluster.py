"""The plan flow on a real Dask scheduler with two worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from dataclasses import replace

import polars as pl
import pytest
from distributed import Client

import crewplan
from crewplan.optimize.parallel.workers import WorkItem
from crewplan.records import PAIRING_SCHEMA, Crew, CrewJob, SearchCallbacks, Stop
from crewplan.settings import Settings
from crewplan.settings.cluster import ClusterOptions
from crewplan.settings.file import load_settings
from crewplan.timetable import timetable_csv
from tasks.dask.client import cluster_workers
from tasks.dask.probe import ClusterError
from tests.optimize.fleets import two_fleets

SETTINGS = """rules = "gerad"
bases = ["A", "B"]
seed = 7
[search]
iterations = 1
[cluster]
scheduler = "{address}"
"""
# The first worker to judge a pairing dies on the spot, in the middle of its work item.
FATAL_HOOK = """import os, signal
def charge(pairing):
    if "IS_TEST_WORKER" in os.environ:
        try:
            os.mkdir(os.path.join(os.path.dirname(__file__), "died"))
        except FileExistsError:
            return 0
        os.kill(os.getpid(), signal.SIGKILL)
    return 0
"""


@pytest.fixture(scope="module")
def cluster(new_desk, tmp_path_factory):
    """The scheduler's address, a client, and the workers' processes."""
    folder, environment = tmp_path_factory.mktemp("dask"), new_desk().environment
    environment = environment | {"IS_TEST_WORKER": "1", "DO_NOT_TRACK": "1"}
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        log = stack.enter_context((folder / "log").open("w"))

        def start(role, *options):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *loopback, *options]
            process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        file = folder / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", file)
        while not (file.exists() and file.read_text().rstrip().endswith("}")):
            assert scheduler.poll() is None, (folder / "log").read_text()
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=300)
        yield address, client, workers


def cluster_desk(desk, address, before="", after=""):
    desk.write("legs.csv", timetable_csv(two_fleets()))
    desk.write("crewplan.toml", before + SETTINGS.format(address=address) + after)


def assert_planned_as_locally(desk, out, **changes):
    settings = load_settings(desk.folder / "crewplan.toml", **changes)
    local = crewplan.solve(crewplan.read_timetable([desk.folder / "legs.csv"]), settings)
    columns = ["rank", "pairing_id", "base", "leg_id", "deadhead"]
    assert pl.read_csv(desk.folder / out / "plan.csv").select(columns).rows() == local.plan.select(columns).rows()
    assert desk.summary(out)["costs"] == local.checked.costs


def test_scenarios_are_spread_over_both_workers_which_never_open_the_warehouse(desk, cluster):
    address, client, _ = cluster
    cluster_desk(desk, address)
    desk.write("what-if.toml", '[whole]\n[apart]\ncluster = { regions = "auto", islands = 2 }\n')
    result = desk.run("plan legs.csv --scenarios what-if.toml")
    assert result.returncode == 0, result.stderr
    assert_planned_as_locally(desk, "out/whole")
    assert_planned_as_locally(desk, "out/apart", cluster={"regions": "auto", "islands": 2})
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    opened = "__import__('importlib').import_module('warehouse.db.connection')._host.cache_info().misses"
    assert list(client.run(eval, opened).values()) == [0, 0]


def an_item(settings, iterations=1):
    crew = Crew("BIG", "CA")
    job = CrewJob(1, crew, "plan", crew, None, {}, PAIRING_SCHEMA.to_frame(), 0, Stop(iterations=iterations))
    return WorkItem("duties", two_fleets(), settings, job)


def test_a_worker_sends_its_best_plan_back_and_stops_when_told(cluster):
    settings = Settings.model_validate({"rules": "gerad", "bases": "A,B"})
    item, interrupt, kept = an_item(settings, iterations=10**6), threading.Event(), []

    deadline = threading.Timer(90, interrupt.set)  # so that a fault fails the test and does not hang it

    def checkpoint(build):
        kept.append(build())
        interrupt.set()

    with cluster_workers(ClusterOptions(scheduler=cluster[0])) as workers:
        duties = workers.run(replace(item, stage="duties", duties=None), SearchCallbacks())
        pool = workers.run(replace(item, stage="pairings", duties=duties), SearchCallbacks())
        deadline.start()
        callbacks = SearchCallbacks(interrupt=interrupt, checkpoint=checkpoint)
        plan = workers.run(replace(item, stage="optimise", duties=duties, pool=pool), callbacks)
        deadline.cancel()
    assert workers.slots == 2 and kept[0].schema == PAIRING_SCHEMA and kept[0].height
    assert plan.pairings.height and plan.uncovered.is_empty()


def test_a_worker_with_another_version_is_refused(cluster, monkeypatch):
    monkeypatch.setattr("tasks.dask.client.engine_version", lambda: "0.0.1")
    item = an_item(Settings.model_validate({"rules": "gerad", "bases": "A,B"}))
    with (
        cluster_workers(ClusterOptions(scheduler=cluster[0])) as workers,
        pytest.raises(ClusterError, match=r"and this is 0\.0\.1"),
    ):
        workers.run(item, SearchCallbacks())


def test_a_killed_worker_costs_only_time(desk, cluster):
    address, _, workers = cluster
    cluster_desk(desk, address, before='hook = "fatal.py:charge"\n', after="islands = 2\n")
    desk.write("fatal.py", FATAL_HOOK)
    result = desk.run("plan legs.csv")
    assert result.returncode == 0, result.stderr
    assert sorted(worker.poll() or 0 for worker in workers) == [-9, 0]
    assert_planned_as_locally(desk, "out")


def test_a_scheduler_without_workers_is_reported(cluster):
    address, client, workers = cluster
    for worker in workers:
        worker.kill()
    while client.nthreads():
        time.sleep(0.1)
    options = ClusterOptions(scheduler=address, wait_seconds=0)
    with pytest.raises(ClusterError, match="has no workers"), cluster_workers(options):
        pass


def test_an_unreachable_scheduler_is_reported_before_anything_is_stored(desk):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        cluster_desk(desk, address)
        result = desk.run("plan legs.csv")
    assert result.returncode == 1
    assert f"The Dask scheduler at tcp://{address} does not answer" in result.stderr
    assert not (desk.folder / "crewplan.duckdb").exists()


@pytest.mark.parametrize("address", ["localhost", "http://localhost:8787/status", "tcp://localhost:port"])
def test_an_address_needs_a_host_and_a_port(address):
    with pytest.raises(ValueError, match="host and port"):
        ClusterOptions(scheduler=address)
