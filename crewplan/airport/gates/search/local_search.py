"""Simulated annealing on the queues. A move reorders one queue, or exchanges runs of turns between two."""

from typing import NamedTuple

import numpy as np

from crewplan.airport.gates.search.chromosome import END, below, random_gate
from crewplan.airport.gates.search.problem import NO_LIMIT, Floats, GateProblem, Ints, Queues
from crewplan.compiled import inner_kernel, lean_kernel, tiny_kernel

COOLING = 0.003  # the last temperature, as a share of the first: cold enough to end in a local optimum
MIN_GAIN = 1e-7  # in cost: less is rounding from the running sum
REORDER_ONE_IN = 10  # moves: rare, since order only matters where turns wait

# One draw picks the kind of exchange. Small ones are the likeliest, since they are accepted most often.
EXCHANGE_KINDS = 16  # kind 0 exchanges whole queues
LAST_TAIL_KIND = 2  # kinds up to this exchange the queues' tails
LAST_RUN_KIND = 6  # kinds up to this exchange short runs, and the rest single turns
MAX_RUN = 3  # turns in a short run
INSERT_ONE_IN = 3  # moves of a single turn take none back


class QueueState(NamedTuple):
    """Queues within the waiting limit. The two rows after the remote stands' hold the queues that a move proposes."""

    queue: Ints
    length: Ints
    waiting: Floats  # by queue, its cost
    gate_of: Ints


def anneal(problem: GateProblem, queues: Queues, steps: int, temperature: float) -> Ints:
    """The best chromosome met in so many moves from these queues, which must keep the waiting limit."""
    rows, size = problem.remote + 3, problem.num_turns
    state = QueueState(
        np.zeros((rows, size), np.int64), np.zeros(rows, np.int64), np.zeros(rows), np.zeros(size, np.int64)
    )
    for gate, queue in enumerate(queues):
        state.queue[gate, : len(queue)], state.length[gate], state.gate_of[queue] = queue, len(queue), gate
    best = np.empty(size + len(queues), np.int64)
    _anneal(problem, state, steps, temperature, best)
    return best


@lean_kernel
def _anneal(problem: GateProblem, state: QueueState, steps: int, temperature: float, best: Ints) -> None:
    for gate in range(problem.remote + 1):
        state.waiting[gate] = _waiting(problem, state, gate, gate)
    _store(problem, state, best)
    above_best, cooling = 0.0, COOLING ** (1 / max(steps, 1))
    for _ in range(steps):
        temperature *= cooling
        tolerance = -temperature * np.log(1 - np.random.random())
        turn = below(problem.num_turns)
        gate, other = state.gate_of[turn], random_gate(problem, turn)
        at = 0
        while state.queue[gate, at] != turn:
            at += 1
        if gate == other or (problem.max_wait > 0 and below(REORDER_ONE_IN) == 0):
            above_best += _reorder(problem, state, gate, at, tolerance)
        else:
            above_best += _exchange(problem, state, gate, at, other, tolerance)
        if above_best < -MIN_GAIN:
            above_best = 0.0
            _store(problem, state, best)


@tiny_kernel
def _reorder(problem: GateProblem, state: QueueState, gate: int, at: int, tolerance: float) -> float:
    """Try a turn elsewhere in its queue. Like `_exchange`, returns the change in score, or 0 if it is refused."""
    trial, length = problem.remote + 1, state.length[gate]
    target = below(length)
    if target == at or gate == problem.remote:
        return 0.0
    _copy(state, gate, trial)
    step = 1 if target > at else -1
    for place in range(at, target, step):
        state.queue[trial, place] = state.queue[gate, place + step]
    state.queue[trial, target] = state.queue[gate, at]
    state.waiting[trial] = _waiting(problem, state, trial, gate)
    change = state.waiting[trial] - state.waiting[gate]
    if change > tolerance:
        return 0.0
    _copy(state, trial, gate)
    return change


@tiny_kernel
def _exchange(problem: GateProblem, state: QueueState, gate: int, start: int, other: int, tolerance: float) -> float:
    start, end, other_start, other_end = _choose_runs(problem, state, gate, start, other)
    trial, other_trial = problem.remote + 1, problem.remote + 2
    if not (
        _splice(problem, state, other_trial, other, other_start, other_end, gate, start, end)
        and _splice(problem, state, trial, gate, start, end, other, other_start, other_end)
    ):
        return 0.0
    change = state.waiting[trial] + state.waiting[other_trial] - state.waiting[gate] - state.waiting[other]
    for at in range(start, end):
        change += _move(problem, state, state.queue[gate, at], other)
    for at in range(other_start, other_end):
        change += _move(problem, state, state.queue[other, at], gate)
    if change <= tolerance:
        _copy(state, trial, gate)
        _copy(state, other_trial, other)
        return change
    for at in range(start, end):
        state.gate_of[state.queue[gate, at]] = gate
    for at in range(other_start, other_end):
        state.gate_of[state.queue[other, at]] = other
    return 0.0


