"""The frames that runway sequencing takes and gives. Times are seconds from the first estimate."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from crewplan.airport.runways.settings import Objective, RunwaySettings
from crewplan.timetable.model import SourceFile

MAX_MOVEMENTS = 5000  # above the busiest airport's day
USUAL_MAX_SHIFT = 8  # places: bounds the reordering asked of controllers when the settings do not

MOVEMENT_SCHEMA = pl.Schema(
    {
        "position": pl.Int64,  # from 1, by estimate and then by row
        "flight": pl.String,  # unique
        "movement": pl.String,  # "arrival" or "departure"
        "wake": pl.String,  # null in an airland file, which has no classes
        "category": pl.String,  # its name among the separations
        "estimated": pl.Int64,
        "earliest": pl.Int64,
        "latest": pl.Int64,  # null: only the settings limit its delay
        "early_cost": pl.Float64,  # a second
        "late_cost": pl.Float64,
        "local": pl.Int64,  # the estimate on the input's clock: seconds since 1970, or since midnight if undated
        "source_file": pl.String,
        "source_row": pl.Int64,
    }
)
SEPARATION_SCHEMA = pl.Schema({"leader": pl.String, "follower": pl.String, "seconds": pl.Int64})
SCHEDULE_SCHEMA = pl.Schema(
    {
        "flight": pl.String,
        "runway": pl.Int64,  # from 1
        "seconds": pl.Int64,
        "clock": pl.String,
        "movement": pl.String,
        "wake": pl.String,
        "delay_seconds": pl.Int64,  # below zero when early
        "cost": pl.Float64,
        "shift": pl.Int64,  # places later than in the order of the estimates
    }
)
_OBJECTIVES: dict[str, Any] = {"span": pl.Int64, "delay_cost": pl.Float64, "workload": pl.Float64}
OPTION_SCHEMA = pl.Schema({"option": pl.Int64, **_OBJECTIVES, "score": pl.Float64, "is_picked": pl.Boolean})
OPTION_SCHEDULE_SCHEMA = pl.Schema({"option": pl.Int64, "flight": pl.String, "runway": pl.Int64, "seconds": pl.Int64})
# A row each time that a legal schedule costs less than any before it.
HISTORY_SCHEMA = pl.Schema({"seconds": pl.Float64, "step": pl.String, **_OBJECTIVES})


@dataclass(frozen=True, eq=False)
class Traffic:
    """The movements to sequence, and the separations between them. The two frames are all that planning needs."""

    movements: pl.DataFrame  # MOVEMENT_SCHEMA
    separations: pl.DataFrame  # SEPARATION_SCHEMA
    sources: tuple[SourceFile, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def is_airland(self) -> bool:
        return self.movements["wake"].count() == 0

    def objective(self, settings: RunwaySettings) -> Objective:
        """The objective in force."""
        return settings.objective or ("delay" if self.is_airland else "weighted")

    def max_shift(self, settings: RunwaySettings) -> int | None:
        """The shift limit in force, if any."""
        return USUAL_MAX_SHIFT if settings.max_shift is None and not self.is_airland else settings.max_shift

    def free_delay(self, settings: RunwaySettings) -> int:
        """The seconds of delay that cost nothing."""
        return 0 if self.is_airland else settings.free_delay_seconds


@dataclass(frozen=True, eq=False)
class RunwayPlan:
    """The result of a search. Schedules are in order of time."""

    schedule: pl.DataFrame  # SCHEDULE_SCHEMA: the option picked
    options: pl.DataFrame  # OPTION_SCHEMA: the non-dominated schedules, cheapest first; one for the objective `delay`
    option_schedules: pl.DataFrame  # OPTION_SCHEDULE_SCHEMA
    first_come: pl.DataFrame  # SCHEDULE_SCHEMA: for comparison, and it may break a delay limit
    history: pl.DataFrame  # HISTORY_SCHEMA
    stopped_by: str  # "finished" (progress stalled, or the iterations ran out), "time limit" or "interrupt"
