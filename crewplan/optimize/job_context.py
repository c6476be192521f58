"""Convert a job's records to the optimiser's problem, warm start, budget and root LP."""

import time
from dataclasses import replace
from math import inf

import numpy as np

from crewplan.generate.pairings.arrays import Pairings, join
from crewplan.optimize.column_generation.columns import count_barred
from crewplan.optimize.column_generation.loop import RootRelaxation
from crewplan.optimize.column_generation.pricing import Pricer
from crewplan.optimize.frames import duty_arrays, pairing_arrays
from crewplan.optimize.methods.repair import compatible
from crewplan.optimize.problem import Plan, build_problem
from crewplan.records import (
    CrewJob,
    DutySet,
    PairingPool,
    SearchCallbacks,
)
from crewplan.settings import Settings
from crewplan.stopping import Budget, usable_cores
from crewplan.timetable import Timetable

DEFAULT_CHANGE_PENALTY = 1 / 3  # of Problem.scale


class JobContext:
    """A job as the optimiser sees it: `problem` is what is left of `whole` beside the locked pairings."""

    def __init__(
        self, timetable: Timetable, settings: Settings, job: CrewJob, duties: DutySet, callbacks: SearchCallbacks
    ) -> None:
        self.began, self.job, self.callbacks = time.monotonic(), job, callbacks
        self.threads = settings.search.threads or usable_cores()
        self.whole = build_problem(timetable, settings, job.crew, duty_arrays(duties.duties), job.seats_left)
        self.locked = pairing_arrays(self.whole, job.locked)
        is_closed = timetable.legs["leg_id"].is_in(list(timetable.earlier)).to_numpy()
        if job.closed_before is not None:
            is_closed = is_closed | (self.whole.network.legs["report"] < job.closed_before)
        self.problem = self.whole.without(self.locked, is_closed)
        if job.change_penalty != 0 and job.warm_start.height:
            penalty = DEFAULT_CHANGE_PENALTY * self.whole.scale if job.change_penalty is None else job.change_penalty
            previous_pairings = pairing_arrays(self.whole, job.warm_start).keys.copy()
            self.problem = replace(self.problem, previous_pairings=previous_pairings, change_penalty=penalty)
        start = job.warm_start if job.resumed is None else job.resumed
        self.warm_start = compatible(self.problem, pairing_arrays(self.problem, start))

    def budget(self, seconds_used: float = 0) -> Budget:
        """The job's budget, less the seconds that an earlier stage used."""
        stop = self.job.stop
        deadline = inf if stop.seconds is None else self.began + stop.seconds - seconds_used
        return Budget(deadline, stop.iterations, self.threads, self.callbacks)

    def root(self, pool: PairingPool) -> RootRelaxation:
        """Rebuild the root LP from a stored pool, at this job's rates and without the pairings that it cannot use."""
        problem, legs = self.problem, len(self.problem.seats)
        pairings, primal = pairing_arrays(problem, pool.pairings), pool.pairings["share"].to_numpy()
        is_usable = np.isfinite(pairings.costs) & (
            count_barred(pairings, Pricer(problem, problem.to_operate).leg_costs) == 0
        )
        duals = np.concatenate([problem.initial_duals, np.zeros(problem.row_count - legs)])
        then = float(pool.pairings["cost"].to_numpy()[is_usable] @ primal[is_usable])
        ratio = float(pairings.costs[is_usable] @ primal[is_usable]) / then if then > 0 else 1.0
        numbers = pool.prices["leg"].to_numpy()
        duals[numbers] = ratio * pool.prices["price"].to_numpy()
        duals[legs + numbers] = -ratio * pool.prices["seat_price"].to_numpy()
        return RootRelaxation(pairings.take(is_usable), primal[is_usable], duals, pool.lp_value, pool.is_complete)

    def finished(self, pairings: Pairings) -> Plan:
        """The final plan: these pairings and the locked ones, in order of report and at true cost."""
        pairings = join([self.locked, pairings])
        pairings = self.whole.evaluate(pairings, pairings.facts["origin"])
        return self.whole.plan(pairings.take(np.lexsort((pairings.keys, pairings.legs[pairings.starts[:-1]]))))

    def true_cost(self, plan: Plan) -> float:
        """A plan's cost with the locked pairings, and without the discount for keeping previous pairings."""
        bonus = self.problem.change_penalty * np.isin(plan.pairings.keys, self.problem.previous_pairings).sum()
        return float(plan.cost + bonus + self.locked.costs.sum())
