"""ORO.FTL and CS FTL.1. Expected figures are typed from the regulation. The preset briefs for 60, debriefs for 30."""

import pytest

from tests.building import at
from tests.checker.trips import Hop, assert_most, assert_shortest_rest, audit, broken, hm, shuttle, verdict

ROOMY = {"extends": "easa", "duty": {"max_legs": 12}, "pairing": {"max_duties": 20, "max_days": 40}}
# The limit for one or two sectors. Each further one takes off 30 minutes, down to 9 hours.
TABLE_2 = {
    "06:00-13:29": "13:00",
    "13:30-13:59": "12:45",
    "14:00-14:29": "12:30",
    "14:30-14:59": "12:15",
    "15:00-15:29": "12:00",
    "15:30-15:59": "11:45",
    "16:00-16:29": "11:30",
    "16:30-16:59": "11:15",
    "17:00-04:59": "11:00",
    "05:00-05:14": "12:00",
    "05:15-05:29": "12:15",
    "05:30-05:44": "12:30",
    "05:45-05:59": "12:45",
}
# States under 48 hours, then from 48, 72, 96 and 120.
TABLE_1 = {3: "BDDDD", 4: "BXDDD", 6: "BXDDD", 7: "BXXDD", 9: "BXXDD", 10: "BXXXD", 12: "BXXXD"}


@pytest.mark.parametrize(("report", "longest"), [(edge, TABLE_2[band]) for band in TABLE_2 for edge in band.split("-")])
def test_table_2(report, longest):
    for sectors in range(1, 11):
        limit = max(9 * 60, hm(longest) - 30 * max(0, sectors - 2))
        assert_most(limit, "fdp.table", ROOMY, at(report) + 60, lambda fdp, n=sectors: shuttle(n, fdp - 60))


def test_tables_stop_at_ten_sectors_and_at_eight_when_acclimatisation_is_unknown():
    assert_most(10, "fdp.max_sectors", ROOMY, "08:00", lambda sectors: shuttle(sectors, 470))
    away = lambda sectors: [Hop("E5", 300), *shuttle(sectors, 470, gap=50 * 60)]  # noqa: E731
    assert_most(8, "fdp.unknown_limits.legs", ROOMY, "08:00", away)


@pytest.mark.parametrize(
    ("sectors", "limit"), list(enumerate(["11:00", "11:00", "10:30", "10:00", "9:30", "9:00", "9:00", "9:00"], 1))
)
def test_table_3(sectors, limit):
    away = lambda fdp: [Hop("E5", 300), *shuttle(sectors, fdp - 60, gap=50 * 60)]  # noqa: E731
    assert_most(hm(limit), "fdp.unknown_limits", ROOMY, "08:00", away)


@pytest.mark.parametrize(("zones", "states"), TABLE_1.items())
def test_table_1(zones, states):
    for column, hours in enumerate((48, 72, 96, 120)):
        for elapsed, state in ((hours * 60 - 1, states[column]), (hours * 60, states[column + 1])):
            body = audit(ROOMY, "09:00", [Hop(f"E{zones}", 300), Hop("HOM", 300, elapsed - 300)]).bodies[1]
            assert body.is_acclimated == (state != "X")
            assert body.time_of_day == (hm("08:00") + elapsed + (zones * 60 if state == "D" else 0)) % 1440


def test_the_reference_time_follows_moves_of_two_hours():
    bodies = audit("easa", "09:00", [Hop(stop, 120, 22 * 60) for stop in ("E2", "E4", "E7", "E8")]).bodies
    assert [body.time_of_day for body in bodies] == [hm("08:00"), hm("10:00"), hm("12:00"), hm("12:00")]


@pytest.mark.parametrize(
    ("pilots", "facility", "hours"), [(3, 1, 16), (3, 2, 15), (3, 3, 14), (4, 1, 17), (4, 2, 16), (4, 3, 15)]
)
def test_in_flight_rest(pilots, facility, hours):
    rules = {"extends": "easa", "crew": {"rest_facility": facility}}
    for longest, bonus in ((540, 0), (541, 60)):
        hops = lambda fdp, n=longest: [Hop("A", fdp - n - 105, pilots=pilots), Hop("B", n, pilots=pilots)]  # noqa: E731
        assert_most(hours * 60 + bonus, "fdp.augmented", rules, "08:00", hops)


