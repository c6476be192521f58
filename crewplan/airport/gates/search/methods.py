"""The search methods. Each is given the first-come-first-served plan, and offers plans to a `GateSearch`."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from crewplan.airport.gates.search.chromosome import below, decode, encode, evaluate
from crewplan.airport.gates.search.local_search import anneal
from crewplan.airport.gates.search.operators import mutate, position_crossover, uniform_crossover
from crewplan.airport.gates.search.problem import NO_LIMIT, Floats, GateProblem, Ints, Queues
from crewplan.airport.gates.search.starts import most_without_waiting, random_queues
from crewplan.compiled import kernel
from crewplan.stopping import Budget, StoppingRule

# The paper gives no population size, selection or rates. Both of its GAs get these.
POPULATION = 100  # plans
CROSSOVER_RATE = 0.8  # chance per offspring
MUTATION_RATE = 0.8  # chance per offspring: high, since a mutation moves only one or two turns
PATIENCE = 500  # generations without an improvement

HYBRID_POPULATION = 6  # plans: few, since every offspring is annealed
HYBRID_PATIENCE = 60  # generations without an improvement, of one offspring each
LARGE_DAY_PATIENCE = 10  # the same with no time limit, since a large day's generations are long
LARGE_DAY = 100  # turns
MOVES_PER_TURN = 1500  # annealing moves per offspring and turn, so that effort follows the day's size
MAX_MOVES = 600_000  # per offspring, since the clock is read only between local searches
MIP_TIME_SHARE = 0.6  # of the time left, to maximise the turns at gates, which outranks cost
MAX_MUTATIONS = 4  # per crossed offspring: a few, to leave its parents' local optimum
LOG_TEMPERATURES = (-2, -0.3)  # log10 of the first temperature over the cost per turn; drawn, as none suits all days


class Scored(NamedTuple):
    """A plan, with the turns that would wait too long moved to the remote stands."""

    misses: int
    cost: float
    queues: Queues
    entering: Ints

    @property
    def rank(self) -> tuple[int, float]:
        return self.misses, float(f"{self.cost:.11g}")


def score(problem: GateProblem, after: Ints) -> Scored:
    """The plan that a chromosome stands for."""
    gate_of, entering = np.empty(problem.num_turns, np.int64), np.empty(problem.num_turns, np.int64)
    misses, cost = evaluate(problem, after, gate_of, entering)
    *gates, _ = decode(after, problem.num_turns)
    queues = [[turn for turn in queue if gate_of[turn] != problem.remote] for queue in gates]
    return Scored(misses, cost, [*queues, np.flatnonzero(gate_of == problem.remote).tolist()], entering)


@dataclass
class GateSearch:
    """A search's budget, incumbent and history."""

    problem: GateProblem
    budget: Budget
    random: np.random.Generator
    patience: int | None = None
    tell: Callable[[float], None] | None = None
    started: float = field(default_factory=time.monotonic)
    generation: int = 0
    best: Scored | None = None
    most_at_gates: int | None = None
    history: list[tuple[int, float, int, float]] = field(default_factory=list)

    def offer(self, after: Ints) -> Scored:
        """Score a chromosome, and make it the incumbent if it is the best."""
        plan = score(self.problem, after)
        if self.best is None or plan.rank < self.best.rank:
            self.best = plan
            self.history.append((self.generation, time.monotonic() - self.started, len(plan.queues[-1]), plan.cost))
            if self.tell:
                self.tell(plan.cost)
        return plan

    def generations(self, patience: int) -> Iterator[int]:
        """Count generations until a limit is reached or progress stalls."""
        stopping = StoppingRule(self.budget, patience if self.patience is None else self.patience)
        last_took = 0.0
        for generation in count(1):
            stopping.improved_at = self.history[-1][0]
            if stopping.is_met(generation - 1) or self.budget.seconds_left <= last_took:
                return
            self.generation, began = generation, time.monotonic()
            yield generation
            last_took = time.monotonic() - began


def _fcfs(search: GateSearch, start: Queues) -> None:
    search.offer(encode(start))


