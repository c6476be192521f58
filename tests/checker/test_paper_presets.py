"""The shgm, cargo and gerad presets, against figures typed from their sources."""

from datetime import UTC, datetime

import pytest

from crewplan.checker.plan import PairingChecker
from crewplan.settings import Settings
from crewplan.timetable.airports import look_up
from tests.building import at, leg, timetable
from tests.checker.trips import Hop, assert_most, assert_shortest_rest, audit, broken, hm, shuttle


def march_2007(text):
    return int(datetime.strptime(f"2007-03-{text}", "%Y-%m-%d %H:%M").replace(tzinfo=UTC).timestamp()) // 60


def from_istanbul(*rows):
    legs = [leg(str(n), *row[:2], *map(march_2007, row[2:])) for n, row in enumerate(rows)]
    airports = look_up({row[0] for row in rows}).values()
    checker = PairingChecker(timetable(legs, airports), Settings(rules="shgm", bases=["IST"]))
    found = checker.audit("CA", "IST", [(entry["leg_id"], False) for entry in legs])
    assert found.breaches == []
    return [(duty.report, duty.release) for duty in found.pairing.duties], found.objective


def test_zeren_table_1():
    duties, objective = from_istanbul(
        ("IST", "GVA", "25 07:35", "25 10:45"),
        ("GVA", "IST", "25 11:45", "25 14:45"),
        ("IST", "ESB", "25 16:00", "25 17:00"),
        ("ESB", "IST", "25 18:00", "25 19:00"),
    )
    assert duties == [(march_2007("25 06:20"), march_2007("25 19:30"))]
    assert objective == hm("13:10")


def test_zeren_table_5():
    duties, objective = from_istanbul(
        ("IST", "TLV", "25 11:15", "25 13:20"),
        ("TLV", "IST", "25 14:20", "25 16:25"),
        ("IST", "ALA", "25 17:25", "25 22:35"),
        ("ALA", "IST", "26 20:45", "27 02:55"),
    )
    assert duties == [
        (march_2007("25 10:00"), march_2007("25 23:05")),
        (march_2007("26 19:45"), march_2007("27 03:25")),
    ]
    assert objective == hm("41:25")


@pytest.mark.parametrize(
    ("report", "hours"), [("05:00", 14), ("14:00", 14), ("14:01", 13), ("17:00", 13), ("17:01", 12), ("04:59", 12)]
)
@pytest.mark.parametrize("landings", [2, 4, 5])
def test_zeren_table_2(report, hours, landings):
    limit = (hours - (landings == 5)) * 60
    assert_most(limit, "fdp.table", "shgm", at(report) + 75, lambda fdp: shuttle(landings, fdp - 105))


def test_shgm_has_no_sixth_landing():
    assert_most(5, "fdp.max_sectors", "shgm", "08:00", lambda landings: shuttle(landings, 500))


@pytest.mark.parametrize(("pilots", "hours"), [(2, 14), (3, 16), (4, 18)])
def test_zeren_table_3(pilots, hours):
    assert_most(hours * 60, "fdp.extended_range", "shgm", "23:00", lambda fdp: [Hop("OUT", fdp - 105, pilots=pilots)])


@pytest.mark.parametrize(
    ("before", "hours"),
    [
        *((shuttle(2, hm(duty) - 105), rest) for duty, rest in [("6:01", 10), ("11:00", 10), ("11:01", 12)]),
        *((shuttle(2, hm(duty) - 105), rest) for duty, rest in [("11:59", 12), ("12:00", 14), ("14:00", 14)]),
        ([Hop("E3", 300)], 10),
        ([Hop("E4", 300)], 14),
        ([Hop("E5", 300)], 36),
        ([Hop("OUT", 480)], 10),
        ([Hop("OUT", 481)], 36),
    ],
)
def test_zeren_table_4(before, hours):
    assert_shortest_rest(hours * 60, "shgm", "08:00", before)


def test_eight_hours_of_rest_after_six_of_duty():
    hops = lambda rest: [Hop("OUT", 360 - 105), Hop("HOM", 60, rest + 90)]  # noqa: E731
    assert broken("shgm", "08:00", hops(480)) == set()
    assert "connection.max" in broken("shgm", "08:00", hops(479))  # too short to be a rest at all


@pytest.mark.parametrize(("departure", "expected"), [("14:30", set()), ("14:31", {"fdp.extended_range.local_nights"})])
def test_two_local_nights_after_extended_range(departure, expected):
    assert broken("shgm", departure, [Hop("OUT", 540), Hop("HOM", 300, hm("37:30"))]) == expected


