"""All that the report of a gates or runways run is made from."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Generic, NamedTuple, TypeVar

import polars as pl

from crewplan.airport.engines import Check, Day, Plan
from crewplan.airport.settings import AirportSettings

AnyDay = TypeVar("AnyDay", bound=Day)
AnyPlan = TypeVar("AnyPlan", bound=Plan)
AnyCheck = TypeVar("AnyCheck", bound=Check)


@dataclass(frozen=True, eq=False)
class AirportReport(Generic[AnyDay, AnyPlan, AnyCheck]):
    """A run that got as far as its check. Its figures are the checker's, not the search's."""

    run_id: str
    status: str
    settings: AirportSettings
    day: AnyDay
    plan: AnyPlan
    checked: AnyCheck
    stages: pl.DataFrame  # stage, seconds and reused, in order
    run_warnings: tuple[str, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.day.warnings, *self.run_warnings)

    @property
    def subject(self) -> str:
        """What was planned, for a heading."""
        if stored := self.settings.stored_day:
            return f"{stored.airport}, {stored.day}"
        name = PurePath(self.day.sources[0].path).name
        return f"{name}, {self.settings.gates.day}" if self.settings.gates and self.settings.gates.day else name


class AirportFigure(NamedTuple):
    """One number of a result."""

    key: str  # in summary.json
    label: str
    value: float
    decimals: int = 0

    @property
    def text(self) -> str:
        return f"{self.value:,.{self.decimals}f}"
