"""Lines of flying: one aircraft's day, repeated over a period."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date

from crewplan.synthetic.geography import utc_midnight, utc_offset
from crewplan.synthetic.legs import SyntheticLeg


@dataclass
class Trip:
    """Legs that operate or are cancelled together, timed from midnight on the airline's clock."""

    legs: list[SyntheticLeg]
    is_optional: bool = False
    """It ends where it starts, so the aircraft can sit it out."""
    days_off: set[int] = field(default_factory=set)
    """Weekdays on which it does not operate; Monday is 0."""


Line = list[Trip]
"""An aircraft's day. It ends at the airport where it starts."""


def fly_line(line: Line, days: Sequence[date], hubs: Collection[str], clock_airport: str) -> list[SyntheticLeg]:
    """The line's dated legs, from its first departure at a hub to its last arrival at one.

    The airline keeps the clock of `clock_airport`. So a clock change moves no local time, except at an airport that
    does not take part in it, where holding the clock would alter the block times.
    """
    legs = [
        leg.later(utc_midnight(day) - utc_offset(clock_airport, day))
        for day in days
        for trip in line
        if day.weekday() not in trip.days_off
        for leg in trip.legs
    ]
    while legs and legs[0].origin not in hubs:
        legs.pop(0)
    while legs and legs[-1].destination not in hubs:
        legs.pop()
    return legs
