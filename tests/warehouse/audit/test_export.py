import csv
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from tests.without_prefect import AWKWARD_ID


def rows_of(file):
    with open(file, encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


def test_csv_holds_one_run_and_is_safe_in_a_spreadsheet(audit):
    audit("export", audit.first)
    folder = Path("out", audit.first)
    legs = rows_of(folder / "legs.csv")
    assert [leg["leg_id"] for leg in legs] == ["A1", "A2", "A3", "A4", "B1", f"'{AWKWARD_ID}", "C1", "C2", "C3"]
    assert (legs[0]["departure"], legs[5]["flight"]) == ("2026-03-02T01:00:00Z", "'@SUM(A1)")
    assert "0 1" in [duty["legs"] for duty in rows_of(folder / "duties.csv")]
    assert [run["run_id"] for run in rows_of(folder / "runs.csv")] == [audit.first]


def test_the_exported_plan_is_the_plan_that_was_written(audit, two_runs):
    audit("export", "latest", "run_plan", "--out", "x")
    columns = ("rank", "pairing_id", "duty", "leg_id", "deadhead")
    written, exported = (
        [[row[name] for name in columns] for row in rows_of(file)]
        for file in (two_runs[1].warehouse.parent / "out/plan.csv", "x/run_plan.csv")
    )
    assert exported == written


def test_an_artifact_or_a_kind_as_parquet(audit):
    ((pool,),) = audit.sql(f"SELECT pairings_id FROM run_jobs WHERE run_id = '{audit.first}' AND job = 1")
    audit("export", audit.first, pool, "timetable", "--format", "parquet", "--out", "x")
    names = {f"{table}-{pool}" for table in ("pools", "pool_pairings", "leg_prices")}
    assert {file.stem for file in Path("x").iterdir()} >= {"legs", "airports", *names}
    stored = audit.sql(f"FROM pool_pairings WHERE artifact_id = '{pool}' ORDER BY pairing")
    assert pl.read_parquet(f"x/pool_pairings-{pool}.parquet").rows() == stored
    assert pl.read_parquet("x/legs.parquet")["departure"][0] == datetime(2026, 3, 2, 1, tzinfo=UTC)


def test_export_overwrites_nothing_and_names_its_faults(audit):
    Path("legs.csv").write_text("the planner's own")
    assert "overwrites no file" in audit("export", "latest", "--out", ".", status=2)
    assert "cannot be written here" in audit("export", "latest", "--out", "legs.csv", status=2)
    assert "Did you mean duties?" in audit("export", "latest", "dutys", status=2)
    assert Path("legs.csv").read_text() == "the planner's own"
    assert {file.name for file in audit.folder.iterdir()} == {"legs.csv", "crewplan.duckdb"}
