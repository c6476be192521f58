"""A column that is not recognised never turns into a default."""

import polars as pl
import pytest

from crewplan.errors import InputError
from crewplan.timetable import read_timetable, timetable_from_frame
from tests.timetable.showing import days

PATTERN = "from,to,std,sta,valid from,{}\nORD,DEN,0800,1000,02MAR26,{}\nDEN,ORD,1200,1400,02MAR26,{}"
DATED = "from,to,std,sta,date,{}\nORD,DEN,0800,1000,02MAR26,{}\nDEN,ORD,1200,1400,02MAR26,{}"


@pytest.mark.parametrize(
    ("text", "cells", "column", "expected"),
    [
        (PATTERN, ("Ende", "03MAR26", "02MAR26"), "valid_to", [2, 2, 3]),
        (PATTERN, ("Q", "46084", "46083"), "valid_to", [2, 2, 3]),
        (PATTERN, ("Päivät", "..3....", "...4..."), "days", [4, 5, 11, 12, 18, 19, 25, 26]),
        (DATED, ("Bis", "03MAR26", "02MAR26"), "valid_to", [2, 2, 3]),
        (DATED, ("Remarks", "", "Cancelled"), "status", [2]),
        (DATED, ("Peruttu", "0", "1"), "cancelled", [2]),
        (DATED, ("Q", "0", "+1"), "departure_days", [2, 3]),
        (DATED, ("Vehicle", "Jet", "Truck"), "service_type", [2]),
        (DATED, ("Dup marker", "N", "Y"), "codeshare", [2, 2]),
    ],
)
def test_a_column_that_could_matter_is_named_then_mapped_or_dismissed(read, faults, text, cells, column, expected):
    text, header, flags = text.format(*cells), cells[0], {"times": "utc", "month": "2026-03"}
    (fault,) = faults(text, **flags)
    assert fault.column == header
    assert f"columns.{column}" in fault.remedy
    assert f'ignore_columns = ["{header}"]' in fault.remedy
    assert days(read(text, **flags, columns={column: header})) == expected
    assert read(text, **flags, ignore_columns=[header]).legs.height in (2, 60)


@pytest.mark.parametrize(
    "cells",
    [
        ("Terminal", "1", "2"),
        ("Notes", "VIP", ""),
        ("Updated", "01FEB26", "02FEB26"),
        ("Pax", "135", "12"),
        ("Q", "0", "0"),
    ],
)
def test_other_columns_pass(read, cells):
    assert read(PATTERN.format(*cells), "utc", "2026-03").legs.height == 60


def test_weekday_columns_may_be_marked_with_their_own_initials(read):
    text = "from,to,std,sta,period,Lun,Mar,Mer,Jeu,Ven,Sam,Dim\nORD,DEN,0800,1000,02MAR26-08MAR26,N,M,,,0,S,D"
    assert days(read(text, "utc")) == [3, 7, 8]


def test_dates_of_exceptions_are_not_passed_over(faults):
    assert "does not operate" in faults(PATTERN.format("Except", "09MAR26", ""), times="utc")[0].problem


def test_weekday_columns_in_any_language_can_be_mapped(read, faults):
    names = ["Pzt", "Sal", "Çar", "Per", "Cum", "Cmt", "Paz"]
    text = f"from,to,std,sta,period,{','.join(names)}\nORD,DEN,0800,1000,02MAR26-08MAR26,,x,,,x,,"
    assert "columns.monday" in faults(text, times="utc")[0].remedy
    week = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
    assert days(read(text, "utc", columns=dict(zip(week, names, strict=True)))) == [3, 6]


@pytest.mark.parametrize(
    ("names", "marks"), [("Mon,Tue,Wed", "1,,1"), ("M,T,W,T,F,S,S", "1,,,1,,,"), ("1,2,3,4,5,6,7", "x,,,,,,")]
)
def test_weekday_columns_that_are_unclear_are_refused(faults, names, marks):
    text = f"from,to,std,sta,period,{names}\nORD,DEN,0800,1000,02MAR26-08MAR26,{marks}"
    assert "days of the week" in faults(text, times="utc")[0].problem


def test_every_format_is_searched_to_its_last_row(tmp_path):
    row = {"from": "ORD", "to": "DEN", "std": "2026-03-02 08:00Z", "sta": "10:00Z"}
    frame = pl.DataFrame([row | {"note": note} for note in ["a, b"] * 3000 + ["CNL"]])
    frame.write_csv(tmp_path / "legs.csv")
    frame.write_parquet(tmp_path / "legs.parquet")
    for name in ("legs.csv", "legs.parquet"):
        with pytest.raises(InputError, match="could mark cancelled"):
            read_timetable(tmp_path / name)
    with pytest.raises(InputError, match="could mark cancelled"):
        timetable_from_frame(frame)
