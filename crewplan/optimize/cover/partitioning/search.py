"""The `hybrid` method for set partitioning: branch and bound on cores and regions that LP prices pick."""

import math
import threading
from collections import deque
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from crewplan.highs import NO_HEURISTICS, BinaryResult, solve_binary
from crewplan.optimize.cover.ga.fitness import Individual
from crewplan.optimize.cover.incidence import times_covered, zero_one
from crewplan.optimize.cover.incumbent import Incumbent
from crewplan.optimize.cover.lagrangian.cost_steps import cost_step, least_gain, round_up
from crewplan.optimize.cover.partitioning.regions import linked_region
from crewplan.optimize.cover.partitioning.sifting import distinct_columns, sift
from crewplan.optimize.cover.problem import CoverProblem, CoverResult, CoverSearch, Indices

FIRST_CORE_PER_ROW = 3
MIN_CORE = 300
CORE_GROWTH = 1.6
FIRST_GAP = 0.02  # the first partition only has to be fair
QUICK_NODES = 50
NODES_WITHOUT_TIME_LIMIT = 10_000  # for each core, once there is a partition
REGION_SHARES = (0.4, 0.5, 0.6)  # of a partition's columns; the next is tried when one gains nothing
REGION_SCALE = 200  # the shares are of at most this many columns
REGION_MOST_CANDIDATES = 4_000
# Neither follows the thread count, so neither does the result.
CORES_UNDER_WAY = 2
REGIONS_AT_ONCE = 4


class Attempt(NamedTuple):
    """Branch and bound on the `size` columns of least reduced cost, and those of the best partition."""

    size: int
    columns: Indices
    outcome: Future[BinaryResult]


class Cancel(threading.Event):
    """Reads as set also when the caller's interrupt is."""

    def __init__(self, interrupt: threading.Event) -> None:
        super().__init__()
        self.interrupt = interrupt

    def is_set(self) -> bool:
        return super().is_set() or self.interrupt.is_set()


def hybrid_partition(problem: CoverProblem, search: CoverSearch, workers: Executor) -> CoverResult:
    incumbent = Incumbent(search)
    partitioner = Partitioner(problem, incumbent, workers)
    partitioner.grow_cores()
    if incumbent.best is not None:
        partitioner.improve_regions()
        partitioner.grow_cores()
    return incumbent.result(is_partition=True)


