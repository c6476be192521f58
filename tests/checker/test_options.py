"""Split duty, the nap of 117.27 and planned extensions, which are off until the airline allows them."""

import pytest

from crewplan.generate.network.rule_arrays import flatten_rules
from crewplan.records import Crew
from crewplan.rules import PRESETS, load_rules
from tests.building import at
from tests.checker.trips import Hop, hm, shuttle, verdict

ON = {"allowed": True}
SPLIT_117 = {"extends": "far117", "fdp": {"split_duty": ON}, "connection": {"max": "9:00"}}
SPLIT_EASA = {"extends": "easa", "fdp": {"split_duty": ON}}
EXTENDED = {"extends": "easa", "fdp": {"planned_extension": ON}}
NAP = {"extends": "far117", "nights": {"nap": ON}}


def split(first, gap, fdp, briefing):
    return [Hop("A", first), Hop("HOM", fdp - briefing - first - gap, gap)]


@pytest.mark.parametrize(
    ("departure", "gap", "limit"),
    [
        ("23:45", "4:00", "13:00"),  # Table B gives 10:00, and the room is held from 01:15 to 04:15
        ("23:45", "3:59", "10:00"),
        ("23:45", "6:00", "13:45"),  # only the time until 05:00 counts
        ("22:45", "6:00", "14:00"),
        ("12:45", "5:00", "13:00"),
    ],
)
def test_a_night_break_is_left_out_of_the_fdp_under_117_15(departure, gap, limit):
    rules = SPLIT_117 | {"fdp": {"split_duty": ON, "block_table": []}}
    assert verdict(rules, departure, split(60, hm(gap), hm(limit), 45)) == set()
    assert verdict(rules, departure, split(60, hm(gap), hm(limit) + 1, 45)) in ({"fdp.table"}, {"fdp.split_duty"})


@pytest.mark.parametrize(("gap", "limit"), [("3:29", "13:00"), ("3:30", "14:30"), ("5:00", "15:15")])
def test_half_of_a_break_raises_the_easa_limit(gap, limit):
    assert verdict(SPLIT_EASA, "08:00", split(200, hm(gap), hm(limit), 60)) == set()
    assert len(verdict(SPLIT_EASA, "08:00", split(200, hm(gap), hm(limit) + 1, 60))) == 1
    assert verdict("easa", "08:00", split(200, hm(gap), hm("13:01"), 60)) == {"fdp.table"}


def test_five_nights_in_a_row_when_each_has_a_nap():
    def nights(*gaps):
        return [hop for gap in gaps for hop in (Hop("A", 60, 1440 - 300), Hop("HOM", 240 - gap, gap))]

    roomy = NAP | {"pairing": {"max_duties": 6, "max_days": 8}}
    assert verdict(roomy, "23:30", nights(*[180] * 5)) == set()
    assert verdict(roomy, "23:30", nights(*[180] * 6)) == {"nights.nap.max_in_row"}
    assert verdict(roomy, "23:30", nights(179, 180, 180, 180)) == {"nights.max_in_row"}
    assert verdict(roomy, "23:30", nights(180, 180, 180, 179)) == {"nights.max_in_row"}
    assert verdict("far117", "23:30", nights(*[180] * 4)) == {"nights.max_in_row"}


@pytest.mark.parametrize(
    ("report", "sectors", "limit"),
    [
        ("06:14", 2, "13:00"),
        ("06:15", 2, "13:15"),
        ("07:00", 5, "12:30"),
        ("07:00", 6, "11:00"),
        ("13:30", 4, "12:45"),
        ("13:30", 5, "11:15"),
        ("15:30", 2, "12:45"),
        ("15:30", 3, "11:15"),
        ("18:59", 2, "11:15"),
        ("19:00", 2, "11:00"),
    ],
)
def test_the_table_of_planned_extensions(report, sectors, limit):
    assert verdict(EXTENDED, at(report) + 60, shuttle(sectors, hm(limit) - 60, "HOM")) == set()
    assert len(verdict(EXTENDED, at(report) + 60, shuttle(sectors, hm(limit) - 59, "HOM"))) == 1


@pytest.mark.parametrize(("before", "after"), [("11:59", "18:00"), ("12:00", "16:00")])
def test_an_extension_costs_two_hours_of_rest_on_each_side_or_four_after(before, after):
    def hops(rest):  # the duty in the middle reports at 08:00 and is 14 hours long
        return [Hop("A", 60), *shuttle(2, hm("12:30"), gap=hm(before) + 90), Hop("HOM", 60, rest + 90)]

    departure = at("2 08:00") - hm(before) - 90
    assert verdict(EXTENDED, departure, hops(hm(after))) == set()
    assert verdict(EXTENDED, departure, hops(hm(after) - 1)) == {"fdp.planned_extension.extra_rest"}


def test_two_extensions_in_seven_days():
    days = [hop for stop in ("A", "HOM") for hop in shuttle(2, hm("12:30"), stop, hm("35:30"))]
    assert verdict(EXTENDED, "09:00", days) == set()
    assert verdict(EXTENDED, "09:00", [*days[:2], *shuttle(2, hm("12:30"), "B", hm("35:30")), *days[2:]]) == {
        "fdp.planned_extension.max_uses"
    }


@pytest.mark.parametrize(("rules", "most"), [*((name, 0) for name in PRESETS), (EXTENDED, 60), (SPLIT_EASA, 150)])
def test_the_kernels_know_the_most_that_an_option_adds_to_an_fdp(rules, most):
    assert flatten_rules(load_rules(rules), Crew("", "CA"))[0]["max_fdp_extension"] == most
