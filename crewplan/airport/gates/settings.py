"""The `[gates]` table of crewplan.toml."""

from datetime import date
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from crewplan.files.field_types import Amount, Count, Minutes, Section

MAX_TURNS = 2000  # in a day: the passenger matrix grows with its square
MAX_GATES = 300  # the distance table grows with its square
GateMethod = Literal["hybrid", "uniform", "absolute", "fcfs"]
GateObjective = Literal["weighted", "walking", "baggage", "waiting"]


class Terminal(Section):
    """The two-sided terminal that is used when no distances are given (Hu and Di Paolo, equations 18 to 22)."""

    gates: int = Field(default=20, ge=1, le=MAX_GATES)
    """How many gates it has, when there is no gates file."""
    walk_transfer: Amount = 50
    """Metres walked between two facing gates (d1)."""
    walk_per_gate: Amount = 50
    """Metres walked for each gate passed (d2)."""
    walk_entrance: Amount = 100
    """Metres from the entrance to the middle of the pier (d3)."""
    baggage_transfer: Amount = 150
    """Metres that baggage travels between two facing gates (d4)."""
    baggage_per_gate: Amount = 50
    """Metres that baggage travels for each gate passed (d5)."""
    baggage_entrance: Amount = 200
    """Metres that baggage travels from the baggage hall to the middle of the pier (d6)."""


class GateSettings(Section):
    """How to assign an airport's gates."""

    gates_file: Path | None = None
    """The gates and what each accepts. Without it, the gates of `terminal` accept every aircraft."""
    walking_file: Path | None = None
    """Walking distances between gates or areas. Without it, those of `terminal`."""
    baggage_file: Path | None = None
    """Baggage distances. Without it, those of `walking_file`, or else of `terminal`."""
    transfers_file: Path | None = None
    """Passengers who change aircraft."""
    day: date | None = None
    """Plan only the turns that arrive or leave on this date. It is also the date of times written without one."""
    encoding: str | None = None
    """The files' encoding, when it cannot be told from their contents."""
    aircraft_sizes: dict[str, Literal["narrow", "wide"]] = Field(default_factory=dict)
    """The size of aircraft types that crewplan does not know, or that this airport treats differently."""
    buffer: Minutes = 0
    """Least time between one aircraft leaving a gate and the next entering it."""
    max_wait: Minutes | None = None
    """Longest wait for a gate; 0 allows none. When absent there is no limit."""
    remote_stands: bool = True
    """Send a turn to a remote stand when no gate can take it. When false, such a day is an error."""
    ground_time: Minutes = Field(default=45, ge=1, le=1440)
    """Time at the gate for a turn that has only an arrival or only a departure."""
    max_ground_time: Minutes = Field(default=240, ge=1)
    """From a timetable only: an aircraft that stays longer is towed away, and makes two turns."""
    passengers: Count = 100
    """Passengers who end or start their journey with each flight, when the turns do not say."""
    objective: GateObjective = "weighted"
    """What to minimise, once as many turns as possible are at gates."""
    alpha: float = Field(default=0.5, ge=0, le=1)
    """Weight of walking distance."""
    beta: float = Field(default=0.1, ge=0, le=1)
    """Weight of baggage distance. Waiting has the weight 1 - alpha - beta."""
    phi: Amount = 25
    """The distance that counts as much as a minute of waiting."""
    method: GateMethod = "hybrid"
    """The search method."""
    patience: Count | None = None
    """Stop after this many generations without a better plan. By default the method chooses."""
    terminal: Terminal = Field(default_factory=Terminal)
    """The generated terminal."""

    @model_validator(mode="after")
    def _has_weights_within_one(self) -> Self:
        if self.alpha + self.beta > 1 + 1e-9:
            raise ValueError("alpha and beta must add up to 1 or less")
        return self
