"""Ready-to-plan folders: the demo, and the example that a new project starts from."""

import shlex
from dataclasses import dataclass
from datetime import date, timedelta
from importlib.resources import files
from itertools import count, pairwise
from pathlib import Path

import polars as pl

from crewplan.airport.gates import example as gates
from crewplan.airport.runways import example as runways
from crewplan.files.new_files import write_new
from crewplan.synthetic.cargo import cargo_month
from crewplan.synthetic.geography import block_minutes
from crewplan.synthetic.legs import SyntheticLeg, to_frame
from crewplan.synthetic.lines import Line, Trip, fly_line

CONFIG_NAME = "crewplan.toml"
EXAMPLE_BASE = "ORD"
EXAMPLE_MONDAY = date(2026, 6, 1)
EXAMPLE_TURN = 50  # minutes on the ground, enough for a crew to stay with its aircraft
# For each aircraft: its trips' stops, first departure on the base's clock, and weekdays off.
EXAMPLE_WEEK: dict[str, list[tuple[str, int, set[int]]]] = {
    "SYNTH01": [
        ("ORD MSP ORD", 7 * 60, set()),
        ("ORD DEN ORD", 12 * 60, set()),
        ("ORD DTW ORD", 19 * 60, {1, 2, 5, 6}),
    ],
    "SYNTH02": [("BOS ORD", 7 * 60, set()), ("ORD STL ORD", 11 * 60, set()), ("ORD BOS", 15 * 60 + 30, set())],
}


@dataclass(frozen=True)
class Example:
    """The files that a demo or an example was written to."""

    timetables: list[Path]
    config: Path
    files: list[Path]  # those, and any for the airport
    airport_commands: tuple[str, ...] = ()  # shell commands that plan the airport examples


def write_demo(folder: str | Path) -> Example:
    """Write the synthetic cargo month and its settings, replacing an earlier copy."""
    legs = cargo_month()
    freighters = legs.filter(~pl.col("deadhead_only")).drop("deadhead_only")
    passenger_flights = legs.filter("deadhead_only").drop("fleet", "tail", "pilots", "seats")
    timetables = {"freighters.csv": freighters, "passenger_flights.csv": passenger_flights}
    *written, config = write_new(_contents(Path(folder), timetables, "demo.toml"), overwrite=True)
    return Example(written, config, [*written, config])


def write_example(folder: str | Path) -> Example:
    """Write a synthetic week with commented settings, and a folder each for gates and runways.

    If any of the files exists, raise `InputError` and write nothing.
    """
    contents = _contents(Path(folder), {"timetable.csv": _example_week()}, "example.toml")
    timetable, config = contents
    commands = []
    for kind, example_files in (("gates", gates.example_files), ("runways", runways.example_files)):
        own = example_files(Path(folder) / kind)
        first = next(iter(own))
        commands.append(f"cd {shlex.quote(str(first.parent))} && crewplan {kind} {first.name}")
        contents |= own
    return Example([timetable], config, write_new(contents), tuple(commands))


def _example_week() -> pl.DataFrame:
    days = [EXAMPLE_MONDAY + timedelta(day) for day in range(7)]
    numbers = count(101)
    flown = []
    for tail, trips in EXAMPLE_WEEK.items():
        line: Line = []
        for stops, clock, days_off in trips:
            legs = []
            for origin, destination in pairwise(stops.split()):
                arrival = clock + block_minutes(origin, destination)
                legs.append(SyntheticLeg(f"SYN{next(numbers)}", origin, destination, clock, arrival, tail=tail))
                clock = arrival + EXAMPLE_TURN
            line.append(Trip(legs, days_off=days_off))
        flown += fly_line(line, days, [EXAMPLE_BASE], EXAMPLE_BASE)
    return to_frame(flown).drop("leg_id")


def _contents(folder: Path, timetables: dict[str, pl.DataFrame], template: str) -> dict[Path, bytes]:
    """The timetables, then the settings."""
    contents = {folder / name: legs.write_csv().encode() for name, legs in timetables.items()}
    return contents | {folder / CONFIG_NAME: files("crewplan.synthetic").joinpath(template).read_bytes()}
