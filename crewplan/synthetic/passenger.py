"""A month of a single-fleet hub-and-spoke airline, at any size."""

from calendar import monthrange
from collections import Counter
from datetime import date, datetime
from typing import Literal

import polars as pl

from crewplan.errors import Fault, InputError
from crewplan.synthetic.dice import Dice
from crewplan.synthetic.legs import to_frame
from crewplan.synthetic.lines import Line, fly_line
from crewplan.synthetic.network import RouteNetwork
from crewplan.synthetic.regions import REGIONS, Region

MIN_LEGS, MAX_LEGS = 500, 200_000  # legs in a month: from a few aircraft to a very large airline
LEGS_PER_BASE = 250  # the fewest in a month, so that each hub has an aircraft
# The share of a full daily schedule that weekday cancellations take out, and how they fall from Monday to Sunday.
CANCELLED_SHARE = 0.05
QUIET_DAYS = {0: 1.0, 1: 3.0, 2: 3.0, 3: 1.0, 4: 1.0, 5: 12.0, 6: 4.0}


def passenger_month(
    legs: int,
    *,
    region: Literal["us", "europe"] = "us",
    month: str = "2026-03",
    bases: int | None = None,
    local_times: bool = False,
    seed: int = 0,
) -> tuple[pl.DataFrame, tuple[str, ...]]:
    """A timetable within 3% of `legs` legs, and its hubs, which are the crew bases.

    Without `bases` the hubs grow with size: three at 5,000 legs and nine at 50,000. Times are ISO 8601 in UTC, or with
    `local_times` each airport's clock with no offset. A flight keeps its local times across a clock change, except at
    airports that do not change their clocks (Phoenix, Tucson), where it moves by the hour.
    """
    days = _days_of(month)
    hubs, spokes = _airports(legs, region, bases)
    dice = Dice(seed)
    network = RouteNetwork(hubs, spokes, days[0], dice)
    lines: list[Line] = []
    total = 0
    while total < legs * (1 + CANCELLED_SHARE):
        lines.append(network.add_line())
        total += len(fly_line(lines[-1], days, hubs, hubs[0]))
    _cancel_on_quiet_days(lines, days, total - legs, dice)
    flown = [leg for line in lines for leg in fly_line(line, days, hubs, hubs[0])]
    return to_frame(flown, local_times=local_times), tuple(hubs)


def _days_of(month: str) -> list[date]:
    try:
        first = datetime.strptime(month, "%Y-%m").date()
    except ValueError:
        raise InputError(Fault(f"{month!r} is not a month", "Write it as YYYY-MM")) from None
    return [first.replace(day=day + 1) for day in range(monthrange(first.year, first.month)[1])]


def _airports(legs: int, region: str, bases: int | None) -> Region:
    if region not in REGIONS:
        raise InputError(Fault(f"There is no region {region!r}", f"Choose {' or '.join(REGIONS)}"))
    if not MIN_LEGS <= legs <= MAX_LEGS:
        raise InputError(Fault(f"Cannot make a month of {legs:,} legs", f"Ask for {MIN_LEGS} to {MAX_LEGS:,}"))
    hubs, spokes = REGIONS[region]
    max_bases = min(len(hubs), legs // LEGS_PER_BASE)
    if bases is None:
        bases = min(max_bases, round(3 * (legs / 5000) ** 0.48))
    if not 1 <= bases <= max_bases:
        raise InputError(Fault(f"Cannot spread {legs:,} legs over {bases} bases", f"Ask for 1 to {max_bases}"))
    num_spokes = round(28 * (legs / 2100) ** 0.45)  # through Kornilakis and Stamatopoulos's 29 airports at 2,100 legs
    return Region(hubs[:bases], (hubs[bases:] + spokes)[:num_spokes])


def _cancel_on_quiet_days(lines: list[Line], days: list[date], surplus: int, dice: Dice) -> None:
    """Take round trips off single weekdays until the surplus legs are gone, as nearly as can be."""
    occurrences = Counter(day.weekday() for day in days)
    trips = dice.shuffled([trip for line in lines for trip in line if trip.is_optional])
    for _ in QUIET_DAYS:
        for trip in trips:
            weekday = dice.pick({day: weight for day, weight in QUIET_DAYS.items() if day not in trip.days_off})
            saved = len(trip.legs) * occurrences[weekday]
            if saved < 2 * surplus:
                trip.days_off.add(weekday)
                surplus -= saved
