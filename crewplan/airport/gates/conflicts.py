"""Days that cannot be planned, explained by the flights and the limit that conflict."""

from typing import Any

import numpy as np

from crewplan.airport.gates.model import REMOTE, GateDay
from crewplan.airport.gates.search.problem import LIMITS, NO_LIMIT, GateProblem, Queues, accepts
from crewplan.airport.gates.settings import GateSettings
from crewplan.errors import Fault, InputError
from crewplan.files.faults import quoted, some

MAX_ORDERS = 20_000  # search nodes for one gate's fixed turns, whose orders grow factorially


def require_stands(day: GateDay, settings: GateSettings) -> None:
    """Raise `InputError` for turns that have nowhere to go, whatever the others do."""
    accepted = {limit: accepts(day, limit) for limit in LIMITS}
    fits = np.logical_and.reduce(list(accepted.values()))
    number = {gate: at for at, gate in enumerate(day.gates["gate"])}
    faults = []
    for at, turn in enumerate(day.turns.iter_rows(named=True)):
        fixed = turn["fixed_gate"]
        if fixed in number and not fits[at, number[fixed]]:
            refused = _needs(turn, [limit for limit in LIMITS if not accepted[limit][at, number[fixed]]])
            problem = f"is fixed to gate {quoted(fixed)}, which does not accept {refused}"
            faults.append(_fault(turn, problem, "Fix it to another gate, or change what the gate accepts"))
        elif fixed not in (None, REMOTE) and fixed not in number:
            faults.append(_fault(turn, f"is fixed to {quoted(fixed)}, which is not a gate", f"Use {some(number)}"))
        elif not settings.remote_stands and (fixed == REMOTE or not fits[at].any()):
            problem = "is fixed to a remote stand" if fixed else f"needs a gate for {_needs(turn, list(LIMITS))}"
            faults.append(_fault(turn, problem, "Give it a gate that accepts it, or set remote_stands = true"))
    if faults:
        raise InputError(*faults)


def fixed_queues(day: GateDay, problem: GateProblem, settings: GateSettings) -> Queues:
    """The fixed turns, in an order that keeps the waiting limit. Raises `InputError` if none is found."""
    number = {gate: at for at, gate in enumerate([*day.gates["gate"], REMOTE])}
    queues: Queues = [[] for _ in number]
    for turn in np.argsort(problem.planned, kind="stable").tolist():
        if (gate := day.turns["fixed_gate"][turn]) is not None:
            queues[number[gate]].append(turn)
    faults = []
    for at, queue in enumerate(queues[:-1]):
        order = _order(problem, queue)
        if order is None:
            clash = _clash(problem, queue)
            text = f"is fixed to gate {quoted(day.gates['gate'][at])} with {_names(day, clash[:-1])}"
            text += f", and no order was found that keeps {_limits(settings)}"
            faults.append(_fault(_row(day, clash[-1]), text, "Free one of them, or relax a limit"))
        queues[at] = order or []
    if faults:
        raise InputError(*faults)
    return queues


def no_gate_left(
    day: GateDay, problem: GateProblem, queues: Queues, settings: GateSettings, is_proven: bool
) -> InputError:
    """The error for a plan that needs remote stands where there are none."""
    ends, faults = problem.planned + problem.held, []
    remedy = "Allow a longer wait or a shorter buffer, add a gate, or set remote_stands = true"
    if not is_proven:
        remedy += ". It is not proven that no plan exists: a longer search with the hybrid method may find one"
    for turn in queues[-1]:
        is_near = (problem.planned < ends[turn] + problem.max_wait) & (ends + problem.max_wait > problem.planned[turn])
        gates = np.flatnonzero(problem.allowed[turn, :-1])
        rivals = [other for gate in gates for other in queues[gate] if is_near[other]]
        text = f"finds no gate with {_limits(settings)}: those that accept it are held by {_names(day, rivals)}"
        faults.append(_fault(_row(day, turn), text, remedy))
    return InputError(*faults)


def _order(problem: GateProblem, turns: list[int]) -> list[int] | None:
    """Depth-first search for an order within the waiting limit, from turns sorted by planned time."""
    stack: list[tuple[int, list[int], list[int]]] = [(-NO_LIMIT, [], turns)]
    for _ in range(MAX_ORDERS):
        if not stack:
            break
        free, order, left = stack.pop()
        if not left or problem.max_wait == NO_LIMIT:
            return order + left
        for at in reversed(range(len(left))):
            rest = left[:at] + left[at + 1 :]
            next_free = max(free, problem.planned[left[at]]) + problem.held[left[at]]
            if not rest or next_free <= problem.planned[rest[0]] + problem.max_wait:
                stack.append((next_free, [*order, left[at]], rest))
    return None


def _clash(problem: GateProblem, queue: list[int]) -> list[int]:
    """The first turn that waits too long in planned order, after the unbroken run of turns that delays it."""
    run: list[int] = []
    free = -NO_LIMIT
    for turn in queue:
        run = [*run, turn] if free > problem.planned[turn] else [turn]
        if free - problem.planned[turn] > problem.max_wait:
            break
        free = max(free, problem.planned[turn]) + problem.held[turn]
    return run


def _limits(settings: GateSettings) -> str:
    return f"max_wait = {settings.max_wait} and buffer = {settings.buffer} minutes"


def _needs(turn: dict[str, Any], limits: list[str]) -> str:
    return " and ".join(f"{limit.replace('_', ' ')} {turn[limit]}" for limit in limits if turn[limit])


def _row(day: GateDay, turn: int) -> dict[str, Any]:
    return day.turns.row(turn, named=True)


def _name(turn: dict[str, Any]) -> str:
    flights = "/".join(filter(None, (turn["arrival_flight"], turn["departure_flight"])))
    return quoted(turn["turn"]) + (f" ({some([flights[:60]])})" if flights and flights != turn["turn"] else "")


def _names(day: GateDay, turns: list[int]) -> str:
    return some(_name(_row(day, turn)) for turn in turns)


def _fault(turn: dict[str, Any], problem: str, remedy: str) -> Fault:
    return Fault(f"turn {_name(turn)} {problem}", remedy, turn["source_file"], turn["source_row"])