@pytest.mark.parametrize(
    ("before", "rest"),
    [
        ([Hop("OUT", 120)], "10:00"),
        ([Hop("OUT", hm("8:31"))], "10:01"),
        ([Hop("OUT", 300), Hop("FAR", 360, deadhead=True)], "13:15"),  # positioning is duty
        ([Hop("OUT", 120), Hop("HOM", 120)], "12:00"),
        ([Hop("OUT", 300), Hop("HOM", 286)], "12:01"),
        ([Hop("E3", 300)], "10:00"),
        ([Hop("E4", 300)], "14:00"),
        ([Hop("OUT", 660, pilots=3)], "14:00"),
    ],
)
def test_rest(before, rest):
    assert_shortest_rest(hm(rest), "easa", "08:00", before)


def test_168_hours_between_recovery_rests():
    week = [Hop(stop, 120, 22 * 60) for stop in "ABCDEFG"]
    last = lambda total: [*week, Hop("H", 60, total - hm("148:30"))]  # noqa: E731
    assert_most(168 * 60, "weekly_rest.max_between", ROOMY, "12:00", last)


@pytest.mark.parametrize(
    ("release", "rest", "counts"),
    [
        ("20:00", "36:00", True),
        ("20:00", "35:59", False),
        ("24:00", "36:00", True),
        ("24:01", "36:00", False),  # the first night is a minute short
        ("18:00", "36:00", True),
        ("17:59", "36:00", False),  # so is the second
    ],
)
def test_a_recovery_rest_is_36_hours_with_two_local_nights(release, rest, counts):
    hops = [Hop("A", 120), Hop("B", 120, hm(rest) + 90), *(Hop(stop, 120, 22 * 60) for stop in "CDEFGH")]
    assert ("weekly_rest.max_between" not in broken(ROOMY, at(release) - 150, hops)) == counts


@pytest.mark.parametrize(
    ("rule", "hours", "extra"),
    [("duty_in_168h", 60, 90), ("duty_in_336h", 110, 90), ("duty_in_672h", 190, 90), ("block_in_672h", 100, 0)],
)
def test_cumulative_limits(rule, hours, extra):
    days = [Hop(f"S{day}", hours * 12 - extra, 900) for day in range(5)]
    hops = lambda total: [*days[:-1], days[-1]._replace(block=days[-1].block + total - hours * 60)]  # noqa: E731
    assert_most(hours * 60, f"rolling.{rule}", ROOMY, "08:00", hops)


@pytest.mark.parametrize(
    ("departure", "is_night"), [("19:30", False), ("19:31", True), ("05:59", True), ("06:00", False)]
)
def test_four_sectors_in_consecutive_night_duties(departure, is_night):
    rule = "nights.max_sectors_in_row"
    for first, second in ((4, 4), (5, 4), (4, 5)):
        hops = [*shuttle(first, 360), *shuttle(second, 360, "END", gap=18 * 60)]
        assert (rule in broken("easa", departure, hops)) == (is_night and 5 in (first, second))
    assert rule not in broken("easa", departure, shuttle(5, 360))


@pytest.mark.parametrize(
    ("hops", "pilots"),
    [
        ([Hop("A", 390, pilots=3)], 3),  # 5:30 of cruise
        ([Hop("A", 389, pilots=3)], None),
        ([Hop("A", 270, pilots=4)], 4),  # two rest at once
        ([Hop("A", 269, pilots=4)], None),
        ([Hop("A", 300, pilots=3), Hop("B", 150, pilots=3)], 3),
        ([Hop("A", 299, pilots=3), Hop("B", 180, pilots=3)], 3),
        ([Hop("A", 299, pilots=3), Hop("B", 179, pilots=3)], None),  # enough in all, but a rest may not be broken
        ([Hop("A", 420), Hop("B", 300, pilots=3)], None),  # the third pilot is aboard for too short a sector
        ([Hop("A", 90), Hop("B", 660, pilots=3)], 3),
        ([Hop("A", 60, pilots=4), Hop("B", 660, pilots=3)], 3),
        ([Hop("Z", 60, deadhead=True), *shuttle(2, 165), Hop("B", 500, pilots=3)], 3),
        ([*shuttle(3, 270), Hop("B", 500, pilots=3)], None),
    ],
)
def test_what_counts_as_augmented(hops, pilots):
    row = audit("easa", "08:00", hops).kinds[0].augmented
    assert (row and row.pilots) == pilots


