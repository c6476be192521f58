"""HiGHS and pycft on our pools. Each is single-threaded, and runs in a process of its own."""

import multiprocessing
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from benchmarks import gerad
from benchmarks.command import Bench
from benchmarks.tables import above, table
from crewplan.generate.pairings.arrays import Pairings
from crewplan.highs import solve_binary
from crewplan.optimize import stages
from crewplan.optimize.job_context import JobContext
from crewplan.optimize.methods.hybrid.lp_guidance import LpGuide
from crewplan.optimize.methods.on_pool import cover_problem
from crewplan.optimize.methods.repair import repair
from crewplan.records import PAIRING_SCHEMA, Crew, CrewJob, SearchCallbacks, Stop

GRACE_SECONDS = 15  # past its limit, before a peer is given up on


class Task(NamedTuple):
    costs: Any
    matrix: Any
    partition: bool
    seconds: float


class Answer(NamedTuple):
    columns: Any  # None when nothing was found in time
    seconds: float


def highs(task: Task) -> Any:
    rows = task.matrix.shape[0]
    upper = np.full(rows, 1 if task.partition else np.inf)
    values = solve_binary(task.costs, task.matrix, np.ones(rows), upper, seconds=task.seconds).values
    return None if values is None else np.flatnonzero(values > 0.5)


def pycft(task: Task) -> Any:
    from pycft import SetCoverSolver

    solver, matrix = SetCoverSolver(), sparse.csc_array(task.matrix)
    for column, cost in enumerate(task.costs):
        solver.add_set(matrix.indices[matrix.indptr[column] : matrix.indptr[column + 1]].tolist(), cost=float(cost))
    solver.solve(time_limit=task.seconds, verbose=0)
    return solver.get_solution()


def _timed(peer: Callable[[Task], Any], task: Task) -> Answer:
    began = time.monotonic()
    return Answer(peer(task), time.monotonic() - began)


def run_in_threads(jobs: Sequence[tuple[Callable[[Task], Any], Task]]) -> list[Answer]:
    """Run up to two peers at once, one for each core."""
    with multiprocessing.get_context("spawn").Pool(len(jobs)) as pool:
        began, answers = time.monotonic(), []
        for (_, task), pending in [(job, pool.apply_async(_timed, job)) for job in jobs]:
            try:
                answers.append(pending.get(max(began + task.seconds + GRACE_SECONDS - time.monotonic(), 0.1)))
            except multiprocessing.TimeoutError:
                answers.append(Answer(None, time.monotonic() - began))
        return answers


def run(bench: Bench) -> str:
    rows = []
    for instance, seconds in ((1, 30), (3, 30), (4, 60), (7, 60)):
        timetable, settings = gerad.load(bench, instance)
        crew, callbacks = Crew("", "CA"), SearchCallbacks()
        job = CrewJob(1, crew, "plan", crew, None, {}, PAIRING_SCHEMA.to_frame(), 0, Stop())
        duties = stages.generate_duties(timetable, settings, crew)
        place = JobContext(timetable, settings, job, duties, callbacks)
        guide = LpGuide(
            place.problem, place.root(stages.generate_pairings(timetable, settings, job, duties, None, callbacks))
        )
        pool: Pairings = guide.root.pool
        cover = cover_problem(guide.problem, pool)
        # Charging every cover as a deadhead adds a constant for the first, so plain set covering prices the extras.
        task = Task(cover.costs + cover.matrix.T @ cover.overcover_costs, cover.matrix, False, seconds)
        cells = []
        for answer in run_in_threads([(highs, task), (pycft, task)]):
            plan = (
                None
                if answer.columns is None
                else repair(guide, pool.take(np.array(answer.columns)), 0, place.budget())
            )
            cells.append(f"{above(plan and plan.cost, gerad.LP_VALUES[instance])} in {answer.seconds:.0f} s")
        rows.append((instance, pool.size, seconds, *cells))
    return table(("Instance", "Pool", "Limit, s", "HiGHS, to LP", "pycft, to LP"), rows)