@tiny_kernel
def _choose_runs(
    problem: GateProblem, state: QueueState, gate: int, start: int, other: int
) -> tuple[int, int, int, int]:
    """Where the runs start and end in the two queues: mostly short runs at about the same time of day."""
    length, other_length = state.length[gate], state.length[other]
    kind = below(EXCHANGE_KINDS) if problem.remote not in (gate, other) else EXCHANGE_KINDS - 1
    if kind == 0:
        return 0, length, 0, other_length
    other_start, planned = 0, problem.planned[state.queue[gate, start]]
    if other == problem.remote or (problem.max_wait > 0 and below(2) == 0):
        other_start = below(other_length + 1)
    else:
        while other_start < other_length:
            turn = state.queue[other, other_start]
            if problem.planned[turn] + problem.held[turn] > planned:
                break
            other_start += 1
    if kind <= LAST_TAIL_KIND:
        return start, length, other_start, other_length
    if kind <= LAST_RUN_KIND:
        return (
            start,
            min(length, start + 1 + below(MAX_RUN)),
            other_start,
            min(other_length, other_start + below(MAX_RUN + 1)),
        )
    return start, start + 1, other_start, min(other_length, other_start + min(1, below(INSERT_ONE_IN)))


@tiny_kernel
def _splice(
    problem: GateProblem,
    state: QueueState,
    trial: int,
    gate: int,
    start: int,
    end: int,
    donor: int,
    first: int,
    last: int,
) -> bool:
    """Propose a gate's queue with a run of the donor's in place of its own. False if that breaks a limit."""
    for at in range(first, last):
        if not problem.allowed[state.queue[donor, at], gate]:
            return False
    state.length[trial] = 0
    _append(state, trial, gate, 0, start)
    _append(state, trial, donor, first, last)
    _append(state, trial, gate, end, state.length[gate])
    state.waiting[trial] = _waiting(problem, state, trial, gate)
    return state.waiting[trial] < np.inf


@tiny_kernel
def _waiting(problem: GateProblem, state: QueueState, row: int, gate: int) -> float:
    """The cost of waiting if this row were the gate's queue; infinite past the limit."""
    cost, free = 0.0, -NO_LIMIT
    for at in range(state.length[row] if gate != problem.remote else 0):
        turn = state.queue[row, at]
        wait = max(0, free - problem.planned[turn])
        if wait > problem.max_wait:
            return np.inf
        cost += wait * problem.wait_cost[turn]
        free = problem.planned[turn] + wait + problem.held[turn]
    return cost


@tiny_kernel
def _move(problem: GateProblem, state: QueueState, turn: int, gate: int) -> float:
    """Give a turn another gate, and return the change in distances and misses."""
    old, distance = state.gate_of[turn], problem.distance
    change = problem.stand_cost[turn, gate] - problem.stand_cost[turn, old]
    for link in range(problem.first_link[turn], problem.first_link[turn + 1]):
        there = state.gate_of[problem.link_turn[link]]
        change += problem.link_out[link] * (distance[gate, there] - distance[old, there])
        change += problem.link_in[link] * (distance[there, gate] - distance[there, old])
    state.gate_of[turn] = gate
    misses = (int(gate == problem.remote) - int(old == problem.remote)) * problem.misses[turn]
    return change + misses * problem.miss_penalty


@tiny_kernel
def _append(state: QueueState, row: int, source: int, start: int, end: int) -> None:
    for at in range(start, end):
        state.queue[row, state.length[row] + at - start] = state.queue[source, at]
    state.length[row] += end - start


@tiny_kernel
def _copy(state: QueueState, source: int, row: int) -> None:
    state.length[row], state.waiting[row] = 0, state.waiting[source]
    _append(state, row, source, 0, state.length[source])


@inner_kernel
def _store(problem: GateProblem, state: QueueState, after: Ints) -> None:
    for gate in range(problem.remote + 1):
        gene = problem.num_turns + gate
        for at in range(state.length[gate]):
            after[gene] = state.queue[gate, at]
            gene = after[gene]
        after[gene] = END
