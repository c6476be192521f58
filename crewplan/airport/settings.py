"""The settings of a gates or runways run."""

from datetime import date
from typing import Any, Literal

from crewplan.airport.gates.settings import GateSettings
from crewplan.airport.runways.settings import RunwaySettings
from crewplan.files.field_types import Section

AirportKind = Literal["gates", "runways"]


class StoredDay(Section):
    """One airport and day of an earlier run's timetable."""

    run: str
    airport: str
    day: date


class AirportSettings(Section):
    """The part of `crewplan.toml` and the flags that such a run reads. One of `gates` and `runways` is set."""

    gates: GateSettings | None = None
    runways: RunwaySettings | None = None
    time_limit: float | None = None
    seed: int = 0
    stored_day: StoredDay | None = None
    warehouse: str
    out: str

    @property
    def kind(self) -> AirportKind:
        return "gates" if self.gates else "runways"

    @property
    def own(self) -> GateSettings | RunwaySettings:
        """The `[gates]` or `[runways]` table."""
        own = self.gates or self.runways
        assert own is not None
        return own

    @property
    def method(self) -> str:
        return self.own.method

    def as_text(self) -> dict[str, str]:
        """Each setting that has a value and bears on the result, by its dotted name."""
        return _flat(self.model_dump(mode="json", exclude={"out", "warehouse"}, exclude_none=True))


def _flat(table: dict[str, Any], above: str = "") -> dict[str, str]:
    found: dict[str, str] = {}
    for key, value in table.items():
        text = str(value).lower() if isinstance(value, bool) else str(value)
        found |= _flat(value, f"{above}{key}.") if isinstance(value, dict) else {f"{above}{key}": text}
    return found
