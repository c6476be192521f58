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

REGION_COLUMNS = (40, 200)  # how many of a cover's columns a mutation frees
REGION_SHARES = (0.4, 0.9)  # the same as a share, for a small cover
CORE_WIDTHS = (5, 8, 12, 20, 30)  # columns a row for the local search
WORK_PER_ENTRY = 4_000  # of local search, for each entry of its core
MAX_WORK = 1e8
DIVE_SHARE = 0.12  # of the columns still needed, fixed at each step


@dataclass(frozen=True, eq=False)
class CoverOperators:
    whole: Subproblem
    promising: Indices  # the columns that children are built from, besides their parents'
    prices: Floats
    step: float
    is_over: Callable[[], bool]

    def cost(self, cover: Indices) -> float:
        return float(self.whole.costs[cover].sum())

    def found(self, rng: np.random.Generator) -> Indices:
        """A cover with no parent."""
        return self._rebuild(self.whole.with_columns(self.promising), rng)

    def mutate(self, parent: Indices, rng: np.random.Generator) -> Indices:
        """Free a region, price its rows afresh and cover them again. The child may be dearer than its parent."""
        smallest, largest = np.minimum(REGION_COLUMNS, np.multiply(REGION_SHARES, len(parent)))
        freed = self.region(parent, int(rng.uniform(smallest, largest)) + 1, rng)
        kept = np.setdiff1d(parent, freed)
        part = self._left_by(kept, np.union1d(self.promising, freed))
        return np.union1d(kept, self._rebuild(part, rng))

    def cross(self, first: Indices, second: Indices, rng: np.random.Generator) -> Indices:
        """Keep what the parents share, and search their union, with the best priced columns, for the rest."""
        child, shared = self.merge(first, second), np.intersect1d(first, second)
        union = np.setxor1d(first, second)
        part = self._left_by(shared, np.union1d(self.promising, union))
        if not len(part.rows):
            return shared
        relaxed = self._relax(part, self.prices[part.rows], 8, rng)
        return np.union1d(shared, self._polish(part, relaxed, np.setdiff1d(child, shared), union, 3, rng))

    def merge(self, first: Indices, second: Indices) -> Indices:
        """In each independent part where two covers differ, take the cheaper side, and the first's on a tie."""
        shared, differing = np.intersect1d(first, second), np.setxor1d(first, second)
        links = self.whole.ones[:, differing][np.flatnonzero(times_covered(self.whole.ones, shared) == 0)]
        parts = connected_components(sparse.block_array([[None, links.T], [links, None]]), directed=False)[1]
        parts, is_first = parts[: len(differing)], np.isin(differing, first)
        first_excess = np.bincount(parts, np.where(is_first, 1, -1) * self.whole.costs[differing])
        return np.union1d(shared, differing[is_first == (first_excess[parts] <= 0)])

    def region(self, cover: Indices, size: int, rng: np.random.Generator) -> Indices:
        """Columns of the cover that promising columns link to one that wastes much at the current prices."""
        chosen = self.whole.ones[:, cover]
        earned = chosen.T @ (self.prices / np.maximum(times_covered(self.whole.ones, cover), 1))
        waste = np.maximum(self.whole.costs[cover] - earned, 0) + 0.01 * self.whole.costs[cover]
        if rng.random() < 0.5 and len(cover) <= REGION_COLUMNS[1] * 2:
            # Caprara, Fischetti and Toth's refinement: free the most wasteful, wherever they are.
            return cover[np.argsort(-(waste + waste.mean()) * rng.exponential(size=len(cover)))[:size]]
        first = int(rng.choice(len(cover), p=waste / waste.sum()))
        return cover[linked_region(chosen, self.whole.ones[:, self.promising], first, size, rng)]

    def _left_by(self, kept: Indices, columns: Indices) -> Subproblem:
        return self.whole.with_columns(columns).with_rows(np.flatnonzero(times_covered(self.whole.ones, kept) == 0))

    def _relax(self, part: Subproblem, prices: Floats, rounds: int, rng: np.random.Generator) -> LagrangianRelaxation:
        return relax(part, prices * rng.uniform(0.97, 1.03, len(prices)), rounds, 0.002, self.is_over)

    def _rebuild(self, part: Subproblem, rng: np.random.Generator) -> Indices:
        if not len(part.rows):
            return part.columns
        relaxed = self._relax(part, self.prices[part.rows], 10, rng)
        cover, met = self._dive(part, relaxed, rng)
        return self._polish(part, relaxed, cover, met, int(rng.choice(CORE_WIDTHS)), rng)

    def _dive(
        self, part: Subproblem, relaxed: LagrangianRelaxation, rng: np.random.Generator
    ) -> tuple[Indices, Indices]:
        """Fix the columns with the largest shares and price the rest again, until all is covered.

        Returns the cover, and every column that had a share on the way.
        """
        fixed, met = [], []
        while True:
            shares = relaxed.shares * rng.uniform(0.8, 1, len(part.costs))
            if self.is_over() or not shares.any():
                fixed.append(part.columns[cheapest_by_row(part, relaxed.reduced_costs, 1)])
                break
            met.append(part.columns[shares > 0.02])
            count = max(int(DIVE_SHARE * shares.sum()), int((relaxed.shares > 0.95).sum()) // 2, 1)
            is_open = np.ones(len(part.rows), dtype=np.bool_)
            for column in np.argsort(-shares)[:count]:
                rows = part.ones.indices[part.ones.indptr[column] : part.ones.indptr[column + 1]]
                if is_open[rows].all() or (is_open[rows].any() and shares[column] > 0.5):
                    is_open[rows] = False
                    fixed.append(part.columns[[column]])
            if not is_open.any():
                break
            part = part.with_rows(np.flatnonzero(is_open))
            relaxed = relax(part, relaxed.prices[is_open], 4, 0.002, self.is_over)
        return np.unique(np.concatenate(fixed)), np.unique(np.concatenate(fixed + met))

    def _polish(
        self,
        part: Subproblem,
        relaxed: LagrangianRelaxation,
        cover: Indices,
        also: Indices,
        width: int,
        rng: np.random.Generator,
    ) -> Indices:
        """Local search from a cover of the part, among the best priced columns and `also`."""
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
        better = search_below(core.pool, start, cost - gain, gain, relaxed.prices, work, rng, self.is_over)
        return cover if better is None else core.columns[better]
