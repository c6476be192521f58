"""The operators of the hybrid covering GA. Covers are ascending arrays of the whole problem's columns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from crewplan.optimize.cover.incidence import times_covered
from crewplan.optimize.cover.lagrangian.cost_steps import least_gain
from crewplan.optimize.cover.lagrangian.row_weighting import search_below
from crewplan.optimize.cover.lagrangian.volume import LagrangianRelaxation, Subproblem, cheapest_by_row, relax
from crewplan.optimize.cover.partitioning.regions import linked_region
from crewplan.optimize.cover.problem import Floats, Indices

REGION_COLUMNS = (40, 200)  # columns that a mutation frees: enough to rearrange, few enough to solve quickly
REGION_SHARES = (0.4, 0.9)  # the same as a share, for a small cover
CORE_WIDTHS = (5, 8, 12, 20, 30)  # columns per row for the local search; drawn at random, as no width suits all
WORK_PER_ENTRY = 4_000  # entries visited by local search per nonzero of its core, so effort follows size
MAX_WORK = 1e8  # entries visited: bounds the time that one offspring takes
DIVE_SHARE = 0.12  # of the columns still needed, fixed at each step, so that a dive takes few steps
CROSSOVER_CORE_WIDTH = 3  # columns per row: narrow, since the parents supply most of the core
REFINEMENT_CHANCE = 0.5  # of freeing scattered columns, not a linked region: each finds what the other misses
MIN_GAP_SHARE = 0.01  # of a column's cost, added to its part of the gap so that any column can be freed

# Rounds of the volume algorithm. Few are needed, since each run starts from good multipliers.
REBUILD_ROUNDS = 10
CROSSOVER_ROUNDS = 8
DIVE_ROUNDS = 4
WARM_STEP_SIZE = 0.002  # share of the multipliers' sum: short, for the same reason

# Ranges of random factors, so that offspring of one parent differ.
DUAL_NOISE = (0.97, 1.03)
PRIMAL_NOISE = (0.8, 1)

# Thresholds on a column's primal estimate, from 0 to 1, during a dive.
SUPPORT_FROM = 0.02  # it joins the local search's core
OVERLAP_FROM = 0.5  # it may be fixed although it over-covers a row
INTEGRAL_FROM = 0.95  # it counts as 1, and so lengthens the step


@dataclass(frozen=True, eq=False)
class CoverOperators:
    """Construction, mutation and crossover, guided by the root Lagrangian multipliers."""

    whole: Subproblem
    promising: Indices  # the columns that offspring are built from, besides their parents'
    duals: Floats
    step: float
    is_over: Callable[[], bool]

    def cost(self, cover: Indices) -> float:
        return float(self.whole.costs[cover].sum())

    def construct(self, rng: np.random.Generator) -> Indices:
        """Construct a cover with no parent, by a dive and local search."""
        return self._rebuild(self.whole.with_columns(self.promising), rng)

    def mutate(self, parent: Indices, rng: np.random.Generator) -> Indices:
        """Free a region, re-optimise its multipliers and cover its rows again. The result may cost more."""
        smallest, largest = np.minimum(REGION_COLUMNS, np.multiply(REGION_SHARES, len(parent)))
        freed = self.region(parent, int(rng.uniform(smallest, largest)) + 1, rng)
        kept = np.setdiff1d(parent, freed)
        part = self._residual(kept, np.union1d(self.promising, freed))
        return np.union1d(kept, self._rebuild(part, rng))

    def cross(self, first: Indices, second: Indices, rng: np.random.Generator) -> Indices:
        """Keep what the parents share, and search their union and columns of low reduced cost for the rest."""
        child, shared = self.merge(first, second), np.intersect1d(first, second)
        union = np.setxor1d(first, second)
        part = self._residual(shared, np.union1d(self.promising, union))
        if not len(part.rows):
            return shared
        relaxed = self._relax(part, self.duals[part.rows], CROSSOVER_ROUNDS, rng)
        return np.union1d(
            shared, self._local_search(part, relaxed, np.setdiff1d(child, shared), union, CROSSOVER_CORE_WIDTH, rng)
        )

    def merge(self, first: Indices, second: Indices) -> Indices:
        """In each independent part where two covers differ, take the cheaper side, and the first's on a tie."""
        shared, differing = np.intersect1d(first, second), np.setxor1d(first, second)
        links = self.whole.ones[:, differing][np.flatnonzero(times_covered(self.whole.ones, shared) == 0)]
        parts = connected_components(sparse.block_array([[None, links.T], [links, None]]), directed=False)[1]
        parts, is_first = parts[: len(differing)], np.isin(differing, first)
        first_excess = np.bincount(parts, np.where(is_first, 1, -1) * self.whole.costs[differing])
        return np.union1d(shared, differing[is_first == (first_excess[parts] <= 0)])

    def region(self, cover: Indices, size: int, rng: np.random.Generator) -> Indices:
        """Choose columns of the cover to free, favouring those that add most to the duality gap."""
        chosen = self.whole.ones[:, cover]
        dual_values = chosen.T @ (self.duals / np.maximum(times_covered(self.whole.ones, cover), 1))
        gaps = np.maximum(self.whole.costs[cover] - dual_values, 0) + MIN_GAP_SHARE * self.whole.costs[cover]
        if rng.random() < REFINEMENT_CHANCE and len(cover) <= REGION_COLUMNS[1] * 2:
            # Caprara, Fischetti and Toth's refinement: free the columns that add most to the gap, wherever they are.
            return cover[np.argsort(-(gaps + gaps.mean()) * rng.exponential(size=len(cover)))[:size]]
        first = int(rng.choice(len(cover), p=gaps / gaps.sum()))
        return cover[linked_region(chosen, self.whole.ones[:, self.promising], first, size, rng)]

    def _residual(self, kept: Indices, columns: Indices) -> Subproblem:
        """The subproblem of the rows that `kept` leaves uncovered, over these columns."""
        return self.whole.with_columns(columns).with_rows(np.flatnonzero(times_covered(self.whole.ones, kept) == 0))

    def _relax(self, part: Subproblem, duals: Floats, rounds: int, rng: np.random.Generator) -> LagrangianRelaxation:
        return relax(part, duals * rng.uniform(*DUAL_NOISE, len(duals)), rounds, WARM_STEP_SIZE, self.is_over)

    def _rebuild(self, part: Subproblem, rng: np.random.Generator) -> Indices:
        if not len(part.rows):
            return part.columns
        relaxed = self._relax(part, self.duals[part.rows], REBUILD_ROUNDS, rng)
        cover, support = self._dive(part, relaxed, rng)
        return self._local_search(part, relaxed, cover, support, int(rng.choice(CORE_WIDTHS)), rng)

    def _dive(
        self, part: Subproblem, relaxed: LagrangianRelaxation, rng: np.random.Generator
    ) -> tuple[Indices, Indices]:
        """Fix the columns of largest primal estimate and re-optimise the multipliers, until all is covered.

        Returns the cover, and every column with a positive primal estimate on the way.
        """
        fixed, support = [], []
        while True:
            primal = relaxed.primal * rng.uniform(*PRIMAL_NOISE, len(part.costs))
            if self.is_over() or not primal.any():
                fixed.append(part.columns[cheapest_by_row(part, relaxed.reduced_costs, 1)])
                break
            support.append(part.columns[primal > SUPPORT_FROM])
            count = max(int(DIVE_SHARE * primal.sum()), int((relaxed.primal > INTEGRAL_FROM).sum()) // 2, 1)
            is_open = np.ones(len(part.rows), dtype=np.bool_)
            for column in np.argsort(-primal)[:count]:
                rows = part.ones.indices[part.ones.indptr[column] : part.ones.indptr[column + 1]]
                if is_open[rows].all() or (is_open[rows].any() and primal[column] > OVERLAP_FROM):
                    is_open[rows] = False
                    fixed.append(part.columns[[column]])
            if not is_open.any():
                break
            part = part.with_rows(np.flatnonzero(is_open))
            relaxed = relax(part, relaxed.duals[is_open], DIVE_ROUNDS, WARM_STEP_SIZE, self.is_over)
        return np.unique(np.concatenate(fixed)), np.unique(np.concatenate(fixed + support))

    def _local_search(
        self,
        part: Subproblem,
        relaxed: LagrangianRelaxation,
        cover: Indices,
        also: Indices,
        width: int,
        rng: np.random.Generator,
    ) -> Indices:
        """Improve a cover of the part by local search, among the columns of least reduced cost and `also`."""
        cost = self.cost(cover)
        gain = least_gain(cost, self.step)
        if cost - gain < relaxed.bound or self.is_over():
            return cover
        in_core = np.isin(part.columns, also)
        in_core[cheapest_by_row(part, relaxed.reduced_costs, width)] = True
        in_core &= relaxed.reduced_costs <= cost - gain - relaxed.bound
        core = part.with_columns(np.flatnonzero(in_core | np.isin(part.columns, cover)))
        work = min(WORK_PER_ENTRY * core.ones.nnz, MAX_WORK)
        start = np.flatnonzero(np.isin(core.columns, cover))
        better = search_below(core.pool, start, cost - gain, gain, relaxed.duals, work, rng, self.is_over)
        return cover if better is None else core.columns[better]
