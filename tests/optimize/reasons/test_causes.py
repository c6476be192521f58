"""The setting or the edge of the timetable that leaves a leg uncovered, on cases worked by hand."""

from pathlib import Path

import pytest

import crewplan
from crewplan.optimize.column_generation import uncovered
from crewplan.optimize.reasons import causes
from crewplan.records import Stop
from crewplan.replan.months import read_to_plan
from tests.building import leg, timetable
from tests.generate.worlds import settings_for

CASES = Path(__file__).parent / "cases"


def reasons(table, settings):
    found = crewplan.solve(table, settings, stop=Stop(iterations=0)).uncovered
    return dict(found.filter(rank="CA")["leg_id", "reason"].rows())


def from_file(name, base, **more):
    settings = settings_for("far117", [base], **more)
    return list(reasons(read_to_plan([CASES / name], settings), settings).values())


def trip(leaves, arrives, **more):
    return [leg("out", "A", "X", "08:00", "09:00", **more), leg("back", "X", "A", leaves, arrives, **more)]


def test_a_stand_up_overnight_names_the_longest_connection():
    assert from_file("standup_overnight.csv", "DEN") == ["connection.max is 5:00, and this night stop needs 6:35"] * 2


def test_the_first_day_of_a_month_needs_the_month_before():
    (reason,) = from_file("month_start_reason.csv", "ORD", month="2026-04")
    assert "leave base on 31 March, before the month starts" in reason
    assert "--carry-in" in reason


TWO_DEADHEADS = [
    leg("back", "Y", "A", "12:00", "13:00"),
    leg("one", "A", "X", "08:00", "09:00", deadhead_only=True),
    leg("two", "X", "Y", "10:00", "11:00", deadhead_only=True),
]
SHORT, NEXT_DAY = trip("09:20", "10:20", tail="N1"), trip("1 08:00", "1 09:00")
BINDING = {
    "connection.min is 0:30, and this connection has only 0:20": (SHORT, {}),
    "connection.min_by_airport.X is 0:50, and this connection has only 0:20": (
        SHORT,
        {"connection": {"min_by_airport": {"X": 50}}},
    ),
    "connection.min_same_aircraft with buffers.connection is 0:25, and this connection has only 0:20": (
        SHORT,
        {"connection": {"min_same_aircraft": 15}, "buffers": {"connection": 10}},
    ),
    "connection.max is 5:00, and this connection needs 6:00": (trip("15:00", "16:00"), {}),
    "duty.max_legs is 1, and this duty needs 2": (trip("10:00", "11:00"), {"duty": {"max_legs": 1}}),
    "duty.max_minutes is 3:00, and this duty needs 4:00": (trip("10:00", "11:00"), {"duty": {"max_minutes": 180}}),
    "fdp.table allows 14:00, and this flight duty period needs 14:15": (trip("14:00", "21:30"), {}),
    "rest.min is 10:00, and this rest has only 9:30": (trip("19:30", "20:30"), {}),
    "rest.max is 20:00, and this rest needs 22:00": (NEXT_DAY, {"rest": {"max": "20:00"}}),
    "rest.banned_stations has X, where the crew would have to rest": (NEXT_DAY, {"rest": {"banned_stations": ["X"]}}),
    "pairing.max_days is 6, and this pairing needs 8": (trip("7 08:00", "7 09:00"), {}),
    "pairing.max_days is 1, and this pairing needs 2; pairing.max_duties is 1, and this pairing needs 2": (
        NEXT_DAY,
        {"pairing": {"max_duties": 1, "max_days": 1}},
    ),
    "deadhead.max_in_row_at_ends is 1, and this pairing needs 2": (
        TWO_DEADHEADS,
        {"deadhead": {"max_in_row_at_ends": 1}},
    ),
}


@pytest.mark.parametrize("reason", BINDING)
def test_the_binding_setting_is_named_with_the_value_needed(reason):
    legs, rules = BINDING[reason]
    assert reasons(timetable(legs), settings_for("far117", "A", rules=rules))["back"] == reason


def test_the_smallest_change_is_named():
    legs = [*trip("16:00", "17:00"), leg("sooner", "X", "A", "14:10", "15:10", deadhead_only=True)]
    assert reasons(timetable(legs), settings_for("far117", "A"))["out"].endswith("this connection needs 5:10")


def test_a_daily_flight_cut_off_by_an_edge_does_not_blame_a_rule():
    # Each stop is too long to sit and too short to rest, so crews stay for the next day's flight. Day 0 is 2 March.
    legs = [leg(f"out{day}", "A", "X", f"{day} 08:00", f"{day} 09:00") for day in range(10)]
    legs += [leg(f"back{day}", "X", "A", f"{day} 16:00", f"{day} 17:00") for day in range(10)]
    found = reasons(timetable(legs), settings_for("far117", "A"))
    assert set(found) == {"back0", "out9"}
    assert found["back0"].startswith("the crew would have to leave base on 1 March, before the timetable starts")
    assert found["out9"].startswith("the crew would get home on 12 March, after the timetable ends")


def test_a_short_look_ahead_is_named():
    legs = [leg("out", "A", "X", "29 08:00", "29 09:00")]
    found = reasons(timetable(legs), settings_for("far117", "A", month="2026-03", look_ahead_days=0))
    assert "1 April or later, after the month ends; look_ahead_days is 0, and this needs 1" in found["out"]


def test_the_general_reason_stands_once_the_search_has_done_its_share(monkeypatch):
    monkeypatch.setattr(causes, "MAX_AUDITED", 0)
    found = reasons(timetable(trip("15:00", "16:00")), settings_for("far117", "A"))
    assert found == {"out": "connection.max is 5:00, and this connection needs 6:00", "back": uncovered.NO_PAIRING}


def test_the_date_allows_for_a_flight_that_does_not_run_on_sundays():
    legs = [leg(f"out{day}", "A", "X", f"{day} 18:00", f"{day} 19:00") for day in range(10) if day != 6]
    legs += [leg(f"back{day}", "X", "A", f"{day} 08:00", f"{day} 09:00") for day in range(11) if day != 6]
    assert "leave base on 28 February," in reasons(timetable(legs), settings_for("far117", "A"))["back0"]
