"""Share out scarce seats among several crews at once, by column generation with one dual for each seat.

Giving way moves one seat at a time. This finds the plans that need a whole chain of seats to change hands.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl
from scipy import sparse
from scipy.optimize import linprog

from crewplan.generate.network.records import NEVER, Array
from crewplan.generate.pairings.arrays import REPAIR, Pairings, join
from crewplan.generate.pairings.labeling import LabelingParams
from crewplan.highs import solve_binary
from crewplan.optimize import stages
from crewplan.optimize.column_generation.columns import as_matrix, count_barred
from crewplan.optimize.column_generation.duty_pricing import new_pricer
from crewplan.optimize.column_generation.loop import every_pairing
from crewplan.optimize.frames import pairing_frame
from crewplan.optimize.job_context import JobContext
from crewplan.records import PAIRING_SCHEMA, Crew, CrewJob
from crewplan.settings import Settings
from crewplan.stopping import Budget
from crewplan.timetable import Timetable

FREED_LEGS = 400  # of each crew's plan, which keeps the joint LP small enough for the simplex method
SEATLESS_DISTANCE = 4  # a pairing that takes no limited seat is freed as if it were this many times as far away
MAX_ROUNDS, NODES = 30, 2000  # of column generation, and of branch and bound
PRICING = LabelingParams(width=16, is_exact=False, threshold=-1e-3)


class _Block:
    """One crew's part of the joint problem: the pairings that it keeps, and the columns for its other legs."""

    def __init__(self, context: JobContext, stranded: Array) -> None:
        self.problem, plan = context.problem, context.warm_start
        problem, departures = self.problem, context.problem.network.legs["departure"]
        times = departures[stranded]
        distance = np.abs(plan.facts["report"][:, None] - times).min(axis=1)
        takes_seat = plan.total(plan.deadheads & (problem.seats[plan.legs] != NEVER)) > 0
        order = np.argsort(distance * np.where(takes_seat, 1, SEATLESS_DISTANCE), kind="stable")
        count = np.searchsorted(np.cumsum(np.diff(plan.starts)[order]), FREED_LEGS, side="right")
        self.kept, self.columns = plan.take(order[count:]), plan.take(order[:count])
        self.seats_held = problem.count_by_leg(join([self.kept, context.locked]).deadheaded)
        is_missing = problem.to_operate & (problem.count_by_leg(plan.operated) == 0)
        is_open = (problem.count_by_leg(self.columns.operated) > 0) | (
            is_missing & (problem.count_by_leg(stranded) > 0)
        )
        self.legs, self.covered = np.flatnonzero(is_open), len(self.columns.operated)
        times = departures[np.concatenate([self.legs, stranded])]
        span = int(times.min() - problem.longest_pairing), int(times.max() + problem.longest_pairing)
        self.pricer = new_pricer(problem, is_open, span)
        self.pricer.learn(self.columns)
        if (everything := every_pairing(problem)) is not None:
            self.add(everything)

    def add(self, pairings: Pairings) -> int:
        """Add the pairings that are legal, open and new, and return how many."""
        before = self.columns.size
        is_usable = np.isfinite(pairings.costs) & (count_barred(pairings, self.pricer.leg_costs) == 0)
        self.columns = join([self.columns, pairings.take(is_usable)]).distinct()
        return self.columns.size - before

    def price(self, leg_duals: Array, seat_duals: Array, budget: Budget) -> int:
        duals, count = np.zeros(self.problem.row_count), len(seat_duals)
        duals[self.legs], duals[count : 2 * count] = leg_duals, seat_duals
        self.pricer.allow_all_deadheads()
        return self.add(self.problem.evaluate(self.pricer.propose(duals, PRICING, budget).pairings, REPAIR))


def share_seats(
    timetable: Timetable, settings: Settings, jobs: Mapping[Crew, CrewJob], stranded: Array, budget: Budget
) -> dict[Crew, pl.DataFrame]:
    """New pairings for each crew that together cover more of the stranded legs, or nothing if none are found.

    Each job holds its crew's plan as its warm start, and in `seats_left` what all the other crews leave to these.
    """
    duties = {
        crew: stages.generate_duties(timetable, settings, crew) for crew in {job.duties_of for job in jobs.values()}
    }
    contexts = [
        JobContext(timetable, settings, replace(job, change_penalty=0.0), duties[job.duties_of], budget.callbacks)
        for job in jobs.values()
    ]
    blocks = [_Block(context, stranded) for context in contexts]
    seats = contexts[0].whole.seats
    limited = np.flatnonzero(seats != NEVER)
    room = np.maximum(seats - sum(block.seats_held for block in blocks), 0)[limited]
    edges = np.cumsum([0, *(len(block.legs) for block in blocks)])
    for _ in range(MAX_ROUNDS):
        costs, covers, takes = _joint_program(blocks, limited)
        lp = linprog(costs, takes, room, covers, np.ones(edges[-1]))
        if not lp.success or budget.is_spent:
            break
        seat_duals = np.zeros(len(seats))
        seat_duals[limited] = lp.ineqlin.marginals
        leg_duals = np.split(lp.eqlin.marginals, edges[1:-1])
        if not sum(block.price(duals, seat_duals, budget) for block, duals in zip(blocks, leg_duals, strict=True)):
            break
    costs, covers, takes = _joint_program(blocks, limited)
    values = solve_binary(
        costs,
        sparse.vstack([covers, takes], format="csc"),
        np.concatenate([np.ones(edges[-1]), np.full(len(room), -np.inf)]),
        np.concatenate([np.ones(edges[-1]), room]),
        seconds=max(budget.seconds_left, 1) if budget.is_timed else None,
        nodes=NODES,
        interrupt=budget.callbacks.interrupt,
    ).values
    if values is None:
        return {}
    picks = np.split(values > 0.5, np.cumsum([block.columns.size for block in blocks]))
    chosen = [block.columns.take(pick) for block, pick in zip(blocks, picks, strict=False)]
    if sum(len(new.operated) - block.covered for new, block in zip(chosen, blocks, strict=True)) <= 0:
        return {}
    return {
        crew: pairing_frame(join([block.kept, new]), block.problem.airports).select(PAIRING_SCHEMA.names())
        for crew, block, new in zip(jobs, blocks, chosen, strict=True)
    }


def _joint_program(blocks: list[_Block], limited: Array) -> tuple[Array, sparse.csr_array, sparse.csr_array]:
    """The costs, covering rows and seat rows. The crews' columns are followed by a slack for each leg."""
    matrices = [as_matrix(block.problem, block.columns).tocsr() for block in blocks]
    covers = sparse.block_diag([matrix[block.legs] for matrix, block in zip(matrices, blocks, strict=True)])
    takes = [matrix[len(block.problem.seats) + limited] for matrix, block in zip(matrices, blocks, strict=True)]
    rows = covers.shape[0]
    # Dearer than a long chain of changes, so that covering a leg comes first.
    penalty = 10 * max(block.problem.uncovered_cost for block in blocks)
    costs = np.concatenate([*(block.columns.costs for block in blocks), np.full(rows, penalty)])
    slack = sparse.csr_array((len(limited), rows))
    return (
        costs,
        sparse.hstack([covers, sparse.eye_array(rows)], format="csr"),
        sparse.hstack([*takes, slack], format="csr"),
    )
