"""Why there is no legal schedule: the flights and the limits that conflict."""

from itertools import permutations

import numpy as np

from crewplan.airport.runways.model import Traffic
from crewplan.airport.runways.search.arrays import NEVER, Airfield
from crewplan.airport.runways.search.schedules import Schedule
from crewplan.airport.runways.writing import clock_text
from crewplan.errors import Fault, InputError
from crewplan.files.faults import count, some
from crewplan.highs import solve_binary
from crewplan.stopping import Budget

MAX_IN_PROOF = 10  # movements in an infeasible subset: the MIP stays small and the message readable
_MAX_NODES = 3000  # of branch and bound for one subset, so that a hard one does not use up the time
_MAX_SUSPECTS = 3  # late movements around which a subset is sought; one proof is enough


def refuse_empty_windows(traffic: Traffic, field: Airfield) -> None:
    """Raise for movements whose earliest time is itself too late."""
    if empty := np.flatnonzero(field.earliest > field.latest).tolist():
        problem = f"the earliest time of {_names(traffic, empty)} is past {_limits(traffic, field, empty)}"
        raise InputError(_fault(traffic, empty, problem, "Raise the limit, or correct the time"))


def proven_conflict(traffic: Traffic, field: Airfield, nearest: Schedule, budget: Budget) -> Fault | None:
    """A fault naming a few movements that cannot all keep their limits whatever the others do, or None."""
    for suspect in _late(field, nearest)[:_MAX_SUSPECTS]:
        distance = np.abs(field.latest - field.latest[suspect]) + np.abs(field.earliest - field.earliest[suspect])
        near = [int(own) for own in np.argsort(distance, kind="stable")[:MAX_IN_PROOF] if field.latest[own] < NEVER / 2]
        sizes = range(field.runways + 1, len(near) + 1)
        group = next((near[:size] for size in sizes if _cannot_fit(field, near[:size], budget)), None)
        if group is None:
            continue
        for own in group[::-1]:
            if _cannot_fit(field, rest := [other for other in group if other != own], budget):
                group = rest
        group.sort()
        problem = (
            f"{_names(traffic, group)} cannot all keep their separation on {count(field.runways, 'runway')} "
            f"within {_limits(traffic, field, group)}"
        )
        return _fault(traffic, group, problem, "Raise the limit, add a runway, or move one of these flights")
    return None


def unproven_conflict(traffic: Traffic, field: Airfield, nearest: Schedule, also: str, remedy: str) -> Fault:
    """A fault naming the movements that are too late in the nearest schedule. `also` names other obstacles."""
    late = _late(field, nearest)
    most = int((nearest.lineup.time - field.latest[nearest.lineup.movement]).max())
    problem = (
        f"no schedule was found on {count(field.runways, 'runway')}{also}: in the nearest, {_names(traffic, late)} "
        f"would be up to {most:,} s past {_limits(traffic, field, late)}"
    )
    return _fault(traffic, late, problem, remedy)


def _late(field: Airfield, schedule: Schedule) -> list[int]:
    own, _, time = schedule.lineup
    return own[time > field.latest[own]].tolist()


def _names(traffic: Traffic, group: list[int]) -> str:
    return ("aircraft " if traffic.is_airland else "") + some(traffic.movements["flight"][group], MAX_IN_PROOF)


def _limits(traffic: Traffic, field: Airfield, group: list[int]) -> str:
    limits = []
    for own, row in zip(group, traffic.movements[group].iter_rows(named=True), strict=True):
        most = int(field.latest[own]) - row["estimated"]
        if row["latest"] == field.latest[own]:
            when = row["local"] + most
            limits.append(f"the latest time of {row['flight']} ({when if traffic.is_airland else clock_text(when)})")
        else:
            limits.append(f"max_{row['movement']}_delay_seconds = {most}")
    return some(dict.fromkeys(limits), MAX_IN_PROOF)


def _fault(traffic: Traffic, group: list[int], problem: str, remedy: str) -> Fault:
    return Fault(problem, remedy, *traffic.movements["source_file", "source_row"].row(group[0]))


def _cannot_fit(field: Airfield, group: list[int], budget: Budget) -> bool:
    """Whether HiGHS proves that these movements cannot all keep their limits.

    Columns: each one's wait, its runway, and for each pair whether the first leads.
    """
    size, runways = len(group), field.runways
    width = size + size * runways + size * size
    wait, on, leads = np.split(np.arange(width), [size, size + size * runways])
    on, leads = on.reshape(size, runways), leads.reshape(size, size)
    rows: list[tuple[dict[int, float], float]] = [(dict.fromkeys(on[at, : at + 1], 1), 1) for at in range(size)]
    for (one, leader), (other, follower) in permutations(enumerate(group), 2):
        gap = field.separation[field.category[leader], field.category[follower]]
        slack = max(0, field.latest[leader] + gap - field.earliest[follower])
        least = gap - slack + field.earliest[leader] - field.earliest[follower]
        rows.append(({wait[other]: 1, wait[one]: -1, leads[one, other]: -slack}, least))
        for runway in range(runways if one < other else 0):
            rows.append(({leads[one, other]: 1, leads[other, one]: 1, on[one, runway]: -1, on[other, runway]: -1}, -1))
    matrix, upper = np.zeros((len(rows), width)), np.ones(width)
    for at, (entries, _) in enumerate(rows):
        matrix[at, list(entries)] = list(entries.values())
    upper[wait] = field.latest[group] - field.earliest[group]
    return solve_binary(
        np.zeros(width),
        matrix,
        [least for _, least in rows],
        np.inf,
        upper=upper,
        is_integer=np.arange(width) >= size,
        nodes=_MAX_NODES,
        seconds=budget.seconds_left,
        interrupt=budget.callbacks.interrupt,
    ).is_infeasible
