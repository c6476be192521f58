import shutil
import subprocess
from datetime import datetime

import openpyxl
import polars as pl
import pytest

from crewplan.checker.plan_file import PLAN_FILE_SCHEMA, load_plan
from crewplan.errors import InputError
from crewplan.report.excel.sheets import plan_workbook
from crewplan.timetable.model import Airport
from tests.building import leg, timetable
from tests.report.month import make_report

# Day 0 is 2 March 2026. SY2 leaves at 19:00 in Chicago, which is the next day in UTC.
TIMETABLE = timetable(
    [
        *(leg(f"out{day}", "JFK", "ORD", f"{day} 20:00", f"{day} 22:00", flight="SY1") for day in range(3)),
        *(leg(f"in{day}", "ORD", "JFK", f"{day + 1} 01:00", f"{day + 1} 03:00", flight="SY2") for day in range(3)),
        leg("early", "JFK", "ORD", "12:00", "14:00", flight="SY3"),
        leg("007", "JFK", "ORD", "16:00", "18:00", flight="SY3"),
    ],
    [Airport("JFK", "America/New_York"), Airport("ORD", "America/Chicago")],
)


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "plan.csv").write_bytes(text.encode(encoding))
    return load_plan(tmp_path / "plan.csv", TIMETABLE)


def read(tmp_path, text, encoding="utf-8"):
    return load(tmp_path, text, encoding).rows


def trip(tmp_path, header, *rows):
    return load(tmp_path, "\n".join([f"Pairing,Base,DH,{header}", *(f"1,JFK,,{row}" for row in rows)]))


def test_a_planners_own_sheet(tmp_path):
    text = "March plan\r\nPairing;Base;Leg;DH;Rank;Note\r\n007;TPE;a; ;Captain;x\r\n\r\n007;TPE; b ;WAHR;f/o;\r\n"
    plan = read(tmp_path, text, "utf-16")
    assert plan.schema == PLAN_FILE_SCHEMA
    assert plan.rows() == [("CA", "007", "TPE", "a", False, 3), ("FO", "007", "TPE", "b", True, 5)]


def test_rank_is_optional_and_so_are_rows(tmp_path):
    header = "pairing_id,base,leg_id,deadhead\n"
    assert read(tmp_path, header + "1,TPE,a,1").rows() == [(None, "1", "TPE", "a", True, 2)]
    assert read(tmp_path, header).is_empty()