def test_ten_days_away():
    trip = lambda away: [Hop("OUT", 60), Hop("HOM", 60, away - 225)]  # noqa: E731
    assert_most(240 * 60, "pairing.max_minutes", "shgm", "08:00", trip)


def test_chang_joins_a_deadhead_within_four_hours_to_the_duty():
    duties = lambda gap: audit("cargo", "08:00", [Hop("A", 60, deadhead=True), Hop("B", 60, gap)]).pairing.duties  # noqa: E731
    assert (len(duties(240)), len(duties(241))) == (1, 2)


@pytest.mark.parametrize(
    ("before", "rest"),
    [
        ([Hop("OUT", 120)], "10:00"),
        ([Hop("OUT", 420)], "10:30"),  # the duty and two hours
        ([Hop("OUT", 599, pilots=3)], "13:29"),
        ([Hop("OUT", 600, pilots=3)], "16:00"),
        ([Hop("OUT", 840, pilots=4)], "17:30"),
        ([Hop("OUT", 841, pilots=4)], "22:00"),
        ([Hop("E6", 300)], "10:00"),
        ([Hop("E7", 300)], "20:00"),
    ],
)
def test_chang_rest(before, rest):
    assert_shortest_rest(hm(rest), "cargo", "08:00", before)


def test_chang_32_hours_in_seven_days_counts_part_of_a_leg():
    days = [Hop(stop, 480, 32 * 60) for stop in "ABCD"]  # the last lands at hour 128
    hops = lambda inside: [*days, Hop("E", 300, 40 * 60 - inside)]  # noqa: E731
    assert_most(0, "rolling.block_in_168h", "cargo", "08:00", hops)


def test_chang_weekly_rest_binds_only_pairings_over_seven_days():
    week = [Hop(stop, 120, 22 * 60) for stop in "ABCDEFG"]
    hops = lambda away: [*week, Hop("HOM", 60, away - hm("148:30"))]  # noqa: E731
    assert_most(168 * 60, "weekly_rest.max_between", "cargo", "08:00", hops)
    rested = [*week[:4], week[4]._replace(gap=hm("25:30")), *week[5:], Hop("HOM", 60, 22 * 60)]
    assert broken("cargo", "08:00", rested) == set()


@pytest.mark.parametrize(("block", "rest", "is_legal"), [(660, 1200, True), (661, 1439, False), (661, 1440, True)])
def test_chang_long_flight_is_owed_a_long_rest_before_home(block, rest, is_legal):
    hops = [Hop("A", block, pilots=3), Hop("B", 60, 18 * 60), Hop("HOM", 700, rest + 90, pilots=3)]
    assert broken("cargo", "08:00", hops) == (set() if is_legal else {"rest.long_flight"})


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("ddOdOdd", set()),
        ("dddO", {"deadhead.max_in_row_at_ends"}),
        ("Oddd", {"deadhead.max_in_row_at_ends"}),
        ("OddO", {"deadhead.max_in_row"}),
    ],
)
def test_chang_deadheads_in_a_row_count_across_rests(pattern, expected):
    assert broken("cargo", "08:00", [Hop(f"S{n}", 60, 900, kind == "d") for n, kind in enumerate(pattern)]) == expected


def test_cargo_allows_the_longest_legs_and_two_long_deadheads():
    assert broken("cargo", "08:00", [Hop("A", 840, pilots=3)]) == set()
    assert broken("cargo", "08:00", [Hop("A", 840, deadhead=True), Hop("B", 720, 240, deadhead=True)]) == set()


@pytest.mark.parametrize(
    ("limit", "rule", "hops"),
    [
        (5, "duty.max_legs", lambda legs: shuttle(legs, 400, deadhead=True)),
        (720, "duty.max_minutes", lambda span: shuttle(2, span, deadhead=True)),
        (200, "duty.max_work", lambda ridden: [Hop("A", 380), Hop("B", ridden, deadhead=True)]),
        (4, "pairing.max_duties", lambda duties: [Hop(f"S{n}", 60, 570) for n in range(duties)]),
        (hm("111:59"), "pairing.max_days", lambda away: [Hop("A", 60), Hop("HOM", 60, away - 120)]),
    ],
)
def test_gerad_limits(limit, rule, hops):
    assert_most(limit, rule, "gerad", "08:00", hops)