def test_14_hours_of_rest_when_positioning_comes_back_across_the_zones():
    assert_shortest_rest(hm("14:00"), "easa", "08:00", [Hop("E4", 240), Hop("E1", 180, deadhead=True)])


def local_trip(gap):
    return [Hop("A", 60, gap), Hop("HOM", 60)]


@pytest.mark.parametrize(
    ("zones", "nights"), {4: "2233", 6: "2233", 7: "2334", 9: "2334", 10: "2345", 12: "2345"}.items()
)
def test_nights_at_home_after_a_rotation(zones, nights):
    for away, column in ((2879, 0), (2880, 1), (4319, 1), (4320, 2), (5759, 2), (5760, 3)):
        out, departure = [Hop(f"E{zones}", 300), Hop("HOM", 300, away - 690)], at("5 12:00") - away + 60
        rest = hm("18:00") + 1440 * (int(nights[column]) - 1)  # from noon until 06:00
        assert verdict(ROOMY, departure, [*out, *local_trip(rest + 90)]) == set()
        assert verdict(ROOMY, departure, [*out, *local_trip(rest + 89)]) == {"rest.home_nights"}


@pytest.mark.parametrize(("second", "is_opposite"), [("W5", True), ("E5", False), ("W3", False)])
def test_three_nights_between_an_eastward_and_a_westward_rotation(second, is_opposite):
    def hops(rest):  # home at 13:30 on the second day
        return [Hop("E5", 300), Hop("HOM", 300, 19 * 60), Hop(second, 300, rest + 90), Hop("HOM", 300, 19 * 60)]

    expected = {"rest.home_nights.between_directions"} if is_opposite else set()
    assert verdict(ROOMY, "08:00", hops(hm("64:29"))) == expected
    assert verdict(ROOMY, "08:00", hops(hm("64:30"))) == set()


@pytest.mark.parametrize(("rest", "is_acclimated"), [("12:00", False), ("76:29", False), ("76:30", True)])
def test_an_unknown_state_lasts_in_the_next_zone_until_the_nights_have_been_had(rest, is_acclimated):
    hops = [Hop("E8", 420), Hop("E1", 420, 50 * 60), Hop("HOM", 60, hm(rest) + 90)]
    bodies = audit(ROOMY, "08:00", hops).bodies  # released at 01:30 local time, 65:30 after the first report
    assert [body.is_acclimated for body in bodies] == [True, False, is_acclimated]


@pytest.mark.parametrize(
    ("release", "report", "is_legal"),
    [
        ("1 04:00", "2 05:59", False),
        ("1 04:00", "2 06:00", True),
        ("1 01:00", "2 05:00", False),
        ("24:00", "2 05:00", True),
        ("1 04:00", "2 04:59", True),
        ("1 12:00", "2 05:00", True),
    ],
)
def test_a_local_night_at_base_between_a_late_finish_or_night_duty_and_an_early_start(release, report, is_legal):
    hops = [*local_trip(0), *local_trip(at(report) - at(release) + 90)]
    assert verdict("easa", at(release) - 195, hops) == (set() if is_legal else {"disruptive.nights_at_base"})


@pytest.mark.parametrize(
    ("early_starts", "rest", "is_legal"), [(3, "36:00", True), (4, "59:59", False), (4, "60:00", True)]
)
def test_a_recovery_rest_is_60_hours_after_four_disruptive_duties(early_starts, rest, is_legal):
    hops = [Hop(stop, 60, 23 * 60) for stop in "ABC"] + [Hop("D", 600, 23 * 60 + (0 if early_starts == 4 else 60))]
    hops += [Hop("E", 60, hm(rest) + 90), *(Hop(stop, 60, 23 * 60) for stop in ("F", "G", "HOM"))]
    assert verdict(ROOMY, "07:30", hops) == (set() if is_legal else {"disruptive.weekly_rest"})