def test_every_fault_has_its_row_and_column(tmp_path):
    with pytest.raises(InputError) as caught:
        read(tmp_path, "rank,pairing_id,base,leg_id,deadhead\nCA,,TPE,a,true\nchief,1,TPE,b,true\nCA,1,TPE,c,maybe")
    assert [(f.row, f.column) for f in caught.value.faults] == [(2, "pairing_id"), (3, "rank"), (4, "deadhead")]


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "empty"), ("pairing_id,base,leg_id,dedhead\n1,A,a,0", r"row 1: .*no column deadhead\. Did you mean dedhead")],
)
def test_a_file_that_is_no_plan(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_leg_ids_in_an_unmarked_code_page_need_it_named(tmp_path):
    with pytest.raises(InputError, match="code page"):
        read(tmp_path, "pairing_id,base,leg_id,deadhead\n1,PEK,北京上海航班,0", "gbk")
    assert load_plan(tmp_path / "plan.csv", TIMETABLE, encoding="gbk").rows["leg_id"].to_list() == ["北京上海航班"]


@pytest.mark.parametrize(
    ("header", "out", "back", "warning"),
    [
        ("Flight,Date,From", "SY1,2026-03-03,JFK", "SY2,2026-03-03,ORD", "read as local"),
        ("Flight,Date,From", "SY1,2026-03-03,JFK", "SY2,2026-03-04,ORD", "read as UTC"),
        ("Flight,Date (UTC),From", "sy 001,03MAR26,KJFK", "2,04MAR26,ord", None),
        ("Flight,Date (local),Dep", "SY1,2026-03-03 00:00:00,JFK", "SY2,2026-03-03 00:00:00,ORD", None),
        ("Flight,Date,Dep", "SY1,3/3/2026,2000", "SY2,3/4/2026,0100", "UTC and month-first"),
        ("From,To,Departure", "JFK,ORD,2026-03-03T15:00-05:00", "ORD,JFK,2026-03-03T19:00-06:00", None),
        ("Leg,Flight,Date (local)", "1,SY1,2026-03-03", "2,SY2,2026-03-03", "holds no leg's id"),
        ("Leg,Flight,Departs (local)", "out1,SY1,2026-03-03 15:00", ",SY2,2026-03-03 19:00", None),
        ("Leg,Departs (UTC)", "out1,2026-03-03 19:59:59.999", "in1,2026-03-04 01:30", "on 1 row, .* row 3 .in1"),
        ("Leg,Departs (local)", "out1,2026-03-03 20:00", "in1,soon", "on 2 rows"),
    ],
)
def test_ways_to_name_a_leg(tmp_path, header, out, back, warning):
    plan = trip(tmp_path, header, out, back)
    assert plan.rows["leg_id"].to_list() == ["out1", "in1"]
    assert len(plan.warnings) == bool(warning)
    assert not warning or pl.Series(plan.warnings).str.contains(warning).all()


@pytest.mark.parametrize(
    ("header", "row", "column", "message"),
    [
        ("Leg,Flight", "out1,SY3", "Flight", "has flight 'SY3', but leg out1 has flight SY1"),
        ("Leg,Flight", "out1,XX1", "Flight", "has flight 'XX1'"),
        ("Leg,Flight", "7,SY1", "Flight", "leg 007 has flight SY3"),
        ("Leg,From,To", "out1,JFK,DEN", "To", "has destination 'DEN'"),
        ("Leg,Date", "out1,2026-03-04", "Date", "leg out1 has date 2026-03-03"),
        ("Flight,Date,To", "SY1,2026-03-03,DEN", "To", "has destination ORD"),
        ("Flight,Date,From", "SY3,2026-03-02,JFK", "Flight", "fits several legs: early, 007"),
        ("Flight,Departs (local),Departs (UTC)", "SY1,2026-03-03 15:00,2026-03-04 20:00", "Departs (UTC)", "out1 has"),
        ("Flight,Date,From", "SY1,Tuesday,JFK", "Date", "gives no date"),
        ("Leg,Flight,Date", ",,", "Leg", "names no leg"),
        ("Leg,Lock", "out1,perhaps", "Lock", "not understood"),
    ],
)
def test_a_row_that_is_in_doubt_is_refused(tmp_path, header, row, column, message):
    with pytest.raises(InputError, match=message) as caught:
        trip(tmp_path, header, row)
    assert [(fault.row, fault.column) for fault in caught.value.faults] == [(2, column)]


def test_a_time_tells_two_legs_of_a_flight_apart_and_a_missing_leg_keeps_its_row(tmp_path):
    plan = trip(tmp_path, "Flight,Date,From,STD", "SY3,2026-03-02,JFK,11:00", "SY1,2026-03-09,JFK,")
    assert plan.rows["leg_id"].to_list() == ["007", "SY1 from JFK on 2026-03-09 (row 3)"]


def test_each_start_of_a_trip_number_is_a_pairing(tmp_path):
    plan = trip(tmp_path, "Trip date,Leg", "2 Mar,out0", ",in0", "3 Mar,out1", "3 Mar,in1")
    assert plan.rows["pairing_id"].to_list() == ["1 2 Mar", "1 2 Mar", "1 3 Mar", "1 3 Mar"]


@pytest.mark.parametrize("saved_by", ["openpyxl", "soffice"])
def test_our_workbook_comes_back_with_its_edits(tmp_path, saved_by):
    report, file = make_report(), tmp_path / "plan.xlsx"
    file.write_bytes(plan_workbook(report, None))
    expected = report.checked.legs.select("rank", "pairing_id", "base", "leg_id", "deadhead").rows()
    assert load_plan(file, report.timetable).rows.drop("source_row").rows() == expected

    book = openpyxl.load_workbook(file)
    sheet = book["Legs"]
    sheet["D3"] = "x"
    added = {"Rank": "FO", "Pairing": "mine", "Base": "JFK", "Role": "deadhead", "Flight": "SY 7", "From": "JFK"}
    sheet.append([(added | {"Departs (local)": datetime(2026, 3, 6, 20)}).get(cell.value) for cell in sheet[1]])
    book.save(file)
    if saved_by == "soffice":
        if not shutil.which("soffice"):
            pytest.skip("LibreOffice is not installed")
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "saved", file]
        subprocess.run(command, check=True, capture_output=True, timeout=180)
        file = tmp_path / "saved" / file.name
    plan = load_plan(file, report.timetable)
    assert plan.rows.drop("source_row").rows() == [*expected, ("FO", "mine", "JFK", "b1", True)]
    assert (plan.locked.rows(), plan.warnings) == ([("CA", "CA-A")], ())
