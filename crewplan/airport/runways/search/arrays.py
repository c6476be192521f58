"""Traffic and schedules as the kernels see them. A movement's number is its place in the order of the estimates."""

from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from crewplan.airport.runways.model import Traffic
from crewplan.airport.runways.settings import RunwaySettings

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
NEVER = 2**40  # seconds: stands for infinity in integer arithmetic
BREACH_FACTOR = 100.0  # a second's breach costs this many longest separations of delay, so that none pays


class Airfield(NamedTuple):
    """The runway problem as the arrays that the kernels read, by movement."""

    earliest: Ints
    estimated: Ints
    latest: Ints
    early_cost: Floats
    late_cost: Floats
    category: Ints
    separation: Ints  # by the leader's and the follower's category
    longest_separation: int
    free_delay: int
    runways: int
    max_shift: int
    can_be_early: bool
    breach_penalty: float  # of a second past the latest time; far above any real cost

    @property
    def size(self) -> int:
        return len(self.estimated)


class Lineup(NamedTuple):
    """A schedule. Arrays are by place in the sequence of all runways together."""

    movement: Ints
    runway: Ints
    time: Ints

    def copy(self) -> "Lineup":
        return Lineup(self.movement.copy(), self.runway.copy(), self.time.copy())


class Scratch(NamedTuple):
    """Working space for timing."""

    ahead: Ints  # by place: the place before it on its runway, or -1
    is_moving: NDArray[np.bool_]
    last: Ints  # by runway


def airfield_of(traffic: Traffic, settings: RunwaySettings) -> Airfield:
    """Build the arrays of this traffic under these settings."""
    rows = traffic.movements.sort("position")
    names = pl.Enum(rows["category"].unique(maintain_order=True))
    pairs = traffic.separations.with_columns(pl.col("leader", "follower").cast(names, strict=False).to_physical())
    pairs = pairs.drop_nulls()
    separation = np.zeros((len(names.categories),) * 2, np.int64)
    separation[pairs["leader"].to_numpy(), pairs["follower"].to_numpy()] = pairs["seconds"].to_numpy()
    earliest, estimated = (np.array(rows[name], np.int64) for name in ("earliest", "estimated"))
    early_cost, late_cost = (np.array(rows[name], np.float64) for name in ("early_cost", "late_cost"))
    limits = {"arrival": settings.max_arrival_delay_seconds, "departure": settings.max_departure_delay_seconds}
    most_delay = np.array([NEVER if limits[kind] is None else limits[kind] for kind in rows["movement"]])
    max_shift, longest = traffic.max_shift(settings), int(separation.max())
    return Airfield(
        earliest=earliest,
        estimated=estimated,
        latest=np.minimum(np.array(rows["latest"].fill_null(NEVER), np.int64), estimated + most_delay),
        early_cost=early_cost,
        late_cost=late_cost,
        category=np.array(rows["category"].cast(names).to_physical(), np.int64),
        separation=separation,
        longest_separation=longest,
        free_delay=traffic.free_delay(settings),
        runways=settings.runways,
        max_shift=rows.height if max_shift is None else min(max_shift, rows.height),
        can_be_early=bool((earliest < estimated).any()),
        breach_penalty=BREACH_FACTOR * max(longest, 1) * (float(max(late_cost.max(), early_cost.max())) or 1.0),
    )


def scratch_for(field: Airfield) -> Scratch:
    return Scratch(np.zeros(field.size, np.int64), np.zeros(field.size, np.bool_), np.zeros(field.runways, np.int64))
