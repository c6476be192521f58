"""The compiled rules for rest inside a duty: in flight, and on the ground."""

from crewplan.compiled import inner_kernel
from crewplan.generate.network.clocks import local_time, utc_time
from crewplan.generate.network.records import DAY, Array, Network, Record


@inner_kernel
def _cruise(net: Network, legs: Array, duty: Record, step: int, pilots: int) -> int:
    """Minutes of a leg in which a crew of this size can rest."""
    rules, leg = net.rules[0], net.legs[legs[duty.at + step]]
    if duty.mask >> step & 1 or leg.pilots < pilots:
        return 0
    return max(0, leg.minutes - rules.before_cruise - rules.after_cruise)


@inner_kernel
def can_rest_in_flight(net: Network, legs: Array, duty: Record, pilots: int) -> bool:
    """Whether the crew's rests, at most three, fit in the cruise of the duty's legs."""
    rules, at = net.rules[0], 3 * (pilots - 3)
    first, second, third = rules.in_flight_rests[at], rules.in_flight_rests[at + 1], rules.in_flight_rests[at + 2]
    for one in range(duty.size):
        if _cruise(net, legs, duty, one, pilots) < max(first, 1):
            continue
        latest_start = net.legs[legs[duty.at + one]].arrival - rules.after_cruise - first
        if rules.rests_in_second_half and 2 * latest_start < duty.report + duty.fdp_end:
            continue
        for two in range(duty.size):
            if _cruise(net, legs, duty, two, pilots) < second + first * (two == one):
                continue
            for three in range(duty.size):
                if _cruise(net, legs, duty, three, pilots) >= third + first * (three == one) + second * (three == two):
                    return True
    return False


@inner_kernel
def longest_break(net: Network, legs: Array, duty: Record, kind: int) -> int:
    """The longest ground break between a duty's first and last operated legs, or 0 if none is long enough."""
    rules, longest = net.rules[0], 0
    for step in range(duty.at + duty.leading + 1, duty.at + duty.size - duty.trailing):
        after = net.legs[legs[step]]
        start = net.legs[legs[step - 1]].arrival + rules.break_after[kind]
        end = after.departure - rules.break_before[kind]
        if end - start < rules.break_min[kind]:
            continue
        if rules.break_length[kind] == 0:
            longest = max(longest, end - start)
            continue
        for day in range(
            local_time(net, after.origin, start) // DAY - 1, local_time(net, after.origin, end) // DAY + 1
        ):
            opens = day * DAY + rules.break_start[kind]
            closes = utc_time(net, after.origin, opens + rules.break_length[kind])
            longest = max(longest, min(end, closes) - max(start, utc_time(net, after.origin, opens)))
    return longest if longest >= rules.break_min[kind] else 0
