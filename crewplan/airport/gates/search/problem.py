"""A gate day as arrays. Turns and gates are numbered by row, and the remote stands are one gate after the last."""

from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import sparse

from crewplan.airport.gates.model import ENTRANCE, REMOTE, GateDay
from crewplan.airport.gates.settings import GateSettings

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Queues = list[list[int]]  # the turns at each gate in order, and last those at remote stands
NO_LIMIT = 2**40  # minutes: stands for infinity in integer arithmetic
LIMITS = {"size": "sizes", "arrival_type": "arrival_types", "departure_type": "departure_types"}  # turn's: gate's


class GateProblem(NamedTuple):
    """A gate day as the arrays that the kernels read.

    Costs are weighted already. A plan's score is its cost plus `miss_penalty` for each miss: a turn at a remote stand.
    """

    num_turns: int
    remote: int  # also the number of gates
    planned: Ints
    held: Ints  # ground time and buffer
    max_wait: int
    allowed: NDArray[np.bool_]  # by turn and gate
    misses: Ints  # for a turn at a remote stand: 1, or more than all the others together if it is fixed to a gate
    miss_penalty: float
    wait_cost: Floats  # by turn, for a minute
    stand_cost: Floats  # by turn and gate, for passengers who use the entrance
    distance: Floats  # by gate and gate
    first_link: Ints  # a turn's links to those that it shares passengers with end where the next turn's begin
    link_turn: Ints
    link_out: Floats
    link_in: Floats


def weights(settings: GateSettings) -> tuple[float, float, float]:
    """The weights of walking, baggage and waiting (equation 7)."""
    weighted = (settings.alpha, settings.beta, max(0.0, 1 - settings.alpha - settings.beta) * settings.phi)
    single = {"walking": (1.0, 0.0, 0.0), "baggage": (0.0, 1.0, 0.0), "waiting": (0.0, 0.0, 1.0)}
    return single.get(settings.objective, weighted)


def accepts(day: GateDay, limit: str) -> NDArray[np.bool_]:
    """By turn and gate, whether the gate accepts the turn's value for one of `LIMITS`."""
    lists = [None if text is None else text.split(",") for text in day.gates[LIMITS[limit]]]
    rows = {
        value: [value is None or listed is None or value in listed for listed in lists]
        for value in day.turns[limit].unique()
    }
    return np.array([rows[value] for value in day.turns[limit]], dtype=np.bool_)


def build_problem(day: GateDay, settings: GateSettings) -> GateProblem:
    """The arrays of a day that has turns and gates."""
    num_turns, remote = day.turns.height, day.gates.height
    walking, baggage, waiting = weights(settings)
    distance, flow = _distances(day, walking, baggage), _flows(day)
    transfers = flow[:-1, :-1]
    links = sparse.csr_array(transfers + transfers.T)
    owners = np.repeat(np.arange(num_turns), np.diff(links.indptr))
    planned = np.array(day.turns["planned"], dtype=np.int64)
    held = np.array(day.turns["ground_minutes"], dtype=np.int64) + settings.buffer
    wait_cost = waiting * (flow.sum(axis=0) + flow.sum(axis=1))[:-1]
    max_wait = NO_LIMIT if settings.max_wait is None else settings.max_wait
    longest_wait = min(max_wait, np.ptp(planned) + held.sum())
    is_fixed = (day.turns["fixed_gate"] != REMOTE).fill_null(False).to_numpy()
    return GateProblem(
        num_turns=num_turns,
        remote=remote,
        planned=planned,
        held=held,
        max_wait=max_wait,
        allowed=_allowed(day, can_run_out=settings.max_wait is not None),
        misses=np.where(is_fixed, num_turns + 1, 1).astype(np.int64),
        miss_penalty=float(1 + flow.sum() * distance.max() + wait_cost.sum() * longest_wait),
        wait_cost=wait_cost,
        stand_cost=np.outer(flow[:-1, -1], distance[:-1, -1]) + np.outer(flow[-1, :-1], distance[-1, :-1]),
        distance=distance[:-1, :-1].copy(),
        first_link=links.indptr.astype(np.int64),
        link_turn=links.indices.astype(np.int64),
        link_out=transfers[owners, links.indices],
        link_in=transfers[links.indices, owners],
    )


def _allowed(day: GateDay, can_run_out: bool) -> NDArray[np.bool_]:
    gates = np.logical_and.reduce([accepts(day, limit) for limit in LIMITS])
    allowed = np.column_stack([gates, ~gates.any(axis=1) | can_run_out])
    names = [*day.gates["gate"], REMOTE]
    for turn, gate in enumerate(day.turns["fixed_gate"]):
        if gate is not None:
            allowed[turn] = [name == gate for name in names]
    return np.ascontiguousarray(allowed)


def _distances(day: GateDay, walking: float, baggage: float) -> Floats:
    places = pl.Enum([*day.gates["gate"], REMOTE, ENTRANCE])
    starts, ends = (day.distances[column].cast(places).to_physical().to_numpy() for column in ("from_gate", "to_gate"))
    distance = np.zeros((day.gates.height + 2, day.gates.height + 2))
    distance[starts, ends] = (walking * day.distances["walking"] + baggage * day.distances["baggage"]).to_numpy()
    return distance


def _flows(day: GateDay) -> Floats:
    """The paper's passenger matrix, whose last row and column are the entrance."""
    number = {turn: at for at, turn in enumerate([*day.turns["turn"], None])}
    flow = np.zeros((len(number), len(number)))
    for start, end, passengers in day.passengers.select("from_turn", "to_turn", "passengers").iter_rows():
        flow[number[start], number[end]] += passengers
    np.fill_diagonal(flow, 0)
    return flow
