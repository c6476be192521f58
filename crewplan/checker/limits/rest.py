"""Limits on rests: each one's length and place, and the long ones that must come round."""

from collections.abc import Iterator

from crewplan.checker.body_clock import BodyClock, longest_step
from crewplan.checker.breaches import BreachLog
from crewplan.checker.clocks import Clocks
from crewplan.checker.flown import Duty, Pairing, Rest
from crewplan.checker.limits.duty import DutyKind, table_limit
from crewplan.rules.model import LongFlight, RuleSet, WeeklyRest


def check_rest(
    rest: Rest, base: str, kind: DutyKind, body: BodyClock, rules: RuleSet, clocks: Clocks, log: BreachLog
) -> None:
    """Test one rest's place and length.

    `kind` and `body` are those of the duty before the rest.
    """
    leg, owed = rest.after.first, list(_rests_owed(rest.before, kind, body, rules))
    if rest.station == base:
        if rules.rest.at_base is None:
            log.forbid("rest.at_base", leg, f"The crew rests at its own base, {base}, inside the pairing")
        else:
            owed.insert(0, ("rest.at_base", rules.rest.at_base))
            log.at_most("rest.at_base_zones", kind.zone_difference, rules.rest.at_base_zones, leg)
    if rest.station in rules.rest.banned_stations:
        log.forbid("rest.banned_stations", leg, f"The crew rests at {rest.station}, where layovers are banned")
    rule, shortest = max(owed, key=lambda entry: entry[1])
    log.at_least(rule, rest.length, shortest + rules.buffers.rest, leg)
    log.at_most("rest.max", rest.length, rules.rest.max, leg)
    if kind.extended_range and kind.extended_range.local_nights:
        nights = _local_nights(rest, clocks)
        log.at_least("fdp.extended_range.local_nights", nights, kind.extended_range.local_nights, leg)


def _rests_owed(duty: Duty, kind: DutyKind, body: BodyClock, rules: RuleSet) -> Iterator[tuple[str, int]]:
    rest = rules.rest
    yield "rest.min", rest.min
    yield "rest.by_block", longest_step(rest.by_block, duty.block)
    yield "rest.by_duty", longest_step(rest.by_duty, duty.length)
    yield "rest.by_zones", longest_step(rest.by_zones, kind.zone_difference)
    if rest.duty_plus is not None:
        yield "rest.duty_plus", duty.length + rest.duty_plus
    if kind.augmented and rest.after_augmented is not None:
        yield "rest.after_augmented", rest.after_augmented
    if kind.extended_range:
        yield "fdp.extended_range.rest", kind.extended_range.rest
    _, ends_with_deadhead = duty.flown[-1]
    if rest.after_long_deadhead and ends_with_deadhead:
        limit, travelled = table_limit(max(1, len(duty.operated)), body, rules.fdp), duty.last.arrival - duty.report
        if limit is not None and travelled > limit:
            yield "rest.after_long_deadhead", travelled


def _local_nights(rest: Rest, clocks: Clocks) -> int:
    return clocks.local_nights(rest.station, rest.before.release, rest.after.report)


def check_long_flights(pairing: Pairing, rule: LongFlight, log: BreachLog) -> None:
    """Test that each long flight is followed by its long rest, at once or later in the pairing."""
    for place, rest in enumerate(pairing.rests):
        if rest.before.block > rule.block_over:
            longest = max(later.length for later in pairing.rests[place:])
            log.at_least("rest.long_flight", longest, rule.rest, rest.before.first)


def check_weekly_rest(pairing: Pairing, rule: WeeklyRest, clocks: Clocks, log: BreachLog) -> None:
    """Test the longest time since a weekly rest."""
    if pairing.away <= rule.only_pairings_over:
        return
    rested_at, stretches = pairing.report, []
    for rest, duty in zip([None, *pairing.rests], pairing.duties, strict=True):
        if rest and rest.length >= rule.minutes and _local_nights(rest, clocks) >= rule.local_nights:
            rested_at = duty.report
        if rule.measured_to == "release":
            stretches.append((duty.release - rested_at, duty.first))
        elif duty.operated:
            stretches.append((duty.report - rested_at, duty.first))
    if stretches:
        longest, leg = max(stretches)
        log.at_most("weekly_rest.max_between", longest, rule.max_between, leg)