def _paper_ga(search: GateSearch, start: Queues, *, is_uniform: bool) -> None:
    """Run Hu and Di Paolo's GA, with uniform or absolute-position crossover."""
    problem = search.problem
    population = np.array([encode(random_queues(problem, search.random)) for _ in range(POPULATION)])
    if problem.max_wait != NO_LIMIT:
        population[0] = encode(start)  # random queues may push a fixed turn off its gate
    scores = np.array([plan.misses * problem.miss_penalty + plan.cost for plan in map(search.offer, population)])
    for _ in search.generations(PATIENCE):
        best = scores.min()
        _breed(problem, population, scores, is_uniform)
        if scores.min() < best:
            search.offer(population[scores.argmin()])


@kernel
def _breed(problem: GateProblem, population: Ints, scores: Floats, is_uniform: bool) -> None:
    """Breed one generation by binary tournaments. A new offspring replaces the worst plan if it is better."""
    size = problem.num_turns
    child, priority = np.empty(population.shape[1], np.int64), np.empty(size, np.int64)
    gate_of, entering = np.empty(size, np.int64), np.empty(size, np.int64)
    for _ in range(len(scores)):
        mother, father = population[_tournament(scores)], population[_tournament(scores)]
        if np.random.random() >= CROSSOVER_RATE:
            for gene in range(len(child)):
                child[gene] = mother[gene]
        elif is_uniform:
            for turn in range(size):
                at = below(turn + 1)
                priority[turn] = priority[at]
                priority[at] = turn
            uniform_crossover(problem, mother, father, child, priority)
        else:
            position_crossover(problem, mother, father, child)
        if np.random.random() < MUTATION_RATE:
            mutate(problem, child)
        misses, cost = evaluate(problem, child, gate_of, entering)
        _admit(population, scores, child, misses * problem.miss_penalty + cost)


@kernel
def _tournament(scores: Floats) -> int:
    one, other = below(len(scores)), below(len(scores))
    return one if scores[one] <= scores[other] else other


@kernel
def _admit(population: Ints, scores: Floats, child: Ints, value: float) -> None:
    worst = 0
    for at in range(len(scores)):
        if scores[at] == value:
            return
        if scores[at] > scores[worst]:
            worst = at
    if value < scores[worst]:
        scores[worst] = value
        for gene in range(len(child)):
            population[worst, gene] = child[gene]


def _hybrid(search: GateSearch, start: Queues) -> None:
    """Run the uniform-crossover GA on a small population, annealing every offspring."""
    problem, random = search.problem, search.random
    population = [search.offer(encode(start))]
    if start[-1] and problem.max_wait != NO_LIMIT:
        fullest, most = most_without_waiting(problem, search.budget.part(MIP_TIME_SHARE))
        search.most_at_gates = most if problem.max_wait == 0 else None
        if fullest is not None:
            population.append(search.offer(encode(fullest)))
    by_time = np.argsort(problem.planned, kind="stable")
    moves = min(MAX_MOVES, MOVES_PER_TURN * problem.num_turns)
    is_brief = problem.num_turns > LARGE_DAY and not search.budget.is_timed
    for generation in search.generations(LARGE_DAY_PATIENCE if is_brief else HYBRID_PATIENCE):
        mother, father = (encode(population[at].queues) for at in random.integers(len(population), size=2))
        child = mother.copy()
        if generation % 2 == 0:  # on a crowded day few children of two parents keep every turn at a gate
            uniform_crossover(problem, mother, father, child, by_time)
            for _ in range(random.integers(1, MAX_MUTATIONS + 1)):
                mutate(problem, child)
        temperature = (
            10 ** random.uniform(*LOG_TEMPERATURES) * min(plan.cost for plan in population) / problem.num_turns
        )
        plan = search.offer(anneal(problem, score(problem, child).queues, moves, temperature))
        if all(plan.rank != other.rank for other in population):
            population = sorted([*population, plan], key=lambda plan: plan.rank)[:HYBRID_POPULATION]


METHODS: dict[str, Callable[[GateSearch, Queues], None]] = {
    "hybrid": _hybrid,
    "uniform": partial(_paper_ga, is_uniform=True),
    "absolute": partial(_paper_ga, is_uniform=False),
    "fcfs": _fcfs,
}
