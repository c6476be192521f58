"""The compiled rules and costs that span duties: the resource extension functions of labeling.

Every search builds its pairings through these.
"""

from typing import NamedTuple

from crewplan.compiled import inner_kernel, tiny_kernel
from crewplan.generate.duties.rules import fits_clock, longest_step
from crewplan.generate.network.clocks import degrees_apart, end_of_local_nights, local_day, local_time, zone_difference
from crewplan.generate.network.records import (
    BLOCK,
    DAY,
    FDP,
    FDP_TABLE,
    LOCAL,
    NEVER,
    NONE,
    THEATER,
    Array,
    Network,
    Record,
)

ROLLING_USE_STEPS = 8  # a label records its use of a rolling limit in this many steps


class LabelStore(NamedTuple):
    """A search's labels. Each names its last duty and its parent label, so that rules can look back."""

    labels: Array  # LABEL
    duties: Array  # DUTY
    legs: Array  # the flat array that the duties point into


@inner_kernel
def start_label(net: Network, base: int, report: int, label: Record) -> None:
    """Initialise the source label: a crew at its base, rested and acclimated, about to report."""
    label.start = label.release = label.rested_at = label.since = report
    label.deadline = local_day(net, base, report) + min(net.rules[0].max_days, 100_000) - 1
    label.duties = label.deadheads = label.nights = label.night_sectors = 0
    label.block = label.fdp = label.duty_time = label.rolling_use = 0
    label.clock, label.anchor = base, NONE
    label.has_operated = label.owes_rest = label.is_overdue = False


@tiny_kernel
def can_depart(net: Network, label: Record, leg: Record) -> bool:
    """Whether the rest between a label's last duty and this leg is legal."""
    return leg.departure >= label.ready and leg.report - label.release <= net.rules[0].max_rest


@tiny_kernel
def rest_cost(net: Network, base: int, before: Record, after: Record) -> float:
    """The cost of the rest between two legs: any short-rest penalty, and the hotel if away from base."""
    rules = net.rules[0]
    cost = rules.short_rest_rate * max(0, rules.short_rest - (after.departure - before.arrival))
    if before.destination != base:
        cost += before.hotel_rate_in * max(1, after.hotel_day_out - before.hotel_day_in)
    return cost


@tiny_kernel
def can_finish(net: Network, base: int, label: Record) -> bool:
    """Whether a label is a complete legal pairing."""
    return (
        net.legs[label.last].destination == base
        and label.has_operated
        and label.deadheads <= net.rules[0].max_end_deadheads
        and not label.owes_rest
    )


@inner_kernel
def away_cost(net: Network, base: int, start: int, release: int, credit: float) -> float:
    """The part of a pairing's cost that is known only once it is complete: time away, days and credit."""
    rules = net.rules[0]
    days = local_day(net, base, release) - local_day(net, base, start) + 1
    cost = rules.away_rate * (release - start) + rules.day_rate * days
    cost += max(rules.away_share * (release - start), credit)
    return cost + (rules.long_pairing_cost if days > rules.long_pairing_days else 0.0)


@tiny_kernel
def _count_deadheads(rules: Record, before: Record, duty: Record, label: Record) -> bool:
    run = before.deadheads + duty.leading
    label.has_operated = before.has_operated or duty.sectors > 0
    label.deadheads = duty.trailing if duty.sectors else run
    if not before.has_operated:
        return run <= rules.max_end_deadheads
    return run <= (rules.max_deadheads if duty.sectors else max(rules.max_deadheads, rules.max_end_deadheads))


@inner_kernel
def _set_body_clock(net: Network, before: Record, duty: Record, label: Record) -> bool:
    """Settle whose clock the crew is on at report, and tell whether it is acclimated."""
    rules, here = net.rules[0], net.legs[duty.first].origin
    label.clock, label.anchor, label.since = before.clock, NONE, before.since
    if rules.scheme == LOCAL:
        label.clock = here
    elif rules.scheme == THEATER:
        if rules.is_clock_steady or degrees_apart(net, before.clock, here, duty.report) <= rules.theater_degrees:
            return True
        anchor = before.anchor
        if anchor == NONE or degrees_apart(net, anchor, here, duty.report) > rules.theater_degrees:
            anchor, label.since = here, before.release
        if duty.report - label.since < rules.theater_stay and duty.report - before.release < rules.theater_rest:
            label.anchor = anchor
            return False
        label.clock = here
    else:
        apart, elapsed = zone_difference(net, before.clock, here, duty.report), duty.report - before.since
        adapted = max(rules.unknown_from, longest_step(rules.adapt_over, rules.adapt_after, apart))
        if apart > rules.band and elapsed < adapted:
            return elapsed < rules.unknown_from
        label.clock, label.since = here, duty.report
    return True


@tiny_kernel
def _count_nights(rules: Record, before: Record, duty: Record, minute: int, label: Record) -> bool:
    label.nights, label.night_sectors = before.nights, before.night_sectors
    if not rules.has_nights or duty.sectors == 0:
        return True
    length = (duty.release if rules.nights_on_duty else duty.fdp_end) - duty.report
    into_night = (minute - rules.night_start) % DAY
    if into_night >= rules.night_length and into_night + length <= DAY:
        label.nights = label.night_sectors = 0
        return True
    label.nights, label.night_sectors = before.nights + 1, duty.sectors
    if before.nights and max(before.night_sectors, duty.sectors) > rules.max_night_sectors:
        return False
    return label.nights <= rules.max_nights


