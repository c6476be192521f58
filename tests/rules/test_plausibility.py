"""Lengths meant as hours, rates given as one number, and stored rules brought up to date."""

import pytest

from crewplan.checker.warnings import lengths_meant_as_hours
from crewplan.rules import PRESETS, RuleSet, load_rules
from crewplan.rules.loading import with_current_preset
from crewplan.settings.file import load_settings


def warnings_for(changes):
    return list(lengths_meant_as_hours(load_rules({"extends": "easa", **changes})))


@pytest.mark.parametrize("preset", PRESETS)
def test_the_presets_draw_no_warning(preset):
    assert warnings_for({"extends": preset, "buffers": {"rest": 5}, "duty": {"max_legs": 2}}) == []


@pytest.mark.parametrize(
    ("changes", "setting"),
    [
        ({"duty": {"briefing": 1}}, "duty.briefing = 1"),
        ({"buffers": {"rest": 2}}, "buffers.rest = 2"),
        ({"duty": {"max_block": 8}}, "duty.max_block = 8"),
        ({"connection": {"rest_from": 10}}, "connection.rest_from = 10"),
        ({"connection": {"min_by_airport": {"LHR": 2}}}, "connection.min_by_airport.LHR = 2"),
        ({"fdp": {"unknown_limits": [11]}}, "fdp.unknown_limits[1] = 11"),
        ({"weekly_rest": {"max_between": 168}}, "weekly_rest.max_between = 168"),
        ({"rolling": [{"quantity": "block", "limit": "100:00", "window": 672}]}, "rolling[1].window = 672"),
        ({"costs": {"credit": {"duty_guarantee": 5}}}, "costs.credit.duty_guarantee = 5"),
    ],
)
def test_a_length_meant_as_hours_is_named(changes, setting):
    (warning,) = warnings_for(changes)
    assert warning.startswith(setting) and f'"{setting.split()[-1]}:00"' in warning


def test_one_number_stands_for_a_table_of_rates_and_merges_like_one(tmp_path):
    (tmp_path / "ours.toml").write_text('extends = "easa"\n[costs.money]\nhotel = 150\npay_per_hour = 90')
    (tmp_path / "crewplan.toml").write_text(
        'rules = "ours.toml"\nbases = ["FRA"]\n[costs.money]\nhotel.check_in = "12:00"\nhotels.LHR = 200\n'
        "pay_per_hour.CA = 100\nman_day = 7"
    )
    money = load_settings(tmp_path / "crewplan.toml").rules.costs.money
    assert [(hotel.rate, hotel.check_in) for hotel in (money.hotel, money.hotels["LHR"])] == [(150, 720), (200, 720)]
    assert (money.pay_per_hour.CA, money.pay_per_hour.FO, money.man_day.RFO) == (100, 90, 7)


def test_stored_rules_take_todays_legal_limits_and_keep_the_airlines_figures():
    ours = {"name": "Ours", "crew": {"rest_facility": 1}, "fdp": {"split_duty": {"allowed": True}}}
    current = load_rules({"extends": "easa", **ours})
    stored = RuleSet.model_validate(current.model_dump(exclude={"disruptive": True, "rest": {"home_nights"}}))
    assert stored != current == with_current_preset(stored)
    assert with_current_preset(RuleSet(name="Ours")) is None
