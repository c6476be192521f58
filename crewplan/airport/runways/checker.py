"""Checks a schedule in plain Python, from its flights, runways and times alone. It shares nothing with the search."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from math import fsum
from statistics import pstdev
from typing import Any, NamedTuple

import polars as pl

from crewplan.airport.runways.model import Traffic
from crewplan.airport.runways.settings import RunwaySettings

BREACH_SCHEMA = pl.Schema(
    {"rule": pl.String, "flight": pl.String, "other_flight": pl.String, "value": pl.Float64, "limit": pl.Float64}
)
Slot = dict[str, Any]  # a movement's row, with its runway and seconds


class RunwayBreach(NamedTuple):
    rule: str
    flight: str
    other_flight: str | None
    value: float | None
    limit: float | None


@dataclass(frozen=True, eq=False)
class RunwayCheck:
    """Every broken rule, and the three objectives."""

    breaches: pl.DataFrame  # BREACH_SCHEMA
    span: int
    delay_cost: float
    workload: float

    @property
    def is_legal(self) -> bool:
        return self.breaches.is_empty()

    @property
    def breach_lines(self) -> list[str]:
        return [
            f"flight {flight}{f' behind {other}' if other else ''} breaks {rule}"
            + ("" if value is None else f" (value {value:.0f}, limit {limit:.0f})")
            for rule, flight, other, value, limit in self.breaches.rows()
        ]


def check_runways(traffic: Traffic, schedule: pl.DataFrame, settings: RunwaySettings) -> RunwayCheck:
    """Check a frame of `flight`, `runway` (from 1) and `seconds` (from the first estimate)."""
    movements = {row["flight"]: row for row in traffic.movements.iter_rows(named=True)}
    rows = schedule.select("flight", "runway", "seconds").drop_nulls().rows(named=True)
    listed = Counter(row["flight"] for row in rows)
    slots = [movements[row["flight"]] | row for row in rows if row["flight"] in movements]
    slots.sort(key=lambda slot: (slot["seconds"], slot["position"]))
    shifts = [abs(place - slot["position"]) for place, slot in enumerate(slots, 1)]

    breaches = [RunwayBreach("scheduled_once", name, None, listed[name], 1) for name in movements if listed[name] != 1]
    breaches += [RunwayBreach("unknown_flight", name, None, None, None) for name in listed if name not in movements]
    # With flights missing or repeated, every later place would be off too.
    if (most := traffic.max_shift(settings)) is not None and not breaches:
        moved = zip(slots, shifts, strict=True)
        breaches += [
            RunwayBreach("max_shift", slot["flight"], None, shift, most) for slot, shift in moved if shift > most
        ]
    breaches += [breach for slot in slots for breach in _own_breaches(slot, settings)]
    breaches += _separation_breaches(slots, traffic)
    return RunwayCheck(
        pl.DataFrame(breaches, schema=BREACH_SCHEMA, orient="row"),
        slots[-1]["seconds"] - slots[0]["seconds"] if slots else 0,
        fsum(_cost(slot, traffic.free_delay(settings)) for slot in slots),
        pstdev(shifts) if shifts else 0.0,
    )


def _own_breaches(slot: Slot, settings: RunwaySettings) -> Iterator[RunwayBreach]:
    flight, seconds = slot["flight"], slot["seconds"]
    if slot["runway"] not in range(1, settings.runways + 1):
        yield RunwayBreach("runways", flight, None, slot["runway"], settings.runways)
    if seconds < slot["earliest"]:
        yield RunwayBreach("earliest", flight, None, seconds, slot["earliest"])
    if slot["latest"] is not None and seconds > slot["latest"]:
        yield RunwayBreach("latest", flight, None, seconds, slot["latest"])
    rule = f"max_{slot['movement']}_delay_seconds"
    if (most := getattr(settings, rule)) is not None and seconds - slot["estimated"] > most:
        yield RunwayBreach(rule, flight, None, seconds - slot["estimated"], most)


def _separation_breaches(slots: list[Slot], traffic: Traffic) -> Iterator[RunwayBreach]:
    needed = {(leader, follower): seconds for leader, follower, seconds in traffic.separations.iter_rows()}
    longest = max(needed.values(), default=0)
    for at, leader in enumerate(slots):
        for follower in slots[at + 1 :]:
            gap = follower["seconds"] - leader["seconds"]
            if gap >= longest:
                break
            if follower["runway"] == leader["runway"] and follower["flight"] != leader["flight"]:
                least = needed[leader["category"], follower["category"]]
                if gap < least:
                    yield RunwayBreach("separation", follower["flight"], leader["flight"], gap, least)


def _cost(slot: Slot, free_delay: int) -> float:
    delay = slot["seconds"] - slot["estimated"]
    if delay < 0:
        return -delay * slot["early_cost"]
    return (delay - free_delay) * slot["late_cost"] if delay > free_delay else 0.0
