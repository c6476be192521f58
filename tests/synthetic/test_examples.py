import re

import polars as pl
import pytest

from crewplan.errors import InputError
from crewplan.settings.file import load_settings
from crewplan.synthetic import cargo_month, passenger_month, write_demo, write_example
from crewplan.timetable import read_timetable
from tests.synthetic.flying import assert_flyable, parse

COMMENTED_SETTING = re.compile(r"^# (?=[\w.]+ = )", re.MULTILINE)


def test_the_demo_reads_back_whole(tmp_path):
    write_demo(tmp_path / "demo")
    demo = write_demo(tmp_path / "demo")
    assert [path.name for path in demo.timetables] == ["freighters.csv", "passenger_flights.csv"]
    timetable = read_timetable(demo.timetables)
    assert timetable.warnings == ()
    columns = ["leg_id", "origin", "destination", "pilots", "seats", "deadhead_only"]
    assert set(timetable.legs.select(columns).rows()) == set(cargo_month().select(columns).rows())


def test_the_demos_settings(tmp_path):
    settings = load_settings(write_demo(tmp_path).config)
    assert (settings.rules.name, settings.bases, settings.time_limit) == ("cargo", ("TPE",), 45)
    assert {"ANC", "DXB"} <= set(settings.rules.costs.money.hotels) <= set(cargo_month()["origin"])


def test_the_example_is_a_small_flyable_week(tmp_path):
    example = write_example(tmp_path)
    timetable = read_timetable(example.timetables)
    assert (timetable.legs.height, timetable.warnings) == (60, ())
    assert_flyable(parse(pl.read_csv(tmp_path / "timetable.csv")), load_settings(example.config).bases)


def test_commented_settings_are_valid_alone_and_together(tmp_path):
    example = write_example(tmp_path)
    text = example.config.read_text()
    alone = [text[: mark.start()] + text[mark.end() :] for mark in COMMENTED_SETTING.finditer(text)]
    assert len(alone) >= 20
    for variant in [*alone, COMMENTED_SETTING.sub("", text)]:
        example.config.write_text(variant)
        settings = load_settings(example.config)
    assert settings.rules.rest.min == 660 and settings.base_limits["ORD"].crews_per_day == 6
    timetable = read_timetable(
        example.timetables, times=settings.times, month=settings.month, options=settings.timetable
    )
    assert timetable.legs.height == 60


@pytest.mark.parametrize("name", ["timetable.csv", "crewplan.toml"])
def test_the_example_overwrites_nothing(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"{name}.*already exists"):
        write_example(tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(InputError, match="Cannot write"):
        write_example(tmp_path / "taken")


@pytest.mark.parametrize("region", ["us", "europe"])
def test_a_passenger_month_reads_the_same_in_local_time_and_utc(tmp_path, region):
    passenger_month(5000, region=region)[0].write_csv(tmp_path / "utc.csv")
    passenger_month(5000, region=region, local_times=True)[0].write_csv(tmp_path / "local.csv")
    utc, local = read_timetable(tmp_path / "utc.csv"), read_timetable(tmp_path / "local.csv", times="local")
    assert utc.warnings == local.warnings == ()
    assert utc.legs.drop("source_file").equals(local.legs.drop("source_file"))
