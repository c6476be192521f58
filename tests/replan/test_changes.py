import polars as pl
import pytest

from crewplan.checker.plan import check
from crewplan.replan.changes import compare, compare_timetables
from crewplan.report.changes import changes_csv
from crewplan.settings import Settings
from tests.building import leg, timetable

SETTINGS = Settings(rules="gerad", bases=["A"])
LEGS = [
    leg(f"{name}{day}", *route, f"{day} {start}:00", f"{day} {start + 1}:00")
    for day in range(3)
    for name, route, start in (("out", "AB", 10), ("in", "BA", 12))
]


def checked(month, **pairings):
    rows = [(name, "A", leg_id, False) for name, legs in pairings.items() for leg_id in legs.split()]
    return check(pl.DataFrame(rows, ["pairing_id", "base", "leg_id", "deadhead"], orient="row"), month, SETTINGS)


def test_each_kind_of_change_to_a_leg_is_found():
    edits = [LEGS[1] | {"fleet": "744", "arrival": LEGS[1]["arrival"] - 5}, LEGS[2] | {"seats": 3}]
    new = timetable([*edits, *LEGS[3:], leg("extra", "A", "C", "5 10:00", "5 11:00")])
    assert compare_timetables(timetable(LEGS), new).select("change", "old_leg_id", "detail").rows() == [
        ("cancelled", "out0", "cancelled"),
        ("retimed", "in0", "arrives 0:05 earlier"),
        ("refleeted", "in0", "moves from fleet none to 744"),
        ("altered", "out1", "has seats 3 (was none)"),
        ("added", None, "added"),
    ]


def test_pairings_match_by_their_legs_whatever_their_ids():
    month = timetable(LEGS)
    old = checked(month, p="out0 in0", q="out1 in1", r="out2 in2")
    new = checked(month, r="out0 in0", **{"=s": "out1 in1 out2 in2"})
    changes = compare(month, old, month, new)
    assert changes.pairings.select("change", "old_pairing_id", "pairing_id").rows() == [
        ("kept", "p", "r"),
        ("changed", "q", "=s"),
        ("dropped", "r", None),
    ]
    assert changes.pairings["reason"][1] == "takes legs from r"
    assert changes.difference == pytest.approx(new.objective - old.objective)
    assert ",'=s," in changes_csv(changes)
