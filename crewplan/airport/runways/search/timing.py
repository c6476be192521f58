"""Kernels that give times to a sequence, and measure the result."""

from typing import NamedTuple

from crewplan.airport.runways.search.arrays import NEVER, Airfield, Lineup, Scratch
from crewplan.compiled import inner_kernel, lean_kernel, tiny_kernel

LOOK_BACK = 6  # places per runway before a stretch: earlier movements seldom hold it back
MIN_SAVING = 1e-9  # in cost per second: less is rounding


class Totals(NamedTuple):
    """Sums over a stretch of a lineup."""

    cost: float
    overrun: int  # seconds past latest times
    excess: int  # places past the shift limit
    shifts: int
    squared_shifts: int


@lean_kernel
def set_times(field: Airfield, lineup: Lineup, work: Scratch, first: int, end: int, keeps_order: bool) -> None:
    """Time the places from `first` to `end`, behind the earlier ones, which stay as they are.

    With `keeps_order` a movement also waits for its turn among all runways; without, the places are sorted by time.
    The times cost least when nothing may be early, or when only neighbours on a runway hold each other back.
    """
    movement, runway, time = lineup
    work.last[:] = -1
    for place in range(horizon(field, first), end):
        work.ahead[place] = work.last[runway[place]]
        work.last[runway[place]] = place
        if place < first:
            continue
        own = movement[place]
        ready = max(field.earliest[own], min(field.estimated[own], field.latest[own]))
        if keeps_order and place > 0:
            ready = max(ready, time[place - 1] + _turn(lineup, place))
        leader = work.ahead[place]
        while leader >= 0 and time[leader] + field.longest_separation > ready:
            ready = max(ready, time[leader] + separation(field, movement[leader], own))
            leader = work.ahead[leader]
        time[place] = ready
        if field.can_be_early:
            while _saving(field, own, time[place]) > 0 and _pull(field, lineup, work, first, place, keeps_order):
                pass
    if not keeps_order:
        _sort(lineup, first, end)


@lean_kernel
def add_up(field: Airfield, lineup: Lineup, first: int, end: int) -> Totals:
    """Sum the cost, breaches and shifts of the places from `first` to `end`."""
    cost, overrun, excess, shifts, squared_shifts = 0.0, 0, 0, 0, 0
    for place in range(first, end):
        own, time = lineup.movement[place], lineup.time[place]
        delay, shift = time - field.estimated[own], abs(place - own)
        cost += field.late_cost[own] * max(0, delay - field.free_delay) + field.early_cost[own] * max(0, -delay)
        overrun += max(0, time - field.latest[own])
        excess += max(0, shift - field.max_shift)
        shifts += shift
        squared_shifts += shift * shift
    return Totals(cost, overrun, excess, shifts, squared_shifts)


@tiny_kernel
def separation(field: Airfield, leader: int, follower: int) -> int:
    return field.separation[field.category[leader], field.category[follower]]


@tiny_kernel
def horizon(field: Airfield, first: int) -> int:
    """The first place that timing looks back to. Searches time a finished lineup whole, which misses nothing."""
    return max(0, first - LOOK_BACK * field.runways)


@tiny_kernel
def _turn(lineup: Lineup, place: int) -> int:
    """The least seconds between a place and the one before it: 1 if it overtakes, else 0.

    Movements at the same second count in the order of their estimates, so overtaking takes a second.
    """
    return int(lineup.movement[place] < lineup.movement[place - 1])


@tiny_kernel
def _saving(field: Airfield, own: int, time: int) -> float:
    """What a second earlier would save."""
    saving = field.breach_penalty if time > field.latest[own] else 0.0
    if time <= field.estimated[own]:
        return saving - field.early_cost[own]
    return saving + field.late_cost[own] if time > field.estimated[own] + field.free_delay else saving


@tiny_kernel
def _room(field: Airfield, own: int, time: int) -> int:
    """How much earlier a movement can go before its saving changes."""
    room = time - field.earliest[own]
    for bend in (field.latest[own], field.estimated[own] + field.free_delay, field.estimated[own]):
        if bend < time:
            room = min(room, time - bend)
    return room


@inner_kernel
def _pull(field: Airfield, lineup: Lineup, work: Scratch, first: int, last: int, keeps_order: bool) -> bool:
    """Move `last` earlier, with all that hold it back and any that gain by following, if that saves anything."""
    movement, _, time = lineup
    is_moving = work.is_moving
    is_moving[last] = True
    place = low = last
    while place >= low >= first:
        if is_moving[place]:
            if keeps_order and place > 0 and time[place] == time[place - 1] + _turn(lineup, place):
                is_moving[place - 1], low = True, min(low, place - 1)
            leader = work.ahead[place]
            while leader >= 0 and time[leader] + field.longest_separation >= time[place]:
                if time[leader] + separation(field, movement[leader], movement[place]) == time[place]:
                    is_moving[leader], low = True, min(low, leader)
                leader = work.ahead[leader]
        place -= 1
    saving, step = 0.0, NEVER if low >= first else 0
    for place in range(low, last + 1 if step else low):
        own_saving = _saving(field, movement[place], time[place])
        if is_moving[place] or own_saving > 0:
            room = min(_room(field, movement[place], time[place]), _slack(field, lineup, work, place, keeps_order))
            if is_moving[place] or room > 0:
                is_moving[place], saving, step = True, saving + own_saving, min(step, room)
    step = step if saving > MIN_SAVING else 0
    for place in range(low, last + 1):
        time[place] -= step * is_moving[place]
        is_moving[place] = False
    return step > 0


@tiny_kernel
def _slack(field: Airfield, lineup: Lineup, work: Scratch, place: int, keeps_order: bool) -> int:
    """How much earlier a place can go before it meets one that is not moving."""
    movement, _, time = lineup
    slack = NEVER
    if keeps_order and place > 0 and not work.is_moving[place - 1]:
        slack = time[place] - time[place - 1] - _turn(lineup, place)
    leader = work.ahead[place]
    while leader >= 0 and time[place] - time[leader] - field.longest_separation < slack:
        if not work.is_moving[leader]:
            slack = min(slack, time[place] - time[leader] - separation(field, movement[leader], movement[place]))
        leader = work.ahead[leader]
    return slack


@tiny_kernel
def _sort(lineup: Lineup, first: int, end: int) -> None:
    movement, runway, time = lineup
    for start in range(first + 1, end):
        own, own_runway, own_time = movement[start], runway[start], time[start]
        at = start
        while at > first and (time[at - 1] > own_time or (time[at - 1] == own_time and movement[at - 1] > own)):
            movement[at], runway[at], time[at] = movement[at - 1], runway[at - 1], time[at - 1]
            at -= 1
        movement[at], runway[at], time[at] = own, own_runway, own_time
