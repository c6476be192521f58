"""Gate assignment, after Hu and Di Paolo (2007)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from crewplan.airport.gates.checker import check_gates as check_gates
    from crewplan.airport.gates.example import write_example as write_example
    from crewplan.airport.gates.inputs.from_timetable import gate_day_from_timetable as gate_day_from_timetable
    from crewplan.airport.gates.inputs.reading import read_gate_day as read_gate_day
    from crewplan.airport.gates.model import GateCheck as GateCheck
    from crewplan.airport.gates.model import GateDay as GateDay
    from crewplan.airport.gates.model import GatePlan as GatePlan
    from crewplan.airport.gates.settings import GateSettings as GateSettings
    from crewplan.airport.gates.solving import assign_gates as assign_gates
    from crewplan.airport.gates.writing import assignments_csv as assignments_csv

# Loaded on first use, so that settings and readers do not wait for Numba.
_HOMES = {
    "GateCheck": "model",
    "GateDay": "model",
    "GatePlan": "model",
    "GateSettings": "settings",
    "assign_gates": "solving",
    "assignments_csv": "writing",
    "check_gates": "checker",
    "gate_day_from_timetable": "inputs.from_timetable",
    "read_gate_day": "inputs.reading",
    "write_example": "example",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
