"""Sequencing arrivals and departures on independent runways (Zhou and Jiang 2015). See docs/runways.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from crewplan.airport.runways.checker import RunwayCheck, check_runways
    from crewplan.airport.runways.example import write_example
    from crewplan.airport.runways.inputs.reading import read_traffic, traffic_from_timetable
    from crewplan.airport.runways.model import RunwayPlan, Traffic
    from crewplan.airport.runways.settings import RunwaySettings
    from crewplan.airport.runways.solving import sequence_runways
    from crewplan.airport.runways.writing import schedule_csv

__all__ = [
    "RunwayCheck",
    "RunwayPlan",
    "RunwaySettings",
    "Traffic",
    "check_runways",
    "read_traffic",
    "schedule_csv",
    "sequence_runways",
    "traffic_from_timetable",
    "write_example",
]

# Loaded on first use, so that settings and readers do not wait for Numba.
_HOMES = {
    "RunwayCheck": "checker",
    "RunwayPlan": "model",
    "RunwaySettings": "settings",
    "Traffic": "model",
    "check_runways": "checker",
    "read_traffic": "inputs.reading",
    "schedule_csv": "writing",
    "sequence_runways": "solving",
    "traffic_from_timetable": "inputs.reading",
    "write_example": "example",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
