"""Whose local time the crew's body keeps at each report: 14 CFR 117.3 and ORO.FTL.105(1)."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from crewplan.checker.clocks import DAY, Clocks
from crewplan.checker.flown import Duty, Pairing
from crewplan.rules.model import Acclimation, Step


class BodyClock(NamedTuple):
    time_of_day: int  # at report
    is_acclimated: bool = True
    is_on_band_edge: bool = False  # the zone difference sits exactly between two rows of `adapted_after`


def longest_step(steps: Iterable[Step], figure: int) -> int:
    """The longest `rest` among the rows that apply, or zero."""
    return max((step.rest for step in steps if figure > step.over), default=0)


def body_clocks(pairing: Pairing, rules: Acclimation, clocks: Clocks) -> list[BodyClock]:
    """The crew's body clock at each duty's report."""
    return list(_SCHEMES[rules.scheme](pairing, rules, clocks))


def _local(pairing: Pairing, rules: Acclimation, clocks: Clocks) -> Iterator[BodyClock]:
    for duty in pairing.duties:
        yield BodyClock(clocks.time_of_day(duty.first.origin, duty.report))


def _theater(pairing: Pairing, rules: Acclimation, clocks: Clocks) -> Iterator[BodyClock]:
    def is_near(airport: str, duty: Duty) -> bool:
        return clocks.degrees_apart(airport, duty.first.origin, duty.report) <= rules.theater_degrees

    home, last_release = pairing.base, pairing.report
    stay_airport, stay_began = None, 0
    for duty in pairing.duties:
        if is_near(home, duty):
            stay_airport = None
        else:
            if stay_airport is None or not is_near(stay_airport, duty):
                stay_airport, stay_began = duty.first.origin, last_release
            if duty.report - last_release >= rules.theater_rest or duty.report - stay_began >= rules.theater_stay:
                home, stay_airport = duty.first.origin, None
        yield BodyClock(clocks.time_of_day(home, duty.report), is_acclimated=stay_airport is None)
        last_release = duty.release


def _zones(pairing: Pairing, rules: Acclimation, clocks: Clocks) -> Iterator[BodyClock]:
    home, set_at = pairing.base, pairing.report
    for duty in pairing.duties:
        difference = clocks.zone_difference(home, duty.first.origin, duty.report)
        elapsed = duty.report - set_at
        is_on_edge = elapsed >= rules.unknown_from and any(step.over == difference for step in rules.adapted_after)
        adapts_after = max(rules.unknown_from, longest_step(rules.adapted_after, difference))
        has_adapted = difference <= rules.band or elapsed >= adapts_after
        if has_adapted:
            home, set_at = duty.first.origin, duty.report
        yield BodyClock(clocks.time_of_day(home, duty.report), has_adapted or elapsed < rules.unknown_from, is_on_edge)


def touches(start_of_day: int, length: int, period_start: int, period_end: int) -> bool:
    """Whether a stretch that starts at a time of day has a minute in a daily period."""
    into_period = (start_of_day - period_start) % DAY
    return into_period < (period_end - period_start) % DAY or into_period + length > DAY


_SCHEMES = {"local": _local, "theater": _theater, "zones": _zones}
