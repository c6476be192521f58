"""The rest owed after a pairing, worked by hand."""

import polars as pl
import pytest

from crewplan.checker.plan import check
from crewplan.settings import Settings
from tests.building import at
from tests.checker.trips import Hop, build, hm


def owed(rules, departure, hops):
    legs, flown = build(departure, hops)
    plan = pl.DataFrame([{"rank": "CA", "pairing": 1, "base": "HOM", "leg": leg, "dh": dh} for leg, dh in flown])
    result = check(plan, legs, Settings(rules=rules, bases=["HOM"]))
    assert result.is_legal and not result.warnings
    (row,) = result.rests_owed.to_dicts()
    assert row["earliest_report"] == result.pairings["release"].item() + row["rest"]
    return row


@pytest.mark.parametrize(
    ("rules", "hops", "expected"),
    [
        ("easa", [Hop("A", 60), Hop("HOM", 60)], ("12:00", 0, "rest.at_base", None)),
        ("easa", [Hop("A", 330), Hop("HOM", 330)], ("13:15", 0, "rest.duty_plus", None)),
        (
            "easa",
            [Hop("A", 60), Hop("HOM", 60, 800)],
            ("12:00", 0, "rest.at_base", "1 local night before an early start"),
        ),
        (
            "easa",
            [Hop("E5", 300), Hop("HOM", 300, 1140)],
            ("40:30", 2, "rest.home_nights", "3 local nights before a westward rotation"),
        ),
        ("easa", [Hop("E8", 300), Hop("HOM", 300, 1140 + 3 * 1440)], ("88:30", 4, "rest.home_nights", None)),
        ("far117", [Hop("A", 60), Hop("HOM", 60)], ("10:00", 0, "rest.at_base", None)),
        ("far117", [Hop("A", 60), Hop("HOM", 800, deadhead=True)], ("15:50", 0, "rest.after_long_deadhead", None)),
        (
            {"extends": "far117", "pairing": {"max_days": 10}},
            [Hop("E5", 300), Hop("HOM", 300, 1140 + 6 * 1440)],
            ("65:45", 3, "rest.long_trip.nights", None),
        ),
        ("far121-flag", [Hop("A", 300), Hop("HOM", 300, 660)], ("18:00", 0, "rest.after_block", None)),
    ],
)
def test_the_shortest_rest_and_its_rule(rules, hops, expected):
    row = owed(rules, "08:00", hops)
    assert (row["rest"], row["nights"], row["rule"], row["conditions"]) == (hm(expected[0]), *expected[1:])


@pytest.mark.parametrize(("departure", "hours"), [("07:59", 60), ("08:00", 36)])
def test_the_next_recovery_rest_is_longer_after_four_early_starts(departure, hours):
    row = owed("easa", departure, [Hop(stop, 60, 23 * 60) for stop in ("A", "B", "C", "HOM")])
    assert (row["weekly_rest"], row["weekly_rest_by"]) == (hours * 60, at(departure) - 60 + 168 * 60)
