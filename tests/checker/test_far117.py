"""14 CFR Part 117. Expected figures are typed from the regulation. The preset briefs for 45 and debriefs for 15."""

import pytest

from crewplan.timetable.model import Airport
from tests.building import at
from tests.checker.trips import Hop, assert_most, assert_shortest_rest, audit, broken, hm, shuttle, verdict

ROOMY = {"extends": "far117", "duty": {"max_legs": 12}, "pairing": {"max_duties": 20, "max_days": 40}}
TABLE_A = {"00:00-04:59": 8, "05:00-19:59": 9, "20:00-23:59": 8}
TABLE_B = {
    "00:00-03:59": (9, 9, 9, 9, 9, 9, 9),
    "04:00-04:59": (10, 10, 10, 10, 9, 9, 9),
    "05:00-05:59": (12, 12, 12, 12, 11.5, 11, 10.5),
    "06:00-06:59": (13, 13, 12, 12, 11.5, 11, 10.5),
    "07:00-11:59": (14, 14, 13, 13, 12.5, 12, 11.5),
    "12:00-12:59": (13, 13, 13, 13, 12.5, 12, 11.5),
    "13:00-16:59": (12, 12, 12, 12, 11.5, 11, 10.5),
    "17:00-21:59": (12, 12, 11, 11, 10, 9, 9),
    "22:00-22:59": (11, 11, 10, 10, 9, 9, 9),
    "23:00-23:59": (10, 10, 10, 9, 9, 9, 9),
}
TABLE_C = {
    "00:00-05:59": (15, 17, 14, 15.5, 13, 13.5),
    "06:00-06:59": (16, 18.5, 15, 16.5, 14, 14.5),
    "07:00-12:59": (17, 19, 16.5, 18, 15, 15.5),
    "13:00-16:59": (16, 18.5, 15, 16.5, 14, 14.5),
    "17:00-23:59": (15, 17, 14, 15.5, 13, 13.5),
}


def edges(table):
    return [(report, limits) for band, limits in table.items() for report in band.split("-")]


@pytest.mark.parametrize(("report", "hours"), edges(TABLE_A))
def test_table_a(report, hours):
    assert_most(hours * 60, "fdp.block_table", "far117", at(report) + 45, lambda block: [Hop("OUT", block)])


@pytest.mark.parametrize(("report", "limits"), edges(TABLE_B))
def test_table_b(report, limits):
    for sectors, hours in enumerate([*limits, limits[-1]], 1):
        assert_most(int(hours * 60), "fdp.table", ROOMY, at(report) + 45, lambda fdp, n=sectors: shuttle(n, fdp - 45))


@pytest.mark.parametrize(("report", "limits"), edges(TABLE_C))
def test_table_c(report, limits):
    for (facility, pilots), hours in zip([(1, 3), (1, 4), (2, 3), (2, 4), (3, 3), (3, 4)], limits, strict=True):
        rules = {"extends": "far117", "crew": {"rest_facility": facility}}
        hops = lambda fdp, pilots=pilots: [Hop("OUT", fdp - 45, pilots=pilots)]  # noqa: E731
        assert_most(int(hours * 60), "fdp.augmented", rules, at(report) + 45, hops)


@pytest.mark.parametrize(("pilots", "hours"), [(3, 13), (4, 17)])
def test_flight_time_with_extra_pilots(pilots, hours):
    assert_most(hours * 60, "fdp.augmented.max_block", "far117", "08:00", lambda n: [Hop("OUT", n, pilots=pilots)])


