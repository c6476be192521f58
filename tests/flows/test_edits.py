"""A plan edited by hand: stored, published, locked and re-planned."""

import json
from pathlib import Path

import openpyxl
import polars as pl
import pytest

from tests.flows.in_process import edit_legs, open_tutorial, summary

MARCH = "march.csv april.csv --month 2026-03"
OUT, BACK = ("CA", "SYN1", "2026-03-29 07:00"), ("CA", "SYN2", "2026-03-29 09:15")
# An airline's own plan, in which the ranks share an id. The deadhead makes it dearer than any optimiser's choice.
OWN = "rank,trip,base,flight,date,origin,role,lock\n" + "".join(
    f"{rank},{trip},ORD,{flight},2026-03-30,{origin},{role},{lock}\n"
    for rank in ("CA", "FO")
    for trip, flight, origin, role, lock in (
        ("T1", "SYN1", "ORD", "operate", "x"),
        ("T1", "SYN2", "MSP", "deadhead", ""),
        ("T2", "SYN3", "ORD", "operate", ""),
        ("T2", "SYN4", "STL", "operate", ""),
    )
)
T1 = [(rank, *step) for rank in ("CA", "FO") for step in (("SYN1", False), ("SYN2", True))]


@pytest.fixture
def crewplan(tmp_path, monkeypatch, capsys):
    run = open_tutorial(tmp_path, monkeypatch, capsys)
    settings = Path("crewplan.toml").read_text().replace("rules =", "rules.extends =")
    Path("crewplan.toml").write_text(settings + "search.iterations = 2\nrules.costs.money.per_diem_per_hour = 2.37\n")
    Path("own.csv").write_text(OWN)
    return run


def trip(name):
    return sorted(pl.read_csv("out/plan.csv").filter(pairing_id=name)["rank", "flight", "deadhead"].rows())


def test_a_published_edit_is_a_run_like_any_other(crewplan):
    crewplan(f"plan {MARCH}")
    first = summary()
    edit_legs("out/plan.xlsx", "out/plan.xlsx", {OUT: {"Pairing": "H", "Lock": "yes"}, BACK: {"Pairing": "H"}})
    checked = json.JSONDecoder().raw_decode(crewplan(f"check out/plan.xlsx --timetable {MARCH} --json"))[0]
    assert "is the published plan of 2026-03" in crewplan(f"check out/plan.xlsx --timetable {MARCH} --publish")
    stored = summary()
    assert (stored["from_run"], stored["costs"]) == (first["run_id"], checked["costs"])
    assert stored["changes"]["cost_change"] == round(stored["objective"] - first["objective"], 2)
    assert trip("H") == [("CA", "SYN1", False), ("CA", "SYN2", False)]
    assert "(check): done" in crewplan("show latest")
    assert "-0.00" not in crewplan(f"diff {first['run_id']} latest")
    leg = pl.read_csv("out/plan.csv").filter(pairing_id="H")["leg_id"][0]
    assert "on trip H" in crewplan(f"explain latest {leg}")
    assert "as it was stored" in crewplan("verify latest")
    assert "run_plan" in crewplan("export latest")
    listed = [run["objective"] for run in json.loads(crewplan("runs --json"))]
    assert listed == [one["objective"] for one in (first, stored)] == [one["costs"]["total"] for one in (first, stored)]

    crewplan("plan april.csv --month 2026-04 --carry-in auto --out april")
    assert (summary("april")["carry_in_run"], summary("april")["carried_pairings"]) == (stored["run_id"], 2)
    crewplan("check april/plan.xlsx --timetable april.csv --publish")
    assert summary("april")["carried_pairings"] == 2
    pl.read_csv("april/plan.csv").filter(~pl.col("departure").str.starts_with("2026-04-01T00")).write_csv("cut.csv")
    assert "lacks last month's legs" in crewplan("check cut.csv --timetable april.csv --publish", 2)


def test_a_plan_with_a_breach_is_stored_but_not_published(crewplan):
    crewplan(f"plan {MARCH}")
    published = Path("out/plan.csv").read_bytes()
    unknown = {("FO", *OUT[1:]): {"Leg": "nowhere", "Flight": "SYN99"}, ("FO", *BACK[1:]): {"Base": "MSP"}}
    edit_legs("out/plan.xlsx", "edited.xlsx", {OUT: {"Pairing": "H"}, **unknown})
    assert "NOT published" in crewplan(f"check edited.xlsx --timetable {MARCH} --publish", 3)
    first, stored = json.loads(crewplan("runs --json"))
    assert (first["published"], stored["published"], stored["status"]) == (True, False, "rejected")
    assert Path("out/plan.csv").read_bytes() == published
    folder = Path("out/what-if", stored["run_id"])
    assert {file.name for file in folder.iterdir()} == {"plan.xlsx", "report.html", "summary.json"}
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    assert book["Breaches"].max_row == len(summary(folder)["breaches"]) + 1
    assert book["Legs"].max_row == len(published.splitlines())
    assert "no legal plan" in crewplan(f"publish {stored['run_id']}", 2)


def test_locks_hold_until_they_are_taken_off(crewplan):
    crewplan(f"plan {MARCH} --start-from own.csv --lock T2")
    assert (trip("T1"), len(trip("T2"))) == (T1, 4)
    printed = crewplan("replan march-v2.csv april.csv --from out/plan.xlsx --change-penalty 0")
    assert trip("T1") == T1 and "locked CA pairing T2 is no longer legal" in printed
    crewplan("replan march.csv april.csv --from latest")
    assert trip("T1") == T1
    crewplan("replan march.csv april.csv --from latest --unlock T1")
    assert summary()["deadheads"] == 0


def test_an_airlines_own_plan_needs_no_earlier_run(crewplan):
    crewplan("replan march-v2.csv april.csv --month 2026-03 --from own.csv")
    assert (trip("T1"), trip("T2")) == (T1, [])
    assert "T2" in pl.read_csv("out/changes.csv").filter(change="dropped")["old_pairing_id"]
    assert "is the published plan" in crewplan(f"check own.csv --timetable {MARCH} --publish --warehouse new.duckdb", 3)


@pytest.mark.parametrize("command", ["plan {} --start-from own.csv", "replan {} --from own.csv"])
@pytest.mark.parametrize(
    "was, now, breach",
    [
        ("CA,T1,ORD,SYN2", "CA,T3,ORD,SYN2", "MSP"),
        ("CA,T1,ORD,SYN2", "CA,T1,ORD,SYN99", "has no leg"),
        ("FO,T1,", "CA,T9,", "operates leg"),
    ],
)
def test_an_illegal_locked_trip_is_refused(crewplan, command, was, now, breach):
    Path("own.csv").write_text(OWN.replace(was, now))
    printed = crewplan(command.format(MARCH), 2)
    assert "own.csv" in printed and "locked CA pairing" in printed and breach in printed


def test_options_that_would_do_nothing_are_refused(crewplan):
    assert "--start-from" in crewplan(f"plan {MARCH} --lock T1", 2)
    assert "own.csv has no pairing" in crewplan(f"plan {MARCH} --start-from own.csv --lock T7", 2)
    assert "--store" in crewplan(f"check own.csv --timetable {MARCH} --from latest", 2)