class Partitioner:
    def __init__(self, problem: CoverProblem, incumbent: Incumbent, workers: Executor) -> None:
        self.incumbent, self.workers = incumbent, workers
        self.rng = np.random.default_rng(incumbent.search.seed)
        self.costs, self.ones = np.asarray(problem.costs, dtype=np.float64), zero_one(problem.matrix)
        self.step, self.num_rows = cost_step(self.costs), self.ones.shape[0]
        self.lp_values = np.zeros(len(self.costs))
        columns = distinct_columns(self.costs, self.ones)
        prices, self.lp_values[columns] = sift(self.costs[columns], self.ones[:, columns], incumbent)
        reduced_costs = (self.costs - self.ones.T @ prices)[columns]
        # This holds for any prices, and so also when the LP was cut short.
        bound = float(prices.sum() + np.minimum(reduced_costs, 0).sum())
        ranking = np.lexsort((-self.lp_values[columns], np.maximum(reduced_costs, 0)))
        # A partition with the column order[k] costs at least floors[k].
        self.order, self.floors = columns[ranking], bound + np.maximum(reduced_costs[ranking], 0)
        self.first_size = max(FIRST_CORE_PER_ROW * self.num_rows, MIN_CORE)
        is_infeasible = bound > 1.5 * self.num_rows * self.costs.max() + 0.5
        incumbent.prove(math.inf if is_infeasible else round_up(bound, self.step))

    def grow_cores(self) -> None:
        """With no partition yet, go on until there is one. With one, go on until it is proven optimal.

        Results are taken in the order of starting, so that each attempt always starts from the same partition.
        """
        incumbent, is_first = self.incumbent, self.incumbent.best is None
        cancel, size = Cancel(incumbent.search.interrupt), 0
        under_way: deque[Attempt] = deque()
        try:
            while self._lacks_partition() if is_first else incumbent.next_generation():
                while len(under_way) < CORES_UNDER_WAY and size < (useful := self._num_useful()):
                    size = max(int(size * CORE_GROWTH), self.first_size)
                    size = useful if size * 1.2 > useful else size
                    under_way.append(self._start(size, cancel))
                if not under_way:
                    break
                if is_first:
                    self.first_size = under_way[0].size
                self._finish(under_way.popleft())
            while under_way and incumbent.seconds_left <= 0:
                self._finish(under_way.popleft())
        finally:
            cancel.set()

    def improve_regions(self) -> None:
        """Free some of the best partition's columns and partition their rows again, in ever larger regions."""
        incumbent = self.incumbent
        for share in REGION_SHARES:
            while (parent := incumbent.best) is not None and incumbent.next_generation():
                size = math.ceil(share * min(len(parent.columns), REGION_SCALE))
                solve = partial(self._solve_region, parent.columns, size)
                for child in list(self.workers.map(solve, self.rng.spawn(REGIONS_AT_ONCE))):
                    self._offer(child)
                if incumbent.best is parent:
                    break

    def _solve_region(self, parent: Indices, size: int, rng: np.random.Generator) -> Indices:
        if self.incumbent.seconds_left <= 0:
            return parent
        if rng.random() < 0.5:  # the columns that the LP likes least
            freed = parent[np.argsort(self.lp_values[parent] + 0.7 * rng.random(len(parent)))[:size]]
        else:
            bridges, first = self.ones[:, self.order[: 2 * self.num_rows]], int(rng.integers(len(parent)))
            freed = parent[linked_region(self.ones[:, parent], bridges, first, size, rng)]
        kept = np.setdiff1d(parent, freed)
        is_taken, useful = times_covered(self.ones, kept), self.order[: self._num_useful()]
        columns = np.union1d(useful[(self.ones.T @ is_taken)[useful] == 0][:REGION_MOST_CANDIDATES], freed)
        solved = solve_binary(
            self.costs[columns],
            self.ones[:, columns][np.flatnonzero(is_taken == 0)],
            1,
            1,
            start=np.isin(columns, freed),
            seconds=self.incumbent.seconds_left,
            nodes=QUICK_NODES,
            interrupt=self.incumbent.search.interrupt,
            options={**NO_HEURISTICS, "mip_pscost_minreliable": 0},
        )
        return parent if solved.values is None else np.union1d(kept, columns[solved.values > 0.5])

    def _lacks_partition(self) -> bool:
        return self.incumbent.best is None and self.incumbent.bound != math.inf and self.incumbent.seconds_left > 0

    def _num_useful(self) -> int:
        """How many columns reduced-cost fixing leaves."""
        if self.incumbent.best is None:
            return len(self.order)
        cost = self.incumbent.best.cost
        return int(np.searchsorted(self.floors, cost - least_gain(cost, self.step), side="right"))

    def _start(self, size: int, cancel: Cancel) -> Attempt:
        incumbent, columns = self.incumbent, np.sort(self.order[:size])
        limits: dict[str, Any]
        if incumbent.best is None:
            limits = {"gap": FIRST_GAP, "nodes": QUICK_NODES if size < len(self.order) else None}
        else:
            columns = np.union1d(columns, incumbent.best.columns)
            nodes = NODES_WITHOUT_TIME_LIMIT if incumbent.search.seconds is None else None
            limits = {"start": np.isin(columns, incumbent.best.columns), "nodes": nodes}
        limits |= {"seed": incumbent.search.seed, "interrupt": cancel, "options": {"mip_pscost_minreliable": 1}}
        solve = partial(solve_binary, self.costs[columns], self.ones[:, columns], 1, 1, **limits)
        return Attempt(size, columns, self.workers.submit(lambda: solve(seconds=incumbent.seconds_left)))

    def _finish(self, attempt: Attempt) -> None:
        solved = attempt.outcome.result()
        if solved.values is not None:
            self._offer(attempt.columns[solved.values > 0.5])
        # HiGHS calls a gap of a millionth closed.
        inside = solved.cost if solved.is_optimal and solved.cost - solved.bound <= 1e-6 else solved.bound
        outside = float(self.floors[attempt.size]) if attempt.size < len(self.floors) else math.inf
        self.incumbent.prove(round_up(min(inside, outside), self.step))

    def _offer(self, columns: Indices) -> None:
        cost = float(self.costs[columns].sum())
        self.incumbent.offer(Individual(columns, cost, cost))
