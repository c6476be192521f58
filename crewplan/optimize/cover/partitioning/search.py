"""The `hybrid` method for set partitioning: branch and bound on cores and regions chosen by reduced cost."""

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

FIRST_CORE_PER_ROW = 3  # columns per row: a small core is solved quickly, and often holds a partition
MIN_CORE = 300  # columns: a smaller core saves no time
CORE_GROWTH = 1.6  # factor from one core to the next, so that few solves reach any size
FIRST_GAP = 0.02  # relative: the first partition only has to be fair
QUICK_NODES = 50  # for a region or a first core, where trying another beats searching on
NODES_WITHOUT_TIME_LIMIT = 10_000  # for each core, once there is a partition
REGION_SHARES = (0.4, 0.5, 0.6)  # of a partition's columns; the next is tried when one gains nothing
REGION_SCALE = 200  # the shares are of at most this many columns
REGION_MAX_CANDIDATES = 4_000  # columns in a region's MIP, to keep it quick
LP_REGION_CHANCE = 0.5  # of freeing by LP value, not a linked region: each finds what the other misses
LP_VALUE_NOISE = 0.7  # the most added at random to an LP value, so that regions differ
BRIDGES_PER_ROW = 2  # columns of least reduced cost that link a region: those likely to enter
LAST_CORE_STRETCH = 1.2  # factor: a core this near to all useful columns takes them all, and saves a solve
CLOSED_GAP = 1e-6  # in cost: HiGHS calls such a gap closed
INFEASIBLE_FACTOR, INFEASIBLE_MARGIN = 1.5, 0.5  # times, and cost above, the most that a partition can cost
# Solves that run side by side. Neither follows the thread count, so neither does the result.
CORES_UNDER_WAY = 2
REGIONS_AT_ONCE = 4


class Attempt(NamedTuple):
    """Branch and bound on the `size` columns of least reduced cost, and those of the best partition."""

    size: int
    columns: Indices
    outcome: Future[BinaryResult]


class Cancel(threading.Event):
    """An event that also reads as set when the caller's interrupt is."""

    def __init__(self, interrupt: threading.Event) -> None:
        super().__init__()
        self.interrupt = interrupt

    def is_set(self) -> bool:
        return super().is_set() or self.interrupt.is_set()


def hybrid_partition(problem: CoverProblem, search: CoverSearch, workers: Executor) -> CoverResult:
    """Find a partition, improve it by large neighbourhood search, then try to prove it optimal."""
    incumbent = Incumbent(search)
    partitioner = Partitioner(problem, incumbent, workers)
    partitioner.grow_cores()
    if incumbent.best is not None:
        partitioner.improve_regions()
        partitioner.grow_cores()
    return incumbent.result(is_partition=True)


class Partitioner:
    """One partitioning search, with its columns ranked by reduced cost at the LP duals."""

    def __init__(self, problem: CoverProblem, incumbent: Incumbent, workers: Executor) -> None:
        self.incumbent, self.workers = incumbent, workers
        self.rng = np.random.default_rng(incumbent.search.seed)
        self.costs, self.ones = np.asarray(problem.costs, dtype=np.float64), zero_one(problem.matrix)
        self.step, self.num_rows = cost_step(self.costs), self.ones.shape[0]
        self.lp_values = np.zeros(len(self.costs))
        columns = distinct_columns(self.costs, self.ones)
        duals, self.lp_values[columns] = sift(self.costs[columns], self.ones[:, columns], incumbent)
        reduced_costs = (self.costs - self.ones.T @ duals)[columns]
        # This holds for any duals, and so also when the LP was cut short.
        bound = float(duals.sum() + np.minimum(reduced_costs, 0).sum())
        ranking = np.lexsort((-self.lp_values[columns], np.maximum(reduced_costs, 0)))
        # A partition with the column order[k] costs at least column_bounds[k].
        self.order, self.column_bounds = columns[ranking], bound + np.maximum(reduced_costs[ranking], 0)
        self.first_size = max(FIRST_CORE_PER_ROW * self.num_rows, MIN_CORE)
        # No partition costs more than the costliest column for each row. The margin is for rounding.
        is_infeasible = bound > INFEASIBLE_FACTOR * self.num_rows * self.costs.max() + INFEASIBLE_MARGIN
        incumbent.prove(math.inf if is_infeasible else round_up(bound, self.step))

    def grow_cores(self) -> None:
        """Solve ever larger cores until there is a partition or, given one, until it is proven optimal.

        Results are taken in the order of starting, so that each attempt always starts from the same partition.
        """
        incumbent, is_first = self.incumbent, self.incumbent.best is None
        cancel, size = Cancel(incumbent.search.interrupt), 0
        under_way: deque[Attempt] = deque()
        try:
            while self._lacks_partition() if is_first else incumbent.next_generation():
                while len(under_way) < CORES_UNDER_WAY and size < (useful := self._num_useful()):
                    size = max(int(size * CORE_GROWTH), self.first_size)
                    size = useful if size * LAST_CORE_STRETCH > useful else size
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
        if rng.random() < LP_REGION_CHANCE:  # the columns of least LP value
            freed = parent[np.argsort(self.lp_values[parent] + LP_VALUE_NOISE * rng.random(len(parent)))[:size]]
        else:
            bridges, first = self.ones[:, self.order[: BRIDGES_PER_ROW * self.num_rows]], int(rng.integers(len(parent)))
            freed = parent[linked_region(self.ones[:, parent], bridges, first, size, rng)]
        kept = np.setdiff1d(parent, freed)
        is_taken, useful = times_covered(self.ones, kept), self.order[: self._num_useful()]
        columns = np.union1d(useful[(self.ones.T @ is_taken)[useful] == 0][:REGION_MAX_CANDIDATES], freed)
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
        return int(np.searchsorted(self.column_bounds, cost - least_gain(cost, self.step), side="right"))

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
        inside = solved.cost if solved.is_optimal and solved.cost - solved.bound <= CLOSED_GAP else solved.bound
        outside = float(self.column_bounds[attempt.size]) if attempt.size < len(self.column_bounds) else math.inf
        self.incumbent.prove(round_up(min(inside, outside), self.step))

    def _offer(self, columns: Indices) -> None:
        cost = float(self.costs[columns].sum())
        self.incumbent.offer(Individual(columns, cost, cost))
