"""The `[runways]` table of crewplan.toml. Times here are seconds."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from crewplan.files.field_types import Amount, Count, Section

Objective = Literal["weighted", "delay"]
Seconds = Annotated[int, Field(ge=0, le=86_400)]
Separation = Annotated[int, Field(ge=1, le=3600)]
Share = Annotated[float, Field(ge=0, le=1)]
MOVEMENTS = ("arrival", "departure")
_WAKE_WORDS = {"LIGHT": "L", "MEDIUM": "M", "HEAVY": "H", "SUPER": "J"}


def wake_class(text: str) -> str:
    """A wake class as we spell it: `heavy` and `h` are H."""
    name = " ".join(text.upper().split())
    return _WAKE_WORDS.get(name, name)


def _category(text: str) -> str:
    wake, _, movement = text.strip().rpartition(" ")
    if movement.lower() in MOVEMENTS and wake:
        return f"{wake_class(wake)} {movement.lower()}"
    if wake or not movement or movement.lower() in MOVEMENTS:
        raise ValueError(f'for {text!r} write a wake class, such as "H", or one with a movement, such as "H arrival"')
    return wake_class(movement)


class Weights(Section):
    """How much each objective counts when one of the non-dominated schedules is picked."""

    span: Amount = 0.2
    """Seconds from the first movement to the last."""
    delay_cost: Amount = 0.4
    """The cost of delay beyond the free delay, and of moving early."""
    workload: Amount = 0.4
    """The standard deviation of the number of places that movements shift."""

    @model_validator(mode="after")
    def _not_all_zero(self) -> Self:
        if not self.span + self.delay_cost + self.workload:
            raise ValueError("give at least one weight above 0")
        return self


class Genetic(Section):
    """The genetic algorithm. The defaults are those of Zhou and Jiang, section 3.1."""

    window: Annotated[int, Field(ge=2, le=1000)] = 15
    """Movements in the sliding window."""
    step: Annotated[int, Field(ge=1, le=1000)] = 3
    """Movements fixed each time that the window slides."""
    population: Annotated[int, Field(ge=4, le=1000)] = 100
    """Schedules in a generation."""
    generations: Count = 2000
    """Most generations for each window."""
    crossover: Share = 0.8
    """The chance that a child has two parents."""
    mutation: Share = 0.2
    """The chance that a child is mutated."""

    @model_validator(mode="after")
    def _step_fits(self) -> Self:
        if self.step > self.window:
            raise ValueError("make step no larger than window")
        return self


class RunwaySettings(Section):
    """Runway sequencing."""

    runways: Annotated[int, Field(ge=1, le=12)] = 2
    """Independent runways. Each takes arrivals and departures."""
    objective: Objective | None = None
    """`weighted` trades off span, delay cost and workload; `delay` minimises delay cost alone.
    Unset, it is `weighted`, or `delay` for an airland file."""
    max_shift: Count | None = None
    """Most places that a movement may move from the order of the estimates. Unset, it is 8, or any for airland."""
    free_delay_seconds: Seconds = 120
    """Delay that costs nothing. An airland file has none."""
    max_arrival_delay_seconds: Seconds | None = None
    """Most delay of an arrival. Unset, there is no limit."""
    max_departure_delay_seconds: Seconds | None = None
    """Most delay of a departure. Unset, there is no limit."""
    separations: dict[str, dict[str, Separation]] = Field(default_factory=dict)
    """Seconds by leader and follower, over the built-in table: `"H departure" = { M = 120 }`."""
    wake_classes: dict[str, str] = Field(default_factory=dict)
    """The wake class of aircraft types, over the built-in list: `freighter = "H"`."""
    default_wake: str | None = None
    """The wake class of a flight whose type is missing or unknown. Unset, such a flight is an error."""
    arrival_costs: dict[str, Amount] = Field(default_factory=dict)
    """Cost of a second's delay by wake class, where the input gives none. Built in: L 23, M 42, H 62."""
    departure_costs: dict[str, Amount] = Field(default_factory=dict)
    """The same for departures. Built in: L 1.1, M 2.1, H 4.1."""
    method: Literal["hybrid", "window-ga", "ga", "fcfs"] = "hybrid"
    """How to search."""
    patience: Annotated[int, Field(ge=1, le=100_000)] = 20
    """`hybrid` leaves a stretch of the sequence alone after this many tries without a gain."""
    weights: Weights = Field(default_factory=Weights)
    """The weights of the `weighted` objective."""
    genetic: Genetic = Field(default_factory=Genetic)
    """The genetic algorithm."""

    @field_validator("separations")
    @classmethod
    def _by_category(cls, table: dict[str, dict[str, int]]) -> dict[str, dict[str, int]]:
        return {_category(leader): {_category(key): gap for key, gap in row.items()} for leader, row in table.items()}

    @field_validator("arrival_costs", "departure_costs")
    @classmethod
    def _by_wake(cls, costs: dict[str, float]) -> dict[str, float]:
        return {wake_class(wake): cost for wake, cost in costs.items()}
