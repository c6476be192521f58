"""A synthetic rush at an airport with two runways."""

from pathlib import Path

import polars as pl

from crewplan.airport.runways.inputs.wake import COSTS
from crewplan.airport.runways.writing import clock_text
from crewplan.files.new_files import write_new

FILE_NAME = "movements.csv"
_WAKES = "MHMLMMHMLHM"
_GAPS = (20, 45, 0, 70, 30, 15, 60)
_SETTINGS = """\
# A synthetic rush. Plan it with: crewplan runways movements.csv
[runways]
runways = 2
max_shift = 8                     # places that a flight may move from the order of the estimates
free_delay_seconds = 120          # delay that costs nothing
max_arrival_delay_seconds = 900
max_departure_delay_seconds = 1800
weights = { span = 0.2, delay_cost = 0.4, workload = 0.4 }

# Seconds between two movements on one runway, as leader = { follower = seconds }. Enter your airport's own.
[runways.separations]
L = { L = 98, M = 74, H = 74 }
M = { L = 138, M = 74, H = 74 }
H = { L = 167, M = 114, H = 94 }
"""


def example_files(folder: Path) -> dict[Path, bytes]:
    return {folder / FILE_NAME: _movements_csv(), folder / "crewplan.toml": _SETTINGS.encode()}


def write_example(folder: str | Path) -> Path:
    """Write movements.csv, and return its path. If it exists, raise `InputError` and write nothing."""
    return write_new({Path(folder) / FILE_NAME: _movements_csv()})[0]


def _movements_csv() -> bytes:
    rows, clock = [], 8 * 3600
    for number in range(30):
        movement, wake = "departure" if number % 5 in (1, 3) else "arrival", _WAKES[number % len(_WAKES)]
        rows.append((f"SYN{201 + number}", movement, wake, clock_text(clock), COSTS[movement][wake]))
        clock += _GAPS[number % len(_GAPS)]
    movements = pl.DataFrame(rows, schema=["flight", "movement", "wake", "estimated", "cost_per_second"], orient="row")
    return movements.write_csv().encode()
