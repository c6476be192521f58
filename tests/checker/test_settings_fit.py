import pytest

from crewplan.checker.settings_fit import fit_settings
from crewplan.errors import InputError
from crewplan.settings import Settings
from crewplan.settings.file import load_settings
from tests.building import leg, timetable

LEGS = [
    leg("1", "JFK", "LAX", "08:00", "14:00", fleet="B738"),
    leg("2", "LAX", "JFK", "15:00", "20:00", fleet="B738"),
    leg("3", "LAX", "SFO", "16:00", "17:00", fleet="B738"),
]


def test_codes_become_the_timetables_and_fitting_twice_changes_nothing():
    rules = {
        "extends": "far117",
        "crew": {"rest_facility_by_fleet": {"b738": 0}},
        "connection": {"min_by_airport": {"klax": 50}},
        "rest": {"banned_stations": ["sfo", "ORD"]},
        "costs": {"money": {"hotels": {"KSFO": {"rate": 1}}}},
    }
    settings = Settings(rules=rules, bases=["kjfk", "JFK", "lax"], base_limits={"KLAX": {"crew": 2}})
    fitted = fit_settings(settings, timetable(LEGS))
    assert (fitted.bases, list(fitted.base_limits)) == (("JFK", "LAX"), ["LAX"])
    assert (fitted.rules.connection.min_by_airport, fitted.rules.rest.banned_stations) == ({"LAX": 50}, ("SFO", "ORD"))
    assert (list(fitted.rules.costs.money.hotels), fitted.rules.crew.rest_facility_by_fleet) == (["SFO"], {"B738": 0})
    assert fit_settings(fitted, timetable(LEGS)) == fitted


def test_every_misfit_is_reported_where_it_was_written(tmp_path):
    path = tmp_path / "crewplan.toml"
    path.write_text(
        'bases = ["JKF"]\nbase_limits.SFO.crew = 1\n[rules]\nextends = "far117"\n'
        'connection.min_by_airport = { LAX = 40, KLAX = 50 }\nrest.banned_stations = ["SFOO1"]'
    )
    legs = timetable([*LEGS, leg("4", "SFO", "LAX", "18:00", "19:00", seats=1, source_file="legs.csv", source_row=9)])
    with pytest.raises(InputError) as caught:
        fit_settings(load_settings(path), legs)
    faults = caught.value.faults
    assert [(fault.file, fault.row) for fault in faults] == [*((str(path), n) for n in (1, 2, 5, 6)), ("legs.csv", 9)]
    assert faults[0].remedy == "Did you mean JFK? The busiest airports are LAX, JFK, SFO"
    assert "needs 2 pilots but has seats for 1" in faults[-1].problem
