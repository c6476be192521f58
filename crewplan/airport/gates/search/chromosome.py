"""The relative-position chromosome (section III.A), as a successor array.

`after[turn]` is the next turn in its queue, `after[num_turns + gate]` is the first at a gate, and END follows the last.
"""

import numpy as np

from crewplan.airport.gates.search.problem import NO_LIMIT, GateProblem, Ints, Queues
from crewplan.compiled import inner_kernel, kernel, tiny_kernel

END = -1


def encode(queues: Queues) -> Ints:
    """The chromosome of these queues."""
    num_turns = sum(map(len, queues))
    after = np.full(num_turns + len(queues), END, dtype=np.int64)
    for gate, queue in enumerate(queues):
        after[[num_turns + gate, *queue]] = [*queue, END]
    return after


def decode(after: Ints, num_turns: int) -> Queues:
    """The queues of a chromosome."""
    queues: Queues = []
    for turn in after[num_turns:]:
        queues.append([])
        while turn != END:
            queues[-1].append(int(turn))
            turn = after[turn]
    return queues


@kernel
def seed_kernels(seed: int) -> None:
    """Seed the random numbers that this thread's kernels draw."""
    np.random.seed(seed)


@tiny_kernel
def below(limit: int) -> int:
    """A random number from 0 to `limit` - 1."""
    return int(np.random.random() * limit)


@inner_kernel
def random_gate(problem: GateProblem, turn: int) -> int:
    """One of the gates that a turn may use."""
    while True:
        gate = below(problem.remote + 1)
        if problem.allowed[turn, gate]:
            return gate


@inner_kernel
def locate(after: Ints, num_turns: int, gate_of: Ints, before: Ints) -> None:
    """Fill in each turn's gate, and the gene that points to it."""
    for gate in range(len(after) - num_turns):
        gene = num_turns + gate
        while after[gene] != END:
            gate_of[after[gene]], before[after[gene]] = gate, gene
            gene = after[gene]


@kernel
def evaluate(problem: GateProblem, after: Ints, gate_of: Ints, entering: Ints) -> tuple[int, float]:
    """A plan's remote-stand count (`misses`) and cost, by equations 2 to 7. Fills in `gate_of` and `entering`.

    A turn that would wait too long goes to a remote stand, so every chromosome is a plan.
    """
    misses, cost = 0, 0.0
    for gate in range(problem.remote + 1):
        free, turn = -NO_LIMIT, after[problem.num_turns + gate]
        while turn != END:
            wait = max(0, free - problem.planned[turn])
            if gate == problem.remote or wait > problem.max_wait:
                gate_of[turn], entering[turn] = problem.remote, problem.planned[turn]
                misses += problem.misses[turn]
            else:
                gate_of[turn], entering[turn] = gate, problem.planned[turn] + wait
                free = entering[turn] + problem.held[turn]
                cost += wait * problem.wait_cost[turn]
            turn = after[turn]
    for turn in range(problem.num_turns):
        gate = gate_of[turn]
        cost += problem.stand_cost[turn, gate]
        for link in range(problem.first_link[turn], problem.first_link[turn + 1]):
            cost += problem.link_out[link] * problem.distance[gate, gate_of[problem.link_turn[link]]]
    return misses, cost
