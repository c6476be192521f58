"""The stages of gates and runways runs, called without Prefect."""

import json
import threading
from dataclasses import replace

import polars as pl
import pytest

from crewplan.airport.engines import ENGINES
from crewplan.errors import InputError
from crewplan.records import SearchCallbacks
from crewplan.report.airport.output import run_summary
from crewplan.settings.file import load_settings
from crewplan.synthetic import write_example
from crewplan.timetable import read_timetable
from tasks import airport
from tasks.inputs.airport import AirportRequest, read_airport_inputs
from tasks.runtime.context import RunContext, use_context
from tasks.runtime.run_status import record_run_outcome
from tasks.runtime.time_budget import RESERVE_SECONDS, airport_budget
from warehouse.artifacts import store
from warehouse.artifacts.airport_codecs import problem_of, report_of
from warehouse.artifacts.codecs import SOURCES, TIMETABLE, Sources
from warehouse.audit import airport as airport_audit
from warehouse.db.connection import prepare, reading, writing
from warehouse.runs import registry

FILES = {"gates": "gates/turns.csv", "runways": "runways/movements.csv"}
RESULTS = {"gates": "assignments.csv", "runways": "schedule.csv"}
both = pytest.mark.parametrize("kind", FILES)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    write_example(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(airport, "create_markdown_artifact", lambda *values, **options: None)
    return tmp_path


def example(kind, file=None, flags=None, **own):
    flags = {kind: {"method": "fcfs"} | own} | (flags or {})
    return AirportRequest(file=file or FILES[kind], config=f"{kind}/crewplan.toml", flags=flags)


def plan(kind, request, context=None):
    with use_context(context or RunContext()):
        run = airport.ingest.fn(kind, request)
        with record_run_outcome(run):
            airport.check.fn(run, airport.optimise.fn(run))
            airport.report.fn(run)
    return run


def is_reused(run):
    return "optimise" in run_summary(report_of(run))["reused"]


def sql(run, query):
    with reading(run.warehouse) as connection:
        return connection.execute(query).fetchall()


@both
def test_a_day_comes_back_from_the_warehouse_as_it_was_read(kind):
    read, run = read_airport_inputs(kind, example(kind)).day, plan(kind, example(kind))
    store._cache.clear()
    for name, value in vars(problem_of(run).day).items():
        assert value.equals(getattr(read, name)) if isinstance(value, pl.DataFrame) else value == getattr(read, name)
    assert airport_audit.faults(run) == []


@both
def test_a_search_is_reused_for_a_renamed_file_but_not_for_other_settings(kind, folder):
    assert not is_reused(plan(kind, example(kind)))
    (folder / FILES[kind]).rename("renamed.csv")
    assert is_reused(plan(kind, example(kind, "renamed.csv", {"out": "elsewhere"})))
    assert not is_reused(plan(kind, example(kind, "renamed.csv", {"seed": 1})))
    other = {"buffer": 11} if kind == "gates" else {"runways": 3}
    assert not is_reused(plan(kind, example(kind, "renamed.csv", **other)))


@both
def test_ctrl_c_leaves_a_legal_plan_that_no_later_run_reuses(kind):
    pressed = threading.Event()
    pressed.set()
    stopped = report_of(plan(kind, example(kind), RunContext(SearchCallbacks(interrupt=pressed))))
    assert (stopped.status, stopped.checked.is_legal) == ("stopped", True)
    assert not is_reused(plan(kind, example(kind)))


@pytest.mark.parametrize(
    ("kind", "frame", "column", "rule"),
    [
        ("gates", "assignments", pl.lit("A1").alias("gate"), "buffer"),
        ("runways", "schedule", pl.lit(1).alias("runway"), "separation"),
    ],
)
def test_a_plan_that_the_checker_faults_is_never_final(kind, frame, column, rule, folder, monkeypatch):
    plan(kind, example(kind))
    out, engine = folder / "out" / kind, ENGINES[kind]
    earlier = (out / RESULTS[kind]).read_bytes()

    def solve_badly(*values, **options):
        found = engine.solve(*values, **options)
        return replace(found, **{frame: getattr(found, frame).with_columns(column)})

    monkeypatch.setitem(ENGINES, kind, replace(engine, solve=solve_badly))
    run = plan(kind, example(kind, flags={"seed": 1}))
    assert sql(run, f"SELECT status, plan_id FROM runs WHERE run_id = '{run.id}'") == [("rejected", None)]
    assert [file.read_bytes() for file in out.glob("*.csv")] == [earlier] and not (out / RESULTS[kind]).exists()
    assert rule in {breach["rule"] for breach in json.loads((out / "summary.json").read_text())["breaches"]}
    assert any(f"breaks {rule}" in block for block in airport_audit.blocks(run) if isinstance(block, str))


@pytest.mark.parametrize(
    ("kind", "change", "told"),
    [
        ("gates", "UPDATE gate_assignments SET gate = 'A1'", "other breaches"),
        ("runways", "UPDATE runway_checks SET delay_cost = 1", "delay_cost is stored as 1"),
    ],
)
def test_verify_notices_a_changed_result(kind, change, told):
    run = plan(kind, example(kind))
    with writing(run.warehouse) as connection:
        connection.execute(change)
    store._cache.clear()
    assert told in airport_audit.faults(run)[0]


def test_diff_lists_the_figures_and_the_flights_that_changed():
    two, three = plan("runways", example("runways")), plan("runways", example("runways", runways=3))
    grids = {block.title: block.rows for block in airport_audit.diff_blocks(two, three) if not isinstance(block, str)}
    assert grids["Figures"][0][:2] == ("Delay cost", "73,611.0") and grids["Figures"][0][3].startswith("-")
    assert ("SYN203", "runway 1 at 08:01:14", "runway 3 at 08:01:05") in grids["Changes"]
    assert airport_audit.diff_blocks(two, two)[-1] == "Flights moved, added or dropped: 0."


@pytest.fixture
def crew_run(folder):
    """A stored timetable."""
    prepare(folder / "crewplan.duckdb")
    run, timetable = registry.new_run(folder / "crewplan.duckdb"), read_timetable("timetable.csv")
    with writing(run.warehouse) as connection:
        registry.begin(connection, run, load_settings(folder / "crewplan.toml"), "test", None)
        for link, kind, record in (
            ("timetable_id", TIMETABLE, timetable),
            ("sources_id", SOURCES, Sources.of(timetable)),
        ):
            store.save(connection, run, kind, kind.recipe_of(record), record)
            registry.link(connection, run, link, kind.recipe_of(record).id)
    registry.release(run)
    return run


@pytest.mark.parametrize(
    ("kind", "own", "counted", "count"),
    [("gates", {}, "turns", 6), ("runways", {"default_wake": "M"}, "movements", 9)],
)
def test_a_day_of_a_stored_timetable(crew_run, kind, own, counted, count):
    """On Monday five flights leave ORD and four arrive. Three of the stops there are under four hours."""
    flags = {kind: {"method": "fcfs"} | own}
    run = plan(kind, AirportRequest(from_run="latest", airport="ord", day="2026-06-01", flags=flags))
    assert run_summary(report_of(run))[counted] == count
    assert report_of(run).subject == "ORD, 2026-06-01"
    assert sql(run, f"SELECT from_run_id FROM runs WHERE kind = '{kind}'") == [(crew_run.id,)]
    again = read_airport_inputs(kind, AirportRequest(from_run="latest", airport="ORD", day="2026-06-02", flags=flags))
    assert again.settings.stored_day.run == crew_run.id
    with pytest.raises(InputError, match=f"planned {kind}, not crews"):
        read_airport_inputs(kind, AirportRequest(from_run=run.id, airport="ORD", day="2026-06-01"))


@pytest.mark.parametrize(
    ("kind", "request_", "told"),
    [
        ("gates", {}, "nothing to plan"),
        ("gates", {"file": FILES["gates"], "from_run": "latest"}, "--from cannot be used with a file"),
        ("runways", {"file": FILES["runways"], "day": "2026-06-01"}, "--day cannot be used with a file"),
        ("runways", {"from_run": "latest", "airport": "ORD"}, "needs an airport and a day"),
        ("gates", {"file": FILES["gates"], "day": "1 June"}, "YYYY-MM-DD"),
        ("runways", {"file": FILES["runways"], "flags": {"runways": {"runways": 0}}}, "runways.runways cannot be 0"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(kind, request_, told):
    with pytest.raises(InputError, match=told):
        read_airport_inputs(kind, AirportRequest(**request_))


def test_settings_faults_have_their_line_and_need_no_bases(folder):
    (folder / "crewplan.toml").write_text("[Runways]\nmax-shift = 3\nmax_shfit = 4\n")
    with pytest.raises(
        InputError, match=r"row 3: there is no setting runways.max_shfit. Did you mean max_shift"
    ) as raised:
        read_airport_inputs("runways", AirportRequest(file=FILES["runways"]))
    assert len(raised.value.faults) == 1


def test_settings_beside_the_file_are_not_passed_over_in_silence():
    (warning,) = read_airport_inputs("runways", AirportRequest(file=FILES["runways"])).day.warnings
    assert "--config" in warning
    assert read_airport_inputs("runways", example("runways")).day.warnings == ()


def test_the_input_is_never_overwritten(folder):
    (folder / FILES["runways"]).rename("schedule.csv")
    with pytest.raises(InputError, match="would overwrite"):
        read_airport_inputs("runways", example("runways", "schedule.csv", {"out": "."}))


def test_the_search_gets_what_is_left_of_the_limit_and_never_nothing():
    seconds = [airport_budget(limit, 8).seconds for limit in (None, 30, 5, 1)]
    assert seconds == [None, 22 - RESERVE_SECONDS, 2, 0.5]
