"""A method's input, and the guidance that the genetic operators take from the root LP."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from crewplan.generate.network.records import DAY, Array
from crewplan.generate.pairings.arrays import Pairings
from crewplan.optimize.column_generation.augmented_lagrangian import reduced_costs
from crewplan.optimize.column_generation.columns import as_columns
from crewplan.optimize.column_generation.loop import RootRelaxation
from crewplan.optimize.column_generation.pricing import Pricer
from crewplan.optimize.column_generation.restricted_master import RestrictedMaster
from crewplan.optimize.problem import Plan, Problem
from crewplan.settings import SearchOptions
from crewplan.stopping import Budget


@dataclass(frozen=True, eq=False)
class LpGuide:
    """The root LP's primal values and duals, in the forms that the genetic operators use."""

    problem: Problem
    root: RootRelaxation

    @cached_property
    def is_reachable(self) -> Array:
        """Whether some known pairing operates each leg."""
        return self.problem.count_by_leg(self.root.pool.operated) > 0

    @cached_property
    def legs(self) -> int:
        """The number of reachable legs."""
        return int(self.is_reachable.sum())

    @cached_property
    def lp_coverage(self) -> Array:
        """Each leg's coverage in the root LP, from 0 to 1. Below 1 where seat or base rows prevent full cover."""
        pool = self.root.pool
        covered = np.bincount(pool.operated, self.root.primal[pool.owners][~pool.deadheads], len(self.is_reachable))
        is_lost = self.root.duals[: len(covered)] > 0.5 * self.problem.uncovered_cost
        return np.where(is_lost, np.minimum(covered, 1), 1) * self.is_reachable

    def is_whole(self, pairings: Pairings) -> bool:
        """Whether a plan covers as many legs as the root LP does."""
        return len(pairings.operated) > self.lp_coverage.sum() - 0.9

    @cached_property
    def _by_report(self) -> tuple[Array, Array]:
        order = np.argsort(self.root.pool.facts["report"], kind="stable")
        return order, self.root.pool.facts["report"][order]

    @cached_property
    def affinity(self) -> sparse.csr_array:
        """A matrix of legs by the root LP's positive columns. Times its transpose, it says how related two legs are."""
        used = self.root.pool.take(self.root.primal > 0.01)
        weights = np.sqrt(self.root.primal[self.root.primal > 0.01])[used.owners]
        return sparse.csr_array((weights, (used.legs, used.owners)), shape=(len(self.problem.seats), used.size))

    def clipped_reduced_costs(self, pairings: Pairings) -> Array:
        """Reduced costs at the root duals, clipped to [0, 5 * Problem.scale]. Mutation draws its centre by them."""
        return np.clip(reduced_costs(as_columns(self.problem, pairings), self.root.duals), 0, 5 * self.problem.scale)

    def missing(self, pairings: Pairings) -> Array:
        """Mask of the reachable legs that the pairings do not operate."""
        return self.is_reachable & (self.problem.count_by_leg(pairings.operated) == 0)

    def relaxation(
        self, kept: Pairings, freed: Pairings, is_open: Array, rng: np.random.Generator, origin: int
    ) -> RestrictedMaster:
        """The restricted master of a neighbourhood: the freed pairings' legs and the open ones, with `kept` fixed.

        It is warm-started from the root's duals and columns.
        """
        times, longest = self.problem.network.legs["departure"][is_open], self.problem.longest_pairing
        earliest = np.concatenate([times - longest, freed.facts["report"] - DAY]).min()
        latest = np.concatenate([times + longest, freed.facts["release"] + DAY]).max()
        span, is_open = (int(earliest), int(latest)), is_open | (self.problem.count_by_leg(freed.operated) > 0)
        lp = RestrictedMaster(Pricer(self.problem, is_open, span), self.root.duals, rng, origin)
        lp.fix(kept)
        order, reports = self._by_report
        near = order[slice(*np.searchsorted(reports, span))]
        lp.add(self.root.pool.take(near), self.root.primal[near])
        lp.add(freed)
        return lp


@dataclass(frozen=True, eq=False)
class MethodInput:
    """The input of a method, which returns its best `Plan`."""

    guide: LpGuide
    warm_start: Pairings  # legal and within every limit, but perhaps not whole; often empty
    is_following: bool  # the warm start is an earlier rank's finished plan
    options: SearchOptions
    seed: int
    budget: Budget
    record: Callable[[int, Plan, str], None]  # for each new best plan: generation, plan, the step that found it
