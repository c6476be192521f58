"""From a gate day to a plan."""

import threading
import time
from collections.abc import Callable
from math import inf

import numpy as np
import polars as pl

from crewplan.airport.gates.conflicts import fixed_queues, no_gate_left, require_stands
from crewplan.airport.gates.model import ASSIGNMENT_SCHEMA, HISTORY_SCHEMA, REMOTE, GateDay, GatePlan
from crewplan.airport.gates.search.chromosome import encode, seed_kernels
from crewplan.airport.gates.search.methods import METHODS, GateSearch, Scored, score
from crewplan.airport.gates.search.problem import GateProblem, Queues, build_problem
from crewplan.airport.gates.search.starts import first_come_first_served, keeps_limit
from crewplan.airport.gates.settings import GateSettings
from crewplan.errors import Fault, InputError
from crewplan.records import SearchCallbacks, Stop
from crewplan.stopping import Budget

_UNTIL_STALLED = Stop()


def assign_gates(
    day: GateDay,
    settings: GateSettings,
    *,
    seed: int = 0,
    stop: Stop = _UNTIL_STALLED,
    interrupt: threading.Event | None = None,
    tell: Callable[[float], None] | None = None,
) -> GatePlan:
    """Put as many turns at gates as possible, and then minimise the objective.

    Without a time limit, one seed gives one plan. Compiling does not count against the limit. Once `interrupt` is
    set, the best plan so far is returned. `tell` is given each better plan's objective. Raises `InputError` when no
    plan keeps the limits.
    """
    problem, fixed = prepare(day, settings)
    deadline = inf if stop.seconds is None else time.monotonic() + stop.seconds
    budget = Budget(deadline, stop.iterations, callbacks=SearchCallbacks(interrupt=interrupt or threading.Event()))
    search = GateSearch(problem, budget, np.random.default_rng(seed % 2**64), settings.patience, tell)
    seed_kernels(seed % 2**32)
    METHODS[settings.method](search, first_come_first_served(problem, fixed))
    assert search.best is not None
    plan = _without_idle_waits(problem, search.best)
    if plan.queues[-1] and not settings.remote_stands:
        is_proven = search.most_at_gates is not None and search.most_at_gates < problem.num_turns
        raise no_gate_left(day, problem, plan.queues, settings, is_proven)
    most = search.most_at_gates if plan.queues[-1] else problem.num_turns
    history = pl.DataFrame(search.history, HISTORY_SCHEMA, orient="row")
    return GatePlan(_assignments(day, plan), history, plan.cost, most, time.monotonic() - search.started)


def prepare(day: GateDay, settings: GateSettings) -> tuple[GateProblem, Queues]:
    """Refuse a day that plainly has no plan, and load the method's kernels. Returns the arrays and the fixed turns."""
    if day.turns.is_empty() or day.gates.is_empty():
        raise InputError(Fault("there is nothing to plan", "Give at least one turn and one gate"))
    require_stands(day, settings)
    problem = build_problem(day, settings)
    fixed = fixed_queues(day, problem, settings)
    _compile(problem, settings.method)
    return problem, fixed


def _compile(problem: GateProblem, method: str) -> None:
    """Run the method on the first turn alone, so that its kernels are ready before the clock starts."""
    allowed = np.ones_like(problem.allowed[:1])
    alone = problem._replace(
        num_turns=1, planned=problem.planned[:1], allowed=allowed, first_link=np.zeros(2, np.int64)
    )
    seed_kernels(0)
    search = GateSearch(alone, Budget(generations=2), np.random.default_rng(0))
    METHODS[method](search, [[0], *([] for _ in range(problem.remote))])


def _without_idle_waits(problem: GateProblem, plan: Scored) -> Scored:
    """Put each queue whose waiting is free in planned order, since the search leaves it in any order."""
    queues = []
    for queue in plan.queues:
        by_time = sorted(queue, key=lambda turn: problem.planned[turn])
        queues.append(by_time if not problem.wait_cost[queue].any() and keeps_limit(problem, by_time) else queue)
    return score(problem, encode(queues))


def _assignments(day: GateDay, plan: Scored) -> pl.DataFrame:
    names = [*day.gates["gate"], REMOTE]
    gate_of = {turn: name for name, queue in zip(names, plan.queues, strict=True) for turn in queue}
    entering = pl.Series(plan.entering)
    return day.turns.select(
        "turn",
        gate=pl.Series([gate_of[turn] for turn in range(day.turns.height)]),
        entering=entering,
        leaving=pl.col("ground_minutes") + entering,
        waiting_minutes=-pl.col("planned") + entering,
    ).cast(ASSIGNMENT_SCHEMA)
