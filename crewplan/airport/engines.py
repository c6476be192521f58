"""The gate and runway engines behind one set of calls, so that a flow can treat them alike."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import polars as pl

from crewplan.airport.gates.checker import check_gates
from crewplan.airport.gates.model import GateCheck, GateDay, GatePlan
from crewplan.airport.runways.checker import RunwayCheck, check_runways
from crewplan.airport.runways.model import RunwayPlan, Traffic
from crewplan.airport.settings import AirportKind

Day = GateDay | Traffic
Plan = GatePlan | RunwayPlan
Check = GateCheck | RunwayCheck


@dataclass(frozen=True)
class Engine:
    """The functions that read, solve and check one kind of airport problem.

    Each call takes the engine's own table of settings after its input.
    """

    read: Callable[..., Day]
    from_timetable: Callable[..., Day]
    prepare: Callable[..., object]  # refuses what is plainly infeasible, and loads the kernels that the method needs
    solve: Callable[..., Plan]
    check: Callable[..., Check]
    result: Callable[[Any], pl.DataFrame]  # all that the checker is shown of a plan


def _later(module: str, name: str) -> Callable[..., Any]:
    """A function that is imported when first called, so that nobody waits for the other engine's kernels."""
    return lambda *values, **options: getattr(import_module(f"crewplan.airport.{module}"), name)(*values, **options)


ENGINES: dict[AirportKind, Engine] = {
    "gates": Engine(
        read=_later("gates.inputs.reading", "read_gate_day"),
        from_timetable=_later("gates.inputs.from_timetable", "gate_day_from_timetable"),
        prepare=_later("gates.solving", "prepare"),
        solve=_later("gates.solving", "assign_gates"),
        check=check_gates,
        result=lambda plan: plan.assignments,
    ),
    "runways": Engine(
        read=_later("runways.inputs.reading", "read_traffic"),
        from_timetable=_later("runways.inputs.reading", "traffic_from_timetable"),
        prepare=_later("runways.solving", "prepare"),
        solve=_later("runways.solving", "sequence_runways"),
        check=check_runways,
        result=lambda plan: plan.schedule,
    ),
}
