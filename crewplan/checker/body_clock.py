"""Whose local time the crew's body keeps at each report: 14 CFR 117.3 and ORO.FTL.105(1)."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from crewplan.checker.clocks import DAY, Clocks
from crewplan.checker.flown import Duty, Pairing
from crewplan.rules.model import HomeNights, RuleSet, Step


class BodyClock(NamedTuple):
    time_of_day: int  # at report
    is_acclimated: bool = True


def longest_step(steps: Iterable[Step], figure: int) -> int:
    """The longest `rest` among the rows that apply, or zero."""
    return max((step.rest for step in steps if figure > step.over), default=0)


def nights_at_home(rule: HomeNights, zone_difference: int, away: int) -> int:
    """Look up the table of local nights."""
    column = sum(away >= start for start in rule.columns_from)
    return max((row.nights[: column + 1][-1] for row in rule.table if zone_difference > row.over), default=0)


def body_clocks(pairing: Pairing, rules: RuleSet, clocks: Clocks) -> list[BodyClock]:
    """The crew's body clock at each duty's report."""
    return list(_SCHEMES[rules.acclimation.scheme](pairing, rules, clocks))


def _local(pairing: Pairing, rules: RuleSet, clocks: Clocks) -> Iterator[BodyClock]:
    for duty in pairing.duties:
        yield BodyClock(clocks.time_of_day(duty.first.origin, duty.report))


def _theater(pairing: Pairing, rule_set: RuleSet, clocks: Clocks) -> Iterator[BodyClock]:
    rules = rule_set.acclimation

    def is_near(airport: str, duty: Duty) -> bool:
        return clocks.degrees_apart(airport, duty.first.origin, duty.report) <= rules.theater_degrees

    home, last_origin, last_release = pairing.base, pairing.base, pairing.report
    stay_airport, stay_began = None, 0
    has_crossed = False  # into a new theater by one duty, without going far from home
    for duty in pairing.duties:
        if stay_airport is None:
            has_crossed = rules.theater_by_duty and not is_near(last_origin, duty)
        if not is_near(home, duty) or clocks.zone_difference(home, duty.first.origin, duty.report) == 0:
            has_crossed = False
        if is_near(home, duty) and not has_crossed:
            stay_airport = None
        else:
            if stay_airport is None or not is_near(stay_airport, duty):
                stay_airport, stay_began = duty.first.origin, last_release
            if duty.report - last_release >= rules.theater_rest or duty.report - stay_began >= rules.theater_stay:
                home, stay_airport = duty.first.origin, None
        yield BodyClock(clocks.time_of_day(home, duty.report), is_acclimated=stay_airport is None)
        last_origin, last_release = duty.first.origin, duty.release


def _zones(pairing: Pairing, rule_set: RuleSet, clocks: Clocks) -> Iterator[BodyClock]:
    rules, home, set_at = rule_set.acclimation, pairing.base, pairing.report
    unknown_in, last_difference = None, 0  # the last duty, if the state was unknown then and that persists
    for duty in pairing.duties:
        here, elapsed = duty.first.origin, duty.report - set_at
        difference = clocks.zone_difference(home, here, duty.report)
        move = clocks.zone_difference(unknown_in.first.origin, here, duty.report) if unknown_in else 0
        if unknown_in and move > rules.band:
            difference, has_adapted = max(difference, move), False
            if table := rule_set.rest.home_nights:
                first_row = min(row.over for row in table.table) + 1
                owed = nights_at_home(table, max(difference, first_row), unknown_in.release - set_at)
                has_adapted = 0 < owed <= clocks.local_nights(here, unknown_in.release, duty.report)
        else:
            difference = max(difference, last_difference if unknown_in else 0)
            adapts_after = max(rules.unknown_from, longest_step(rules.adapted_after, difference))
            has_adapted = difference <= rules.band or elapsed >= adapts_after
        if has_adapted:
            home, set_at = here, duty.report
        is_known = has_adapted or elapsed < rules.unknown_from
        unknown_in, last_difference = duty if rules.unknown_persists and not is_known else None, difference
        yield BodyClock(clocks.time_of_day(home, duty.report), is_known)


def touches(start_of_day: int, length: int, period_start: int, period_end: int) -> bool:
    """Whether a stretch that starts at a time of day has a minute in a daily period."""
    into_period = (start_of_day - period_start) % DAY
    return into_period < (period_end - period_start) % DAY or into_period + length > DAY


_SCHEMES = {"local": _local, "theater": _theater, "zones": _zones}
