"""First plans: first come first served, a random one, and the most turns at gates without waiting."""

from collections import defaultdict

import numpy as np
from scipy import sparse

from crewplan.airport.gates.search.problem import NO_LIMIT, GateProblem, Ints, Queues
from crewplan.highs import solve_binary
from crewplan.stopping import Budget

MAX_NODES = 2000  # of branch and bound, so that it ends without a time limit too
# These steps run far past the time limit on large days.
_ON_TIME = {"presolve": "off", "mip_detect_symmetry": False, "mip_heuristic_run_feasibility_jump": False}
BOUND_TOLERANCE = 1e-6  # turns: keeps HiGHS's rounding from lowering the bound by a whole one


def first_come_first_served(problem: GateProblem, fixed: Queues) -> Queues:
    """Around the fixed turns, each turn in planned order takes the gate that it can enter soonest."""
    queues = [list(queue) for queue in fixed]
    placed = {turn for queue in fixed for turn in queue}
    planned, held = problem.planned.tolist(), problem.held.tolist()
    free = [-NO_LIMIT] * problem.remote  # once the turns before `served` have left
    served = [0] * problem.remote

    def offer(turn: int, gate: int) -> tuple[int, int, int]:
        """The entering time, gate and place in its queue, ahead of the fixed turns that can still keep their limit."""
        queue, ready = queues[gate], free[gate]
        for place in range(served[gate], len(queue)):
            entering = max(ready, planned[turn])
            if planned[queue[place]] > planned[turn] and keeps_limit(problem, queue[place:], entering + held[turn]):
                return entering, gate, place
            ready = max(ready, planned[queue[place]]) + held[queue[place]]
        return max(ready, planned[turn]), gate, len(queue)

    for turn in sorted(set(range(problem.num_turns)) - placed, key=lambda turn: (planned[turn], turn)):
        offers = [offer(turn, gate) for gate in np.flatnonzero(problem.allowed[turn, :-1]).tolist()]
        if offers and min(offers)[0] - planned[turn] <= problem.max_wait:
            entering, gate, place = min(offers)
            queues[gate].insert(place, turn)
            free[gate], served[gate] = entering + held[turn], place + 1
        else:
            queues[-1].append(turn)
    return queues


def keeps_limit(problem: GateProblem, queue: list[int], free: int = -NO_LIMIT) -> bool:
    """Whether no turn waits too long in this queue, at a gate that is free from the given time."""
    for turn in queue:
        if free - problem.planned[turn] > problem.max_wait:
            return False
        free = max(free, problem.planned[turn]) + problem.held[turn]
    return True


def random_queues(problem: GateProblem, random: np.random.Generator) -> Queues:
    """Every turn at a random gate that accepts it, in random order."""
    gates = np.argmax(problem.allowed * (1 + random.random(problem.allowed.shape)), axis=1)
    queues: Queues = [[] for _ in range(problem.remote + 1)]
    for turn in random.permutation(problem.num_turns).tolist():
        queues[gates[turn]].append(turn)
    return queues


def most_without_waiting(problem: GateProblem, budget: Budget) -> tuple[Queues | None, int | None]:
    """The plan with most turns at gates and no waiting, and the limit on their number that HiGHS proves.

    Gates that accept the same turns form a group, and turns fit a group if they never outnumber its gates.
    """
    alike = defaultdict(list)
    for gate in range(problem.remote):
        alike[problem.allowed[:, gate].tobytes()].append(gate)
    groups = list(alike.values())
    turns, group_of = np.nonzero(problem.allowed[:, [gates[0] for gates in groups]])
    if not len(turns):
        return None, 0
    blocks = [_occupancy(problem, turns[group_of == group]) for group in range(len(groups))]
    by_group = np.argsort(group_of, kind="stable")
    turns, group_of = turns[by_group], group_of[by_group]
    changes, counts = (sparse.block_diag(part) for part in zip(*blocks, strict=True))
    once = sparse.csr_array(sparse.eye_array(problem.num_turns))[:, turns]
    room = np.repeat([len(gates) for gates in groups], [block.shape[0] for block, _ in blocks])
    is_choice = np.arange(len(turns) + len(room)) < len(turns)
    result = solve_binary(
        -1.0 * is_choice,
        sparse.block_array([[once, None], [changes, counts]]),
        np.concatenate([problem.misses > 1, 0 * room]),
        np.concatenate([np.ones(problem.num_turns), 0 * room]),
        upper=np.concatenate([np.ones(len(turns)), room]),
        is_integer=is_choice,
        seconds=budget.seconds_left if budget.is_timed else None,
        nodes=MAX_NODES,
        options=_ON_TIME,
        interrupt=budget.callbacks.interrupt,
    )
    most = min(problem.num_turns, int(BOUND_TOLERANCE - result.bound)) if np.isfinite(result.bound) else None
    if result.values is None:
        return None, most
    chosen = result.values[is_choice] > 0.5
    return _assign_in_groups(
        problem, dict(zip(turns[chosen].tolist(), (groups[at] for at in group_of[chosen]), strict=True))
    ), most


def _occupancy(problem: GateProblem, turns: Ints) -> tuple[sparse.coo_array, sparse.dia_array]:
    """Rows that count a group's aircraft at each arrival: the last count, plus those who came, less those who left."""
    moments, came = np.unique(problem.planned[turns], return_inverse=True)
    left = np.searchsorted(moments, (problem.planned + problem.held)[turns])
    columns, size = np.arange(len(turns)), len(moments) + 1
    entries = (np.repeat([1.0, -1.0], len(turns)), (np.concatenate([came, left]), np.tile(columns, 2)))
    return sparse.coo_array(entries, shape=(size, len(turns))), sparse.eye_array(size, k=-1) - sparse.eye_array(size)


def _assign_in_groups(problem: GateProblem, gates_of: dict[int, list[int]]) -> Queues:
    """Give each turn a free gate of its group."""
    queues: Queues = [[] for _ in range(problem.remote + 1)]
    free = [-NO_LIMIT] * (problem.remote + 1)
    for turn in np.argsort(problem.planned, kind="stable").tolist():
        gate = min(gates_of.get(turn, [problem.remote]), key=free.__getitem__)
        queues[gate].append(turn)
        free[gate] = problem.planned[turn] + problem.held[turn]
    return queues
