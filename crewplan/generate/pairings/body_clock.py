"""The compiled rules of acclimation: whose local time the crew's body keeps at each report."""

from crewplan.compiled import inner_kernel, tiny_kernel
from crewplan.generate.duties.rules import longest_step
from crewplan.generate.network.clocks import degrees_apart, end_of_local_nights, zone_difference
from crewplan.generate.network.records import LOCAL, NONE, THEATER, Network, Record
from crewplan.generate.pairings.rotations import home_nights
from crewplan.generate.pairings.windows import LabelStore


@inner_kernel
def _by_theater(net: Network, store: LabelStore, before: Record, duty: Record, label: Record) -> bool:
    rules, here, anchor = net.rules[0], net.legs[duty.first].origin, before.anchor
    if degrees_apart(net, before.clock, here, duty.report) <= rules.theater_degrees:
        if not rules.theater_by_duty or label.parent == NONE:
            return True
        came_from = net.legs[store.duties[before.duty].first].origin
        has_crossed = anchor == NONE and degrees_apart(net, came_from, here, duty.report) > rules.theater_degrees
        if not (has_crossed or before.is_displaced) or zone_difference(net, before.clock, here, duty.report) == 0:
            return True
        label.is_displaced = True
    if anchor == NONE or degrees_apart(net, anchor, here, duty.report) > rules.theater_degrees:
        anchor, label.since = here, before.release
    if duty.report - label.since < rules.theater_stay and duty.report - before.release < rules.theater_rest:
        label.anchor = anchor
        return False
    label.clock, label.is_displaced = here, False
    return True


@inner_kernel
def _by_zones(net: Network, before: Record, duty: Record, label: Record) -> bool:
    """Here `anchor` is the airport of the last report, if the crew's state was unknown then."""
    rules, here = net.rules[0], net.legs[duty.first].origin
    apart, elapsed = zone_difference(net, before.clock, here, duty.report), duty.report - before.since
    moved = 0
    if before.anchor != NONE:
        moved = zone_difference(net, before.anchor, here, duty.report)
        apart = max(apart, moved if moved > rules.band else before.unknown_zones)
    if moved > rules.band:
        nights = home_nights(rules, max(apart, rules.home_zones_over + 1), before.release - before.since)
        has_adapted = nights > 0 and duty.report >= end_of_local_nights(net, here, before.release, nights)
    else:
        adapts_after = max(rules.unknown_from, longest_step(rules.adapt_over, rules.adapt_after, apart))
        has_adapted = apart <= rules.band or elapsed >= adapts_after
    if has_adapted:
        label.clock, label.since = here, duty.report
    elif elapsed >= rules.unknown_from and rules.unknown_persists:
        label.anchor, label.unknown_zones = here, apart
    return has_adapted or elapsed < rules.unknown_from


@tiny_kernel
def set_body_clock(net: Network, store: LabelStore, before: Record, duty: Record, label: Record) -> bool:
    """Settle whose clock the crew is on at report, and tell whether it is acclimated."""
    rules = net.rules[0]
    label.clock, label.anchor, label.since, label.is_displaced = before.clock, NONE, before.since, False
    if rules.scheme == LOCAL:
        label.clock = net.legs[duty.first].origin
        return True
    if rules.scheme == THEATER:
        return rules.is_clock_steady or _by_theater(net, store, before, duty, label)
    return _by_zones(net, before, duty, label)
