"""The `hybrid` method for set covering: a GA whose operators follow Lagrangian multipliers."""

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

POPULATION = 6  # covers: few, since each offspring costs a dive and a local search
OFFSPRING = 4  # per generation. It does not follow the thread count, so neither does the result.
PATIENCE = 25  # generations without an improvement before the search stops
CROSSOVER_CHANCE = 0.2  # per offspring; the rest are mutations, which bring in new columns
RESTART_AFTER = 8  # idle generations between immigrants, which restore diversity
ROOT_ROUNDS = 50  # of the volume algorithm at the root, whose multipliers guide every operator
PROMISING_PER_ROW = 40  # columns of least reduced cost kept per row, so that wide problems stay quick
FIRST_POPULATION = 2  # covers: the fewest that can be crossed
GROW_AFTER = 1  # idle generations beyond which immigrants fill the population
ROOT_STEP_SIZE = 0.01  # share of the multipliers' sum: long, since the first multipliers are rough

# Branch and bound tries for a proof when few columns can be in a better cover and the gap is small.
PROOF_MAX_ENTRIES = 12_000  # nonzeros
PROOF_MAX_GAP = 0.07  # share of the incumbent's cost
PROOF_ANY_GAP_ENTRIES = 2_000  # nonzeros: a core this small is tried whatever the gap
PROOF_NODES = 1_000  # a generation waits for its proof, so it must be short
PROOF_TIME_SHARE = 0.2  # of the time left, for the same reason
PROOF_AFTER = 2  # idle generations: an incumbent that is still improving is not worth proving

Operator = Callable[[np.random.Generator], Indices]


def hybrid_cover(problem: CoverProblem, search: CoverSearch, workers: Executor) -> CoverResult:
    """Run the GA, and return its best cover with the lower bound."""
    incumbent = Incumbent(search, PATIENCE)
    evolution = Evolution(problem, incumbent, workers)
    if len(evolution.whole.rows):
        evolution.run()
    return incumbent.result()


class Evolution:
    """One run of the covering GA: root relaxation, generations, and attempts at a proof."""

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
        self.relaxed = relax(whole, initial_duals(whole), ROOT_ROUNDS, ROOT_STEP_SIZE, self._is_over)
        incumbent.prove(round_up(self.relaxed.bound, self.step))
        self._offer(cheapest_by_row(whole, self.relaxed.reduced_costs, 1))
        if incumbent.is_optimal or self._is_over():
            return
        self.shortlist = cheapest_by_row(whole, self.relaxed.reduced_costs, PROMISING_PER_ROW)
        population = self._breed([self._operators().construct] * FIRST_POPULATION)
        while incumbent.next_generation():
            proof = self._start_proof()
            population = self._next_population(population)
            if proof is not None:
                self._finish_proof(*proof)

    def _next_population(self, population: list[Indices]) -> list[Indices]:
        """Breed one generation. Each offspring is merged into the member it competes with, so none gets worse."""
        operators = self._operators()
        plans = [self._plan_child(operators, population, number) for number in range(OFFSPRING)]
        members, immigrants = list(population), []
        for (place, _), child in zip(plans, self._breed([operator for _, operator in plans]), strict=True):
            if place is None:
                immigrants.append(child)
            else:
                members[place] = operators.merge(child, members[place])
                self._offer(members[place])
        members = sorted(members, key=operators.cost)[: POPULATION - len(immigrants)] + immigrants
        return sorted({cover.tobytes(): cover for cover in members}.values(), key=operators.cost)

    def _plan_child(
        self, operators: CoverOperators, population: list[Indices], number: int
    ) -> tuple[int | None, Operator]:
        """An operator, and the place of the member that its child competes with; None for an immigrant."""
        idle = self.incumbent.idle_generations
        has_room = len(population) < POPULATION and idle > GROW_AFTER
        if number == 0 and (has_room or idle % RESTART_AFTER == 0):
            return None, operators.construct
        if len(population) == 1:
            return 0, partial(operators.mutate, population[0])
        fitter, weaker = sorted(self.rng.choice(len(population), 2, replace=False).tolist())
        if self.rng.random() < CROSSOVER_CHANCE:
            return weaker, partial(operators.cross, population[fitter], population[weaker])
        return fitter, partial(operators.mutate, population[fitter])

    def _breed(self, operators: list[Operator]) -> list[Indices]:
        births = zip(operators, self.rng.spawn(len(operators)), strict=True)
        offspring = list(self.workers.map(lambda birth: self.best if self._is_over() else birth[0](birth[1]), births))
        for child in offspring:
            self._offer(child)
        return offspring

    def _operators(self) -> CoverOperators:
        is_useful = self.relaxed.reduced_costs[self.shortlist] <= self.best_cost - self.relaxed.bound
        promising = np.union1d(self.shortlist[is_useful], self.best)
        return CoverOperators(self.whole, promising, self.relaxed.duals, self.step, self._is_over)

    def _start_proof(self) -> tuple[Subproblem, Future[BinaryResult]] | None:
        """Search exactly among the columns whose reduced cost leaves room for a better cover."""
        if self.incumbent.idle_generations < PROOF_AFTER or self.best_cost >= self.proof_tried_at:
            return None
        self.proof_tried_at = cost = self.best_cost
        room = cost - least_gain(cost, self.step) - self.relaxed.bound
        core = self.whole.with_columns(np.union1d(np.flatnonzero(self.relaxed.reduced_costs <= room), self.best))
        if core.ones.nnz > (PROOF_MAX_ENTRIES if room <= PROOF_MAX_GAP * cost else PROOF_ANY_GAP_ENTRIES):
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
        """Offer a cover as the incumbent, in the caller's columns and without redundant ones."""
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