@inner_kernel
def _keep_weekly_rest(net: Network, before: Record, duty: Record, label: Record) -> bool:
    rules = net.rules[0]
    label.rested_at, label.is_overdue = before.rested_at, before.is_overdue
    if rules.weekly_between == NEVER:
        return True
    if duty.report - before.release >= rules.weekly_rest and duty.report >= end_of_local_nights(
        net, net.legs[duty.first].origin, before.release, rules.weekly_nights
    ):
        label.rested_at = duty.report
    if not rules.weekly_to_fdp_start:
        label.is_overdue |= duty.release - label.rested_at > rules.weekly_between
    elif duty.sectors:
        label.is_overdue |= duty.report - label.rested_at > rules.weekly_between
    return not label.is_overdue or duty.release - label.start <= rules.weekly_only_over


@inner_kernel
def _amount_in_window(net: Network, store: LabelStore, label: Record, quantity: int, opens: int, closes: int) -> int:
    amount, number, parent = 0, label.duty, label.parent
    while True:
        duty = store.duties[number]
        if duty.release <= opens:
            return amount
        if quantity == BLOCK:
            for step in range(duty.size):
                if not duty.mask >> step & 1:
                    leg = net.legs[store.legs[duty.at + step]]
                    amount += max(0, min(leg.arrival, closes) - max(leg.departure, opens))
        else:
            amount += max(0, min(duty.fdp_end if quantity == FDP else duty.release, closes) - max(duty.report, opens))
        if parent == NONE:
            return amount
        number, parent = store.labels[parent].duty, store.labels[parent].parent


@inner_kernel
def _keep_rolling_limits(net: Network, store: LabelStore, before: Record, duty: Record, label: Record) -> bool:
    rules = net.rules[0]
    label.block, label.fdp = before.block + duty.block, before.fdp + duty.fdp_end - duty.report
    label.duty_time, label.rolling_use = before.duty_time + duty.release - duty.report, 0
    for number in range(rules.rolling_limits):
        quantity, limit = rules.rolling_quantity[number], rules.rolling_limit[number]
        window = rules.rolling_window[number]
        amount = label.block if quantity == BLOCK else label.fdp if quantity == FDP else label.duty_time
        if amount > limit:
            # The fullest window ends where a period ends, and those of earlier duties have been checked.
            for step in range(duty.size if quantity == BLOCK else 1):
                closes = duty.fdp_end if quantity == FDP else duty.release
                if quantity == BLOCK:
                    closes = net.legs[store.legs[duty.at + step]].arrival
                amount = _amount_in_window(net, store, label, quantity, closes - window, closes)
                if amount > limit:
                    return False
        label.rolling_use = max(label.rolling_use, ROLLING_USE_STEPS * amount // max(limit, 1))
    return True


@inner_kernel
def _ready_after(net: Network, base: int, duty: Record, minute: int, is_acclimated: bool) -> int:
    """The earliest departure that may follow the rest after a duty."""
    rules, last = net.rules[0], net.legs[duty.last]
    rest = duty.rest
    if not last.can_rest_after or (last.destination == base and rules.rest_at_base == NONE):
        return NEVER
    if last.destination == base:
        if zone_difference(net, net.legs[duty.first].origin, base, duty.release) > rules.base_rest_zones:
            return NEVER
        rest = max(rest, rules.rest_at_base)
    if rules.after_long_deadhead and duty.trailing:
        limit = net.tables[FDP_TABLE, minute, max(duty.sectors, 1) - 1]
        if last.arrival - duty.report > limit - (0 if is_acclimated else rules.unacclimated_reduction):
            rest = max(rest, last.arrival - duty.report)
    report = duty.release + rest + rules.rest_buffer
    if duty.extended_limit != NONE:
        report = max(report, end_of_local_nights(net, last.destination, duty.release, rules.extended_nights))
    return max(report + last.briefing_after, last.arrival + rules.rest_from)


@inner_kernel
def extend_label(
    net: Network, store: LabelStore, base: int, before: Record, parent: int, number: int, label: Record
) -> bool:
    """Extend the label `before` by duty `number` into `label`, and tell whether the extension is legal.

    `parent` is the index of `before` in the store, or NONE for the source label. The caller has checked `can_depart`.
    """
    rules, duty = net.rules[0], store.duties[number]
    if before.duties >= rules.max_duties or duty.release - before.start > rules.max_away:
        return False
    if local_day(net, base, duty.release) > before.deadline:
        return False
    label.parent, label.duty, label.last, label.release = parent, number, duty.last, duty.release
    label.start, label.deadline, label.duties = before.start, before.deadline, before.duties + 1
    if not _count_deadheads(rules, before, duty, label):
        return False
    is_acclimated = _set_body_clock(net, before, duty, label)
    minute = local_time(net, label.clock, duty.report) % DAY
    if rules.scheme != LOCAL and not fits_clock(net, duty, minute, is_acclimated):
        return False
    if not (_count_nights(rules, before, duty, minute, label) and _keep_weekly_rest(net, before, duty, label)):
        return False
    if not _keep_rolling_limits(net, store, before, duty, label):
        return False
    is_owed = parent != NONE and (before.owes_rest or store.duties[before.duty].block > rules.long_flight_over)
    label.owes_rest = is_owed and duty.report - before.release < rules.long_flight_rest
    label.ready = _ready_after(net, base, duty, minute, is_acclimated)
    return True