@pytest.mark.parametrize(
    ("hops", "is_augmented"),
    [
        ([Hop("A", 60, pilots=3), Hop("B", 60, pilots=3), Hop("C", 500, pilots=3)], True),
        ([Hop("Z", 40, deadhead=True), Hop("A", 60, pilots=3), Hop("B", 60, pilots=3), Hop("C", 500, pilots=3)], False),
        ([Hop("A", 60, pilots=2), Hop("C", 600, pilots=3)], False),
        ([Hop("A", 270, pilots=3)], True),  # 2 hours and 90 minutes in turn, and 30 minutes at each end
        ([Hop("A", 269, pilots=3)], False),
        ([Hop("A", 255, pilots=4)], True),  # two rest at once, in the second half of an FDP of 5:00
        ([Hop("A", 254, pilots=4)], False),
        ([Hop("A", 150, pilots=3), Hop("B", 180, pilots=3)], True),  # the 90 minutes may be in the first half
        ([Hop("A", 149, pilots=3), Hop("B", 180, pilots=3)], False),
        ([Hop("A", 150, pilots=3), Hop("B", 179, pilots=3)], False),
        ([Hop("A", 400, pilots=3), Hop("B", 100, 200, pilots=3)], False),  # the long leg is in the first half
    ],
)
def test_what_counts_as_augmented(hops, is_augmented):
    assert (audit("far117", "08:00", hops).kinds[0].augmented is not None) == is_augmented


def test_no_rest_facility_means_no_longer_duty():
    rules = {"extends": "far117", "crew": {"rest_facility": "none"}}
    assert broken(rules, "08:00", [Hop("OUT", 600, pilots=4)]) == {"fdp.block_table"}


def test_a_deadhead_is_in_the_fdp_before_flying_but_not_after_and_is_no_segment():
    before = lambda fdp: [Hop("A", 60, deadhead=True), *shuttle(2, fdp - 45 - 105)]  # noqa: E731
    assert_most(14 * 60, "fdp.table", "far117", "07:45", before)
    after = lambda fdp: [*shuttle(2, fdp - 45), Hop("A", 120, deadhead=True)]  # noqa: E731
    assert_most(14 * 60, "fdp.table", "far117", "07:45", after)


def test_ten_hours_of_rest():
    assert_shortest_rest(600, "far117", "08:00", [Hop("OUT", 400)])


@pytest.mark.parametrize(("travelled", "rest"), [(14 * 60, 600), (14 * 60 + 1, 14 * 60 + 1)])
def test_rest_after_a_deadhead_past_table_b(travelled, rest):
    assert_shortest_rest(rest, "far117", "07:45", [Hop("OUT", travelled - 45, deadhead=True)])


def body(hops, airports=()):
    return audit(ROOMY, "08:00", hops, airports).bodies[-1][:2]


def test_a_theater_is_sixty_degrees():
    beyond = [Airport("FAR", "Etc/GMT-4", 60.01, 0.0)]
    assert body([Hop("E4", 300), Hop("HOM", 300, hm("19:00"))]) == (hm("07:15"), True)
    assert body([Hop("FAR", 300), Hop("HOM", 300, hm("19:00"))], beyond) == (hm("07:15"), False)


def test_an_airport_with_no_longitude_goes_by_its_zone():
    assert body([Hop("FAR", 300), Hop("HOM", 300, 900)], [Airport("FAR", "Etc/GMT-5")])[1] is False
    assert body([Hop("FAR", 300), Hop("HOM", 300, 900)], [Airport("FAR", "Etc/GMT-4")])[1] is True


def test_thirty_six_hours_of_rest_acclimate():
    assert body([Hop("E5", 300), Hop("HOM", 300, 36 * 60 + 59)]) == (hm("01:14"), False)
    assert body([Hop("E5", 300), Hop("HOM", 300, 36 * 60 + 60)]) == (hm("06:15"), True)


@pytest.mark.parametrize(("short_by", "is_acclimated"), [(0, True), (1, False)])
def test_seventy_two_hours_in_a_theater_acclimate(short_by, is_acclimated):
    days = [Hop("E6", 60, 23 * 60), Hop("E5", 60, 23 * 60), Hop("HOM", 300, 25 * 60 - short_by)]
    assert body([Hop("E5", 300), *days])[1] is is_acclimated


def test_half_an_hour_less_when_not_acclimated():
    back = lambda fdp: [Hop("E5", 300), Hop("HOM", fdp - 45, hm("19:00"))]  # noqa: E731
    assert_most(hm("13:30"), "fdp.table", "far117", "08:00", back)  # 07:15 at home, though 12:15 there


