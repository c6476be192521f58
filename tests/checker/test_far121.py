"""14 CFR Part 121, subparts Q, R and S. The presets brief for 45 and debrief for 15."""

import pytest

from tests.checker.trips import Hop, hm, verdict


def out_and_back(kind, out, rest, back, pilots=2):
    hops = [Hop("A", hm(out), pilots=pilots), Hop("HOM", hm(back), hm(rest) + 60, pilots=pilots)]
    return verdict(f"far121-{kind}", "08:00", hops)


@pytest.mark.parametrize(
    ("out", "rest", "back", "expected"),
    [
        ("4:00", "9:00", "3:59", set()),
        ("4:00", "8:59", "3:59", {"connection.max", "duty.max_minutes", "rest.look_back"}),
        ("4:00", "9:59", "4:00", {"rest.look_back"}),
        ("4:00", "10:00", "4:59", set()),
        ("4:00", "10:59", "5:00", {"rest.look_back"}),
        ("8:00", "11:00", "8:00", set()),
        ("8:01", "20:00", "1:00", {"fdp.block_table"}),
    ],
)
def test_domestic_rest_goes_by_the_flying_in_24_hours(out, rest, back, expected):
    assert out_and_back("domestic", out, rest, back) == expected


@pytest.mark.parametrize(("last", "expected"), [(75, set()), (76, {"rest.look_back"})])
def test_a_domestic_duty_leaves_room_for_nine_hours_of_rest_in_the_24(last, expected):
    hops = [Hop("A", 120), Hop("B", 60, 300), Hop("HOM", last, 300)]
    assert verdict("far121-domestic", "08:00", hops) == expected


@pytest.mark.parametrize(("kind", "hours"), [("domestic", 30), ("flag", 32)])
def test_flying_in_seven_days(kind, hours):
    days = [Hop(stop, 7 * 60, 17 * 60) for stop in "ABCD"]
    for extra, expected in ((0, set()), (1, {"rolling.block_in_168h"})):
        assert verdict(f"far121-{kind}", "08:00", [*days, Hop("HOM", (hours - 28) * 60 + extra, 17 * 60)]) == expected


@pytest.mark.parametrize("kind", ["flag", "supplemental"])
def test_two_pilots_rest_twice_their_flying_before_passing_eight_hours_in_24(kind):
    assert out_and_back(kind, "6:00", "8:00", "2:00") == set()
    assert out_and_back(kind, "6:00", "11:59", "2:01") == {"rest.intervening"}
    assert out_and_back(kind, "6:00", "12:00", "2:01") == set()


@pytest.mark.parametrize(
    ("kind", "pilots", "blocks", "gap", "hours"),
    [("flag", 2, (300, 181), 660, 18), ("supplemental", 2, (300, 181), 660, 16), ("flag", 3, (600, 600), 900, 18)],
)
def test_rest_after_much_flying(kind, pilots, blocks, gap, hours):
    def hops(second, rest):
        return [Hop("A", blocks[0], pilots=pilots), Hop("B", second, gap, pilots=pilots), Hop("HOM", 30, rest + 60)]

    assert verdict(f"far121-{kind}", "08:00", hops(blocks[1], hours * 60)) == set()
    assert verdict(f"far121-{kind}", "08:00", hops(blocks[1], hours * 60 - 1)) == {"rest.after_block"}
    assert verdict(f"far121-{kind}", "08:00", hops(blocks[1] - 1, hours * 60 - 1)) == set()


@pytest.mark.parametrize(
    ("kind", "pilots", "hours"), [("flag", 3, 12), ("supplemental", 3, 12), ("supplemental", 4, 16)]
)
def test_flying_with_extra_pilots(kind, pilots, hours):
    assert out_and_back(kind, f"{hours}:00", "30:00", "1:00", pilots) == set()
    assert "fdp.augmented.max_block" in out_and_back(kind, f"{hours}:01", "30:00", "1:00", pilots)


def test_three_flag_pilots_fly_twelve_hours_in_any_24():
    assert out_and_back("flag", "7:00", "8:00", "5:00", 3) == set()
    assert out_and_back("flag", "7:00", "8:00", "5:01", 3) == {"rolling.block_in_24h"}


@pytest.mark.parametrize(("rest", "expected"), [("52:00", set()), ("51:59", {"rest.at_base_by_block"})])
def test_four_flag_pilots_rest_at_base_for_twice_their_flying(rest, expected):
    hops = [Hop("A", 780, pilots=4), Hop("HOM", 780, 1440, pilots=4), Hop("B", 60, hm(rest) + 60), Hop("HOM", 60)]
    assert verdict("far121-flag", "08:00", hops) == expected
