"""The `hybrid` method for set covering: a GA whose operators follow Lagrangian prices."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial

import numpy as np

from crewplan.highs import NO_HEURISTICS, BinaryResult, solve_binary
from crewplan.optimize.cover.ga.fitness import Individual
from crewplan.optimize.cover.incidence import times_covered, without_redundant, zero_one
from crewplan.optimize.cover.incumbent import Incumbent
from crewplan.optimize.cover.lagrangian.cost_steps import cost_step, least_gain, round_up
from crewplan.optimize.cover.lagrangian.operators import CoverOperators
from crewplan.optimize.cover.lagrangian.volume import Subproblem, cheapest_by_row, initial_duals, relax
from crewplan.optimize.cover.problem import CoverProblem, CoverResult, CoverSearch, Indices

POPULATION = 6
OFFSPRING = 4  # children in a generation. It does not follow the thread count, so neither does the result.
PATIENCE = 25
CROSSOVER_CHANCE = 0.2
RESTART_AFTER = 8  # idle generations between newcomers
PRICING_ROUNDS = 50
PROMISING_PER_ROW = 40
# Branch and bound tries for a proof when few columns can be in a better cover and the gap is small.
PROOF_MOST_ENTRIES = 12_000
PROOF_MOST_GAP = 0.07
PROOF_ANY_GAP_ENTRIES = 2_000
PROOF_NODES = 1_000
PROOF_TIME_SHARE = 0.2

Operator = Callable[[np.random.Generator], Indices]


def hybrid_cover(problem: CoverProblem, search: CoverSearch, workers: Executor) -> CoverResult:
    incumbent = Incumbent(search, PATIENCE)
    evolution = Evolution(problem, incumbent, workers)
    if len(evolution.whole.rows):
        evolution.run()
    return incumbent.result()


class Evolution:
    def __init__(self, problem: CoverProblem, incumbent: Incumbent, workers: Executor) -> None:
        self.incumbent, self.workers = incumbent, workers
        self.rng = np.random.default_rng(incumbent.search.seed)
        self.costs, self.ones = np.asarray(problem.costs, dtype=np.float64), zero_one(problem.matrix)
        # Free columns go into every cover, which leaves a problem of positive costs.
        self.free = np.flatnonzero(self.costs == 0)
        given = Subproblem(self.costs, self.ones, np.arange(self.ones.shape[0]), np.arange(len(self.costs)))
        left = given.with_rows(np.flatnonzero(times_covered(self.ones, self.free) == 0))
        self.original_columns = left.columns
        self.whole = Subproblem(left.costs, left.ones, np.arange(len(left.rows)), np.arange(len(left.columns)))
        self.step = cost_step(self.whole.costs)
        self.best, self.best_cost = self.whole.columns, math.inf
        self.proof_tried_at = math.inf
        incumbent.prove(0.0)
        if not len(left.rows):
            self._offer(self.best)

    def run(self) -> None:
        incumbent, whole = self.incumbent, self.whole
        self.relaxed = relax(whole, initial_duals(whole), PRICING_ROUNDS, 0.01, self._is_over)
        incumbent.prove(round_up(self.relaxed.bound, self.step))
        self._offer(cheapest_by_row(whole, self.relaxed.reduced_costs, 1))
        if incumbent.is_optimal or self._is_over():
            return
        self.shortlist = cheapest_by_row(whole, self.relaxed.reduced_costs, PROMISING_PER_ROW)
        population = self._breed([self._breeder().found] * 2)
        while incumbent.next_generation():
            proof = self._start_proof()
            population = self._next_population(population)
            if proof is not None:
                self._finish_proof(*proof)

    def _next_population(self, population: list[Indices]) -> list[Indices]:
        """A child is merged into the member that it competes with, so no member ever gets worse."""
        breeder = self._breeder()
        plans = [self._plan_child(breeder, population, number) for number in range(OFFSPRING)]
        members, newcomers = list(population), []
        for (place, _), child in zip(plans, self._breed([operator for _, operator in plans]), strict=True):
            if place is None:
                newcomers.append(child)
            else:
                members[place] = breeder.merge(child, members[place])
                self._offer(members[place])
        members = sorted(members, key=breeder.cost)[: POPULATION - len(newcomers)] + newcomers
        return sorted({cover.tobytes(): cover for cover in members}.values(), key=breeder.cost)

    def _plan_child(
        self, breeder: CoverOperators, population: list[Indices], number: int
    ) -> tuple[int | None, Operator]:
        """An operator, and the place of the member that its child competes with; None for a newcomer."""
        idle = self.incumbent.idle_generations
        has_room = len(population) < POPULATION and idle > 1
        if number == 0 and (has_room or idle % RESTART_AFTER == 0):
            return None, breeder.found
        if len(population) == 1:
            return 0, partial(breeder.mutate, population[0])
        fitter, weaker = sorted(self.rng.choice(len(population), 2, replace=False).tolist())
        if self.rng.random() < CROSSOVER_CHANCE:
            return weaker, partial(breeder.cross, population[fitter], population[weaker])
        return fitter, partial(breeder.mutate, population[fitter])

    def _breed(self, operators: list[Operator]) -> list[Indices]:
        births = zip(operators, self.rng.spawn(len(operators)), strict=True)
        children = list(self.workers.map(lambda birth: self.best if self._is_over() else birth[0](birth[1]), births))
        for child in children:
            self._offer(child)
        return children

    def _breeder(self) -> CoverOperators:
        is_useful = self.relaxed.reduced_costs[self.shortlist] <= self.best_cost - self.relaxed.bound
        promising = np.union1d(self.shortlist[is_useful], self.best)
        return CoverOperators(self.whole, promising, self.relaxed.prices, self.step, self._is_over)

    def _start_proof(self) -> tuple[Subproblem, Future[BinaryResult]] | None:
        """Search exactly among the columns whose reduced cost leaves room for a better cover."""
        if self.incumbent.idle_generations < 2 or self.best_cost >= self.proof_tried_at:
            return None
        self.proof_tried_at = cost = self.best_cost
        room = cost - least_gain(cost, self.step) - self.relaxed.bound
        core = self.whole.with_columns(np.union1d(np.flatnonzero(self.relaxed.reduced_costs <= room), self.best))
        if core.ones.nnz > (PROOF_MOST_ENTRIES if room <= PROOF_MOST_GAP * cost else PROOF_ANY_GAP_ENTRIES):
            return None
        return core, self.workers.submit(
            solve_binary,
            core.costs,
            core.ones,
            1,
            math.inf,
            start=np.isin(core.columns, self.best),
            seconds=self.incumbent.seconds_left * PROOF_TIME_SHARE,
            nodes=PROOF_NODES,
            interrupt=self.incumbent.search.interrupt,
            options={**NO_HEURISTICS, "mip_pscost_minreliable": 0},
        )

    def _finish_proof(self, core: Subproblem, outcome: Future[BinaryResult]) -> None:
        solved = outcome.result()
        if solved.values is not None:
            self._offer(core.columns[solved.values > 0.5])
            self.incumbent.prove(solved.cost if solved.is_optimal else round_up(solved.bound, self.step))

    def _offer(self, cover: Indices) -> None:
        """Hand on a cover in the caller's columns, without any that it does not need."""
        cost = float(self.whole.costs[cover].sum())
        if cost >= self.best_cost:
            return
        self.best, self.best_cost = cover, cost
        columns = np.union1d(self.original_columns[cover], self.free)
        columns = without_redundant(self.costs, self.ones, columns)
        cost = float(self.costs[columns].sum())
        overcovers = int(times_covered(self.ones, columns).sum()) - self.ones.shape[0]
        self.incumbent.offer(Individual(columns, cost, cost, overcovers))

    def _is_over(self) -> bool:
        return self.incumbent.seconds_left <= 0