@pytest.mark.parametrize(
    ("departure", "is_night"), [("00:00", False), ("00:01", True), ("06:44", True), ("06:45", False)]
)
def test_at_most_three_fdps_in_a_row_touch_the_wocl(departure, is_night):
    nights = [Hop(stop, 120, 22 * 60) for stop in "ABCD"]
    assert broken("far117", departure, nights[:3]) == set()
    assert broken("far117", departure, nights) == ({"nights.max_in_row"} if is_night else set())


def test_deadheading_does_not_end_a_run_of_nights():
    nights = [Hop(stop, 120, 22 * 60, deadhead=stop == "C") for stop in "ABCDE"]
    assert broken("far117", "03:00", nights) == {"nights.max_in_row"}


def test_thirty_free_hours_in_the_168_before_an_fdp():
    week = [Hop(stop, 120, 22 * 60) for stop in "ABCDEF"]
    last = lambda since: [*week, Hop("G", 60, since - hm("122:00"))]  # noqa: E731
    assert_most((168 - 30) * 60, "weekly_rest.max_between", ROOMY, "12:00", last)
    rested = lambda rest: [*week, Hop("G", 60, rest + 60)]  # noqa: E731
    assert "weekly_rest.max_between" not in broken(ROOMY, "12:00", rested(30 * 60))
    assert "weekly_rest.max_between" in broken(ROOMY, "12:00", rested(30 * 60 - 1))


def test_sixty_hours_of_fdp_in_168():
    days = [Hop(stop, hm("11:15"), hm("12:45")) for stop in "ABCD"]
    week = lambda total: [*days, Hop("E", total - 48 * 60 - 45, hm("12:45"))]  # noqa: E731
    assert_most(60 * 60, "rolling.fdp_in_168h", "far117", "08:00", week)


@pytest.mark.parametrize(("rule", "hours", "unpaid"), [("block", 100, 0), ("fdp", 190, 45)])
def test_limits_in_672_hours(rule, hours, unpaid):
    days = [Hop(f"S{day}", hours * 6 - unpaid, 2000) for day in range(10)]
    month = lambda total: [*days[:-1], days[-1]._replace(block=days[-1].block + total - hours * 60)]  # noqa: E731
    assert_most(hours * 60, f"rolling.{rule}_in_672h", ROOMY, "08:00", month)


def test_the_body_clock_follows_a_clock_change():
    new_york = [Airport("HOM", "America/New_York", -74.0, 40.0)]
    assert audit("far117", "5 11:45", [Hop("OUT", 60)], new_york).bodies[0].time_of_day == hm("06:00")
    assert audit("far117", "6 11:45", [Hop("OUT", 60)], new_york).bodies[0].time_of_day == hm("07:00")  # 8 March


def test_one_duty_across_sixty_degrees_enters_a_new_theater_though_both_ends_are_near_base():
    def states(west):
        hops = [Hop("E3", 200), *(Hop(stop, 200, 15 * 60) for stop in (west, "W2", "HOM", "A"))]
        return [body.is_acclimated for body in audit(ROOMY, "08:00", hops).bodies]

    assert states("W1") == [True] * 5
    assert states("W3") == [True, True, False, False, True]


@pytest.mark.parametrize(
    ("stop", "away", "release", "rest", "expected"),
    [
        ("E5", "168:01", "23:00", "56:00", set()),
        ("E5", "168:01", "23:30", "55:59", {"rest.long_trip"}),
        ("E5", "168:01", "22:59", "56:00", {"rest.long_trip.nights"}),
        ("E5", "168:01", "01:01", "77:58", {"rest.long_trip.nights"}),
        ("E5", "168:00", "23:00", "10:00", set()),
        ("E4", "168:01", "23:00", "10:00", set()),
    ],
)
def test_56_hours_with_three_nights_at_base_after_a_long_trip(stop, away, release, rest, expected):
    hops = [Hop(stop, 300), Hop("HOM", 300, hm(away) - 660), Hop("A", 60, hm(rest) + 60), Hop("HOM", 60)]
    assert verdict(ROOMY, at(f"9 {release}") - hm(away) + 45, hops) == expected
