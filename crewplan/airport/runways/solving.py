"""From traffic to a plan."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from math import inf

import numpy as np
import polars as pl

from crewplan.airport.runways import model
from crewplan.airport.runways.conflicts import proven_conflict, refuse_empty_windows, unproven_conflict
from crewplan.airport.runways.model import RunwayPlan, Traffic
from crewplan.airport.runways.search.arrays import Airfield, airfield_of
from crewplan.airport.runways.search.context import RunwaySearch
from crewplan.airport.runways.search.genetic import whole_ga, window_ga
from crewplan.airport.runways.search.hybrid import hybrid
from crewplan.airport.runways.search.pareto import Front
from crewplan.airport.runways.search.schedules import Schedule, first_come
from crewplan.airport.runways.settings import RunwaySettings
from crewplan.airport.runways.writing import described
from crewplan.errors import Fault, InputError
from crewplan.records import SearchCallbacks, Stop
from crewplan.stopping import Budget

METHODS: dict[str, Callable[[RunwaySearch], None]] = {
    "hybrid": hybrid,
    "window-ga": window_ga,
    "ga": whole_ga,
    "fcfs": lambda search: search.front.offer(first_come(search.field), "first come"),
}
EXPLAINING_SECONDS = 10  # to find out why there is no schedule: short, since it comes on top of the time limit
PROOF_TIME_SHARE = 0.5  # of those seconds; the rest is for a search without the shift limit
_AT_A_STALL = Stop()


def sequence_runways(
    traffic: Traffic,
    settings: RunwaySettings,
    *,
    seed: int = 0,
    stop: Stop = _AT_A_STALL,
    interrupt: threading.Event | None = None,
    tell: Callable[[float], None] | None = None,
) -> RunwayPlan:
    """Give each movement a runway and a time. With no time limit, a seed repeats its plan.

    `stop.seconds` leaves out compiling. `stop.iterations` counts sweeps of each local search, or generations of each
    window. `tell` is given each new least delay cost. Raises `InputError`, naming flights and limits, when no legal
    schedule is found.
    """
    traffic = replace(traffic, movements=traffic.movements.sort("position"))
    field = prepare(traffic, settings)
    deadline = inf if stop.seconds is None else time.monotonic() + stop.seconds
    budget = Budget(deadline, stop.iterations, callbacks=SearchCallbacks(interrupt=interrupt or threading.Event()))
    weights = (settings.weights.span, settings.weights.delay_cost, settings.weights.workload)
    front = Front(weights if traffic.objective(settings) == "weighted" else None, first_come(field).cost)
    front.tell = tell
    search = RunwaySearch(field, settings, budget, np.random.default_rng(seed % 2**64), front)
    METHODS[settings.method](search)
    stopped_by = "interrupt" if budget.callbacks.interrupt.is_set() else "time limit" if budget.is_spent else "finished"
    if not front.schedules:
        raise InputError(_why_none(traffic, search))
    return _plan(traffic, field, front, stopped_by)


def prepare(traffic: Traffic, settings: RunwaySettings) -> Airfield:
    """Refuse a flight that has no legal time, and load the method's kernels."""
    field = airfield_of(traffic, settings)
    refuse_empty_windows(traffic, field)
    if settings.method != "fcfs":
        _compile()
    return field


def _compile() -> None:
    """Run every kernel once, on three movements that want the same moment."""
    zeros, ones = np.zeros(3, np.int64), np.ones(3)
    small = Airfield(zeros, zeros, zeros + 9, ones, ones, zeros, np.ones((1, 1), np.int64), 1, 0, 1, 3, False, 1.0)
    hybrid(RunwaySearch(small, RunwaySettings(), Budget(generations=1), np.random.default_rng(0), Front(None)))


def _why_none(traffic: Traffic, search: RunwaySearch) -> Fault:
    field, nearest, method = search.field, search.front.nearest, search.settings.method
    assert nearest is not None
    was_cut_short = search.budget.is_spent or search.budget.generations is not None
    budget = replace(search.budget, deadline=time.monotonic() + EXPLAINING_SECONDS)
    if fault := proven_conflict(traffic, field, nearest, budget.part(PROOF_TIME_SHARE)):
        return fault
    also, remedy = "", "Raise the limit, or add a runway"
    if method != "hybrid":
        also, remedy = f" by the method {method}", "Try the method hybrid, raise the limit, or add a runway"
    elif was_cut_short:
        also, remedy = " before the search was stopped", "Allow more time, raise the limit, or add a runway"
    elif field.max_shift < field.size - 1:
        also = f" with max_shift = {field.max_shift}"
        free = replace(search, field=field._replace(max_shift=field.size), budget=budget, front=Front(None))
        hybrid(free)
        if free.front.schedules:
            enough = np.abs(free.front.picked().lineup.movement - np.arange(field.size)).max()
            remedy = f"Raise max_shift ({enough} is enough), or the other limit"
    return unproven_conflict(traffic, field, nearest, also, remedy)


def _plan(traffic: Traffic, field: Airfield, front: Front, stopped_by: str) -> RunwayPlan:
    def slots(schedule: Schedule) -> pl.DataFrame:
        own, runway, seconds = schedule.lineup
        return pl.DataFrame({"flight": traffic.movements["flight"][own], "runway": runway + 1, "seconds": seconds})

    picked, numbered = front.picked(), list(enumerate(front.schedules, 1))
    options = [
        (number, *one.objectives, float(score), one is picked)
        for (number, one), score in zip(numbered, front.scores(), strict=True)
    ]
    schedules = pl.concat(slots(one).select(pl.lit(number).alias("option"), pl.all()) for number, one in numbered)
    return RunwayPlan(
        schedule=described(traffic, slots(picked), field.free_delay),
        options=pl.DataFrame(options, schema=model.OPTION_SCHEMA, orient="row"),
        option_schedules=schedules.cast(model.OPTION_SCHEDULE_SCHEMA),
        first_come=described(traffic, slots(first_come(field)), field.free_delay),
        history=pl.DataFrame(front.history, schema=model.HISTORY_SCHEMA, orient="row"),
        stopped_by=stopped_by,
    )
