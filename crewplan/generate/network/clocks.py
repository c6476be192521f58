"""Local time inside the kernels."""

from math import isnan

from crewplan.compiled import inner_kernel, tiny_kernel
from crewplan.generate.network.records import DAY, ZONE_STEP, Network

NIGHT_FROM, NIGHT_UNTIL, NIGHT_MINUTES = 22 * 60, 32 * 60, 8 * 60
SLEEP_FROM, SLEEP_UNTIL = 60, 7 * 60  # a physiological night covers these times


@tiny_kernel
def zone_offset(net: Network, zone: int, time: int) -> int:
    quarter = (time - net.rules[0].first_minute) // ZONE_STEP
    return net.offsets[zone, min(max(quarter, 0), net.offsets.shape[1] - 1)]


@tiny_kernel
def local_time(net: Network, airport: int, time: int) -> int:
    return time + zone_offset(net, net.airports[airport].zone, time)


@inner_kernel
def utc_time(net: Network, airport: int, local: int) -> int:
    """The first instant at which the airport's clock has reached `local`."""
    zone = net.airports[airport].zone
    by_old_clock = local - zone_offset(net, zone, local - DAY)
    if local_time(net, airport, by_old_clock) >= local:
        by_new_clock = local - zone_offset(net, zone, local + DAY)
        is_earlier = by_new_clock < by_old_clock and local_time(net, airport, by_new_clock) >= local
        return by_new_clock if is_earlier else by_old_clock
    return local - zone_offset(net, zone, local + DAY)


@tiny_kernel
def local_day(net: Network, airport: int, time: int) -> int:
    """Calendar days since the network's first, on the airport's clock."""
    return (local_time(net, airport, time) - net.rules[0].first_minute) // DAY


@inner_kernel
def zone_difference(net: Network, one: int, other: int, time: int) -> int:
    apart = abs(local_time(net, one, time) - local_time(net, other, time)) % DAY
    return min(apart, DAY - apart)


@inner_kernel
def minutes_east(net: Network, home: int, other: int, time: int) -> int:
    """How far the other airport's clock is ahead, the short way round. Twelve hours count as east."""
    ahead = (local_time(net, other, time) - local_time(net, home, time)) % DAY
    return ahead - DAY if 2 * ahead > DAY else ahead


@inner_kernel
def degrees_east(net: Network, home: int, other: int, time: int) -> float:
    east = net.airports[other].longitude - net.airports[home].longitude
    if isnan(east):
        return minutes_east(net, home, other, time) / 4
    return east - 360 if east > 180 else east + 360 if east <= -180 else east


@inner_kernel
def degrees_apart(net: Network, one: int, other: int, time: int) -> float:
    apart = abs(net.airports[one].longitude - net.airports[other].longitude)
    return zone_difference(net, one, other, time) / 4 if isnan(apart) else min(apart, 360 - apart)


@inner_kernel
def end_of_local_nights(net: Network, airport: int, release: int, nights: int) -> int:
    """The earliest end of a rest from `release` that holds this many local nights."""
    end = release
    midnight = (local_time(net, airport, release) // DAY - 1) * DAY
    while nights > 0:
        slept = max(release, utc_time(net, airport, midnight + NIGHT_FROM)) + NIGHT_MINUTES
        if slept <= utc_time(net, airport, midnight + NIGHT_UNTIL):
            end, nights = slept, nights - 1
        midnight += DAY
    return end


@inner_kernel
def end_of_physiological_nights(net: Network, airport: int, release: int, nights: int) -> int:
    """The earliest end of a rest from `release` that holds this many physiological nights."""
    if nights == 0:
        return release
    midnight = local_time(net, airport, release) // DAY * DAY
    if utc_time(net, airport, midnight + SLEEP_FROM) < release:
        midnight += DAY
    return utc_time(net, airport, midnight + (nights - 1) * DAY + SLEEP_UNTIL)
