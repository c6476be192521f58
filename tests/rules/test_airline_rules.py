"""An airline's own changes to a preset, and the rule files that hold them."""

from pathlib import Path

import pytest

from crewplan.checker.plan import PairingChecker
from crewplan.errors import InputError
from crewplan.rules import PRESETS, load_rules
from crewplan.settings import Settings
from tests.checker.trips import Hop, assert_most, assert_shortest_rest, broken, build, shuttle

CONTEST = Path(__file__).parents[2] / "examples" / "contest2021.toml"


@pytest.mark.parametrize("rules", [*PRESETS, CONTEST, {"extends": "easa", "duty": {"max_legs": 3}}])
def test_settings_round_trip_without_reading_a_file(rules, monkeypatch):
    settings = Settings(rules=rules, bases=["HOM"])
    monkeypatch.delattr("crewplan.rules.loading.read_toml")
    assert Settings.model_validate_json(settings.model_dump_json()) == settings


def test_tables_merge_and_lists_replace_down_a_chain_of_files(tmp_path):
    (tmp_path / "union").mkdir()
    (tmp_path / "union" / "deal.toml").write_text('extends = "far117"\nrolling = []\n[rest]\nmin = "11:00"')
    (tmp_path / "ours.toml").write_text('extends = "union/deal.toml"\nnights = "none"\n[rest]\nmax = "30:00"')
    rules = load_rules(tmp_path / "ours.toml")
    assert (rules.rest.min, rules.rest.max, rules.rest.after_long_deadhead) == (660, 1800, True)
    assert (rules.rolling, rules.nights) == ((), None)


def test_a_file_that_extends_itself_is_refused(tmp_path):
    (tmp_path / "a.toml").write_text('extends = "b.toml"')
    (tmp_path / "b.toml").write_text('\nextends = "a.toml"')
    with pytest.raises(InputError, match=r"b\.toml, row 2: .*extends itself"):
        load_rules(tmp_path / "a.toml")


def test_table_rows_may_come_in_any_order():
    rows = [{"start": "18:00", "limits": [600]}, {"start": "06:00", "limits": [700]}]
    rules = {"extends": "easa", "fdp": {"table": rows}}
    assert_most(700, "fdp.table", rules, "08:00", lambda fdp: shuttle(2, fdp - 60))
    assert_most(600, "fdp.table", rules, "03:00", lambda fdp: shuttle(2, fdp - 60))


@pytest.mark.parametrize(
    ("stop", "tails", "shortest"),
    [("OUT", "AB", 35), ("BIG", "AB", 65), ("BIG", "AA", 25), ("BIG", (None, None), 65), ("LOW", "AA", 20)],
)
def test_shortest_connection(stop, tails, shortest):
    connection = {"min_by_airport": {stop: {"OUT": 30, "BIG": 60, "LOW": 15}[stop]}, "min_same_aircraft": 20}
    rules = {"extends": "gerad", "connection": connection, "buffers": {"connection": 5}}
    for gap, expected in ((shortest, set()), (shortest - 1, {"connection.min"})):
        assert broken(rules, "08:00", [Hop(stop, 60, tail=tails[0]), Hop("HOM", 60, gap, tail=tails[1])]) == expected


def test_buffers():
    rules = {"extends": "far117", "buffers": {"duty": 30, "block": 20, "rest": 40}}
    assert_most(14 * 60 - 30, "fdp.table", rules, "08:00", lambda fdp: shuttle(2, fdp - 45))
    assert_most(9 * 60 - 20, "fdp.block_table", rules, "08:00", lambda block: [Hop("OUT", block)])
    assert_shortest_rest(640, rules, "08:00", [Hop("OUT", 60)])


def test_a_banned_station_may_be_passed_through_but_not_slept_at():
    rules = {"extends": "gerad", "rest": {"banned_stations": ["bad"]}}
    assert broken(rules, "08:00", [Hop("BAD", 60), Hop("HOM", 60, 569)]) == set()
    assert broken(rules, "08:00", [Hop("BAD", 60), Hop("HOM", 60, 570)]) == {"rest.banned_stations"}


@pytest.mark.parametrize(
    ("rules", "hops", "is_legal"),
    [
        ("far117", [Hop("A", 240), Hop("B", 255, 300)], True),  # 14 hours, for a body clock that says morning
        ("far117", [Hop("A", 240), Hop("B", 256, 300)], False),
        ("shgm", shuttle(2, 615), True),  # 12 hours at night, by the airport's own clock
        ("shgm", shuttle(2, 616), False),
        ("gerad", [Hop("A", 60), Hop("B", 60, 570)], False),  # two duties
        ("cargo", [Hop(f"S{n}", 60, deadhead=kind == "d") for n, kind in enumerate("ddO")], True),
        ("cargo", [Hop(f"S{n}", 60, deadhead=kind == "d") for n, kind in enumerate("dddO")], False),
        ("cargo", [Hop(f"S{n}", 60, deadhead=kind == "d") for n, kind in enumerate("OddO")], False),
    ],
)
def test_is_legal_duty(rules, hops, is_legal):
    legs, flown = build("02:00", hops)
    assert PairingChecker(legs, Settings(rules=rules, bases=["HOM"])).is_legal_duty(flown, "CA") == is_legal
