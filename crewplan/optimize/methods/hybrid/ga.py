"""The default method: a genetic algorithm that the relaxation guides."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from crewplan.generate.pairings.arrays import WARM_START, Pairings, join, no_pairings
from crewplan.optimize.column_generation.diving import DiveParams
from crewplan.optimize.column_generation.pool_mip import solve_pool_mip
from crewplan.optimize.methods.hybrid.crossover import partition_crossover, union_crossover
from crewplan.optimize.methods.hybrid.lp_guidance import LpGuide, MethodInput
from crewplan.optimize.methods.hybrid.mutation import choose_neighbourhood, complete, mutate
from crewplan.optimize.problem import Plan

SMALL_MONTH = 3000  # legs; above it one plan at a time gets all the mutations
POPULATION = 6
OFFSPRING = 8
FREED = (200, 800)  # legs that a mutation frees, before stalls enlarge it
UNION_EVERY, UNION_LEGS = 4, 1000
ARCHIVE_PER_LEG = 2
# The search has stalled when freeing every leg PATIENCE times over saves less than STALL of the avoidable cost.
PATIENCE, TIMED_PATIENCE, STALL = 25, 35, 5e-5
# With no time limit it also ends after freeing every leg this many times; sooner when it began from a finished plan.
MAX_SWEEPS, MAX_FOLLOWING_SWEEPS = 120, 30
TIMED_IDLE_SECONDS = 20  # given a time limit, a search is not stalled this soon after a gain
IMMIGRANTS_EVERY = 6  # idle generations, after which fresh dives replace the weakest of a small month's plans
MIN_GENERATIONS, RESCUE_GENERATIONS = 4, 6
# A re-plan is wanted quickly, and is not meant to change much.
REPLAN_PATIENCE, REPLAN_SWEEPS = 2, 4


def hybrid(inputs: MethodInput) -> Plan:
    guide, budget = inputs.guide, inputs.budget
    if guide.root.is_complete:
        plan, is_optimal = solve_pool_mip(
            guide.problem, no_pairings(), guide.root.pool, None, budget.part(0.5), nodes=2000
        )
        if plan is not None and is_optimal and not guide.problem.base_rows.is_balance.any():
            inputs.record(0, plan, "all pairings")
            return plan
    search = GeneticSearch(inputs, first_population(inputs))
    inputs.record(0, search.best, "first population")
    while not search.is_done():
        search.breed()
    return search.best


def first_population(inputs: MethodInput) -> list[Plan]:
    """The warm start made whole, and differently perturbed dives."""
    guide, is_warm = inputs.guide, inputs.warm_start.size > 0
    count = POPULATION if guide.legs < SMALL_MONTH else 2
    # A warm start that is nearly whole leaves little for fresh dives to add.
    if is_warm and (inputs.is_following or guide.problem.change_penalty):
        count = 2
    budget = inputs.budget.part(0.6).one_thread()
    dive_params = DiveParams(share=0.2, rounds=1) if guide.problem.has_loose_target else DiveParams()

    def individual(number: int) -> Plan | None:
        rng = np.random.default_rng([inputs.seed, 0, number])
        if number == 0 and is_warm:
            return complete(guide, inputs.warm_start, dive_params, rng, budget, WARM_START)
        is_too_late = number >= inputs.budget.threads and budget.seconds_left < 0.4 * inputs.budget.seconds_left
        return None if is_too_late else complete(guide, no_pairings(), dive_params, rng, budget)

    return [plan for plan in inputs.budget.each(individual, range(count)) if plan is not None]


def survivors(plans: Sequence[Plan]) -> list[Plan]:
    """Elitist replacement, without duplicates."""
    return sorted({plan.identity: plan for plan in plans}.values(), key=lambda plan: plan.fitness)[:POPULATION]


@dataclass
class GeneticSearch:
    """The population, and what its generations have earned so far."""

    inputs: MethodInput
    population: list[Plan]
    generation: int = 0
    neighbourhood_scale: float = 1.0  # mutations free this many times their usual legs
    freed: int = 0
    idle: int = 0  # generations since the last gain
    gained_at: float = field(default_factory=time.monotonic)
    archive: Pairings = field(default_factory=no_pairings)  # recent mutants' pairings, for the union crossover
    best_by_generation: list[tuple[int, Plan]] = field(
        default_factory=list
    )  # legs freed so far and the best plan, by generation

    def __post_init__(self) -> None:
        self.population = survivors(self.population)
        self._remember(self.population)
        self.best_by_generation.append((0, self.best))

    @property
    def guide(self) -> LpGuide:
        return self.inputs.guide

    @property
    def best(self) -> Plan:
        return self.population[0]

    @property
    def is_whole(self) -> bool:
        """Whether no more legs are likely to be covered. The relaxation can cover parts of legs that no plan can."""
        tried = [plan for _, plan in self.best_by_generation[:-RESCUE_GENERATIONS]]
        return self.guide.is_whole(self.best.pairings) or (bool(tried) and tried[-1].uncovered == self.best.uncovered)

    def breed(self) -> None:
        self.generation += 1
        options, before = self.inputs.options, self.best
        if options.mutation:
            self._mutate()
            self._report(before, "mutation")
        if options.crossover:
            mutated = self.best
            self._cross()
            self._report(mutated, "crossover")
        self.neighbourhood_scale = float(
            np.clip(self.neighbourhood_scale * (0.9 if self._gain(before) > 0.1 else 1.15), 1, 2.5)
        )
        self.idle += 1
        if self._gain(before) > 0.1:
            self.idle, self.gained_at = 0, time.monotonic()
        elif self.idle % IMMIGRANTS_EVERY == 0 and self.guide.legs < SMALL_MONTH and options.crossover:
            self._admit_immigrants()
        self.best_by_generation = [*self.best_by_generation[-500:], (self.freed, self.best)]

    def is_done(self) -> bool:
        budget, options, guide = self.inputs.budget, self.inputs.options, self.guide
        if budget.is_spent or guide.legs == 0 or not (options.mutation or options.crossover):
            return True
        if budget.generations is not None:
            return self.generation >= budget.generations
        is_whole, value = self.is_whole, guide.root.value
        if is_whole and value is not None and self.best.cost - value <= options.target_gap * abs(value):
            return True
        if not options.mutation:
            return self.generation >= 3 * UNION_EVERY
        is_following = self.inputs.is_following or guide.problem.change_penalty > 0
        most_sweeps = MAX_FOLLOWING_SWEEPS if is_following else MAX_SWEEPS
        if guide.problem.change_penalty:
            most_sweeps = REPLAN_SWEEPS
        if not budget.is_timed and is_whole and self.freed >= most_sweeps * guide.legs:
            return True
        if budget.is_timed and not is_following and time.monotonic() - self.gained_at < TIMED_IDLE_SECONDS:
            return False
        patience = REPLAN_PATIENCE if guide.problem.change_penalty else TIMED_PATIENCE if budget.is_timed else PATIENCE
        earlier = [
            plan
            for freed, plan in self.best_by_generation[:-MIN_GENERATIONS]
            if self.freed - freed >= patience * guide.legs
        ]
        stall = STALL * guide.problem.avoidable(self.best.cost) / guide.problem.scale
        return bool(earlier) and self._gain(earlier[-1]) < stall

    def _gain(self, before: Plan) -> float:
        """How much better the best plan is than an earlier one, in units of `Problem.scale`."""
        return (
            np.inf
            if self.best.uncovered < before.uncovered
            else (before.cost - self.best.cost) / self.guide.problem.scale
        )

    def _report(self, before: Plan, step: str) -> None:
        if self.best.fitness < before.fitness:
            self.inputs.record(self.generation, self.best, step)

    def _rng(self, number: int) -> np.random.Generator:
        return np.random.default_rng([self.inputs.seed, self.generation, number])

    def _remember(self, plans: Sequence[Plan]) -> None:
        newest = join([*(plan.pairings for plan in plans), self.archive]).distinct()
        self.archive = newest.take(np.arange(min(newest.size, max(ARCHIVE_PER_LEG * self.guide.legs, 1000))))

    def _admit_immigrants(self) -> None:
        budget = self.inputs.budget

        def immigrant(number: int) -> Plan:
            return complete(
                self.guide, no_pairings(), DiveParams(noise=0.5), self._rng(2000 + number), budget.one_thread()
            )

        if not budget.is_spent:
            immigrants = budget.each(immigrant, range(4))
            self._remember(immigrants)
            before, self.population = self.best, survivors([*self.population[: POPULATION - 4], *immigrants])
            self._report(before, "newcomer")

    def _mutate(self) -> None:
        guide, budget, parents = self.guide, self.inputs.budget, self.population
        rescue_chance = 0.04 if self.is_whole else 0.4

        def child(number: int) -> tuple[int, int, Plan | None]:
            rng = self._rng(number)
            place = 0 if guide.legs >= SMALL_MONTH or rng.random() < 0.5 else int(rng.integers(len(parents)))
            legs = min(int(self.neighbourhood_scale * np.exp(rng.uniform(*np.log(FREED)))), guide.legs)
            if budget.is_spent:
                return place, 0, None
            is_rescue = rng.random() < rescue_chance
            return place, legs, mutate(guide, parents[place], legs, rng, budget.one_thread(), is_rescue)

        offspring = budget.each(child, range(max(OFFSPRING, 2 * (guide.legs // 2000))))
        self.freed += sum(legs for _, legs, _ in offspring)
        mutants = [(place, mutant) for place, _, mutant in offspring if mutant is not None]
        for place, mutant in mutants:
            if self.inputs.options.crossover:
                parents[place] = partition_crossover(guide.problem, parents[place], mutant)
            elif mutant.fitness < parents[place].fitness:
                parents[place] = mutant
        self._remember([mutant for _, mutant in mutants])
        self.population = survivors(parents)

    def _cross(self) -> None:
        guide, budget, best = self.guide, self.inputs.budget, self.best

        def child(number: int) -> Plan:
            free, _ = choose_neighbourhood(guide, self.best, UNION_LEGS, self._rng(1000 + number))
            return (
                self.best if budget.is_spent else union_crossover(guide.problem, self.best, self.archive, free, budget)
            )

        mates = self.population[1:]
        if self.generation % UNION_EVERY == 0 and best.pairings.size:
            mates += budget.each(child, range(2))
        for mate in mates:
            best = partition_crossover(guide.problem, best, mate)
        self.population = survivors([best, *self.population[1:]])
