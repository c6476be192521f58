"""The mutations and crossovers of Hu and Di Paolo (sections III.B and III.C). Each gives feasible queues."""

import numpy as np

from crewplan.airport.gates.search.chromosome import END, below, locate, random_gate
from crewplan.airport.gates.search.problem import GateProblem, Ints
from crewplan.compiled import inner_kernel, kernel

SWAP_ONE_IN = 3  # mutations swap neighbours in a queue; the rest change gates, which moves the cost more


@kernel
def mutate(problem: GateProblem, after: Ints) -> None:
    """Swap a random turn with its follower, or change its queue (mutations III and IV).

    Mutations I and II of the absolute-position GA make the same changes to the queues.
    """
    gate_of, before = np.empty(problem.num_turns, np.int64), np.empty(problem.num_turns, np.int64)
    locate(after, problem.num_turns, gate_of, before)
    turn = below(problem.num_turns)
    if after[turn] != END and below(SWAP_ONE_IN) == 0:
        follower = after[turn]
        after[before[turn]], after[turn], after[follower] = follower, after[follower], turn
    else:
        _change_queue(problem, after, turn, gate_of, before)


@inner_kernel
def _change_queue(problem: GateProblem, after: Ints, turn: int, gate_of: Ints, before: Ints) -> None:
    """Swap a turn with one in another queue, or move it to that queue's end."""
    gate = random_gate(problem, turn)
    if gate == gate_of[turn]:
        return
    length = 0
    for other in range(problem.num_turns):
        length += gate_of[other] == gate
    gene = problem.num_turns + gate
    for _ in range(below(length + 1)):
        gene = after[gene]
    other = after[gene]
    if other == END:
        after[before[turn]], after[gene], after[turn] = after[turn], turn, END
    elif problem.allowed[other, gate_of[turn]]:
        after[before[turn]], after[gene] = other, turn
        after[turn], after[other] = after[other], after[turn]


@kernel
def uniform_crossover(problem: GateProblem, mother: Ints, father: Ints, child: Ints, priority: Ints) -> None:
    """Keep the gates and neighbours that the parents share, and take the rest from either (steps 1 to 4).

    Where neither parent offers a follower, the waiting turn that is earliest in `priority` comes next.
    """
    size = problem.num_turns
    gates = np.empty((3, size), np.int64)
    befores = np.empty((2, size), np.int64)
    locate(mother, size, gates[0], befores[0])
    locate(father, size, gates[1], befores[1])
    # A run of shared neighbours moves as one. `open_gate` holds its gate at its first turn, until it is placed.
    open_gate = gates[2]
    for gene in range(len(child)):
        child[gene] = END
    leaders_parent = below(2)  # one parent for all the turns that lead a queue in both, so that no two meet
    for turn in range(size):
        open_gate[turn] = END
        if befores[0, turn] >= size and befores[1, turn] >= size:
            child[size + gates[leaders_parent, turn]] = turn
        elif befores[0, turn] == befores[1, turn]:
            child[befores[0, turn]] = turn
        else:
            open_gate[turn] = gates[below(2), turn]
    for gate in range(problem.remote + 1):
        _join_runs(mother, father, child, size, gate, open_gate, priority)


@inner_kernel
def _join_runs(mother: Ints, father: Ints, child: Ints, size: int, gate: int, open_gate: Ints, priority: Ints) -> None:
    gene, at = size + gate, 0
    while True:
        while child[gene] != END:
            gene = child[gene]
        turn, other = (mother[gene], father[gene]) if below(2) else (father[gene], mother[gene])
        if turn == END or open_gate[turn] != gate:
            turn = other
        if turn == END or open_gate[turn] != gate:
            while at < size and open_gate[priority[at]] != gate:
                at += 1
            if at == size:
                return
            turn = priority[at]
        child[gene], open_gate[turn] = turn, END


@kernel
def position_crossover(problem: GateProblem, mother: Ints, father: Ints, child: Ints) -> None:
    """Copy the mother, taking the father's gates where a place in her queues holds the same turns as one in his.

    Equations 15 and 16: every gate must have a turn in that place.
    """
    size, num_gates = problem.num_turns, problem.remote
    father_place, father_gate = np.empty(size, np.int64), np.empty(size, np.int64)
    for gate in range(num_gates + 1):
        turn, place = father[size + gate], 0
        while turn != END:
            father_place[turn], father_gate[turn] = place, gate
            turn, place = father[turn], place + 1
    for gene in range(len(child)):
        child[gene] = mother[gene]
    layer, tails = np.empty(num_gates, np.int64), np.empty(num_gates, np.int64)
    for gate in range(num_gates):
        layer[gate], tails[gate] = mother[size + gate], size + gate
    while True:
        is_full = is_shared = True
        for turn in layer:
            is_full = is_full and turn != END
            is_shared = is_shared and is_full and father_gate[turn] < num_gates
            is_shared = is_shared and father_place[turn] == father_place[layer[0]]
        if not is_full:
            break
        for gate in range(num_gates):
            turn = layer[gate]
            target = father_gate[turn] if is_shared else gate
            child[tails[target]], tails[target], layer[gate] = turn, turn, mother[turn]
    for gate in range(num_gates):
        child[tails[gate]] = layer[gate]
