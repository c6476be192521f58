"""The rest owed after a pairing, for whoever rosters it."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from crewplan.checker.breaches import hours
from crewplan.checker.clocks import DAY, Clocks
from crewplan.checker.pairing import Audit
from crewplan.checker.rest_owed import count_nights, is_late_or_night
from crewplan.checker.rotations import rotations_of
from crewplan.rules.model import RuleSet


class RestAfter(NamedTuple):
    """A row of `REST_OWED_SCHEMA`, without the pairing's name."""

    rest: int
    nights: int
    rule: str
    earliest_report: int
    weekly_rest: int | None
    weekly_rest_by: int | None
    conditions: str | None


def rest_after(audit: Audit, rules: RuleSet, clocks: Clocks) -> RestAfter:
    """The shortest rest after a pairing's last release, and what else its next duty depends on."""
    owed, release, station = audit.owed[-1], audit.pairing.release, audit.pairing.duties[-1].last.destination

    def minutes_for(rule: str, nights: int) -> int:
        lengths = range((nights + 2) * DAY)
        return bisect_left(
            lengths, nights, key=lambda rest: count_nights(rule, station, release, release + rest, clocks)
        )

    lengths = [(owed.rule, owed.minutes), *((rule, minutes_for(rule, nights)) for rule, nights in owed.nights.items())]
    rule, rest = max(lengths, key=lambda entry: entry[1])
    nights, weekly_rest, due = max(owed.nights.values(), default=0), None, None
    if rules.weekly_rest:
        weekly_rest, due = audit.weeks[-1].next_rest, audit.weeks[-1].rested_at + rules.weekly_rest.max_between
        due = max(due, release)
    conditions = "; ".join(_conditions(audit, nights, rules, clocks))
    return RestAfter(rest, nights, rule, release + rest, weekly_rest, due, conditions or None)


def _conditions(audit: Audit, nights: int, rules: RuleSet, clocks: Clocks) -> Iterator[str]:
    """Rests that are owed only before some kinds of duty."""
    last, home, disruptive = audit.pairing.duties[-1], rules.rest.home_nights, rules.disruptive
    if home and home.between_directions > nights:
        *_, rotation = rotations_of(audit.pairing, clocks)
        for direction in sorted(rotation.directions(home)):
            opposite = "a westward" if direction == "eastward" else "an eastward"
            yield f"{_local_nights(home.between_directions)} before {opposite} rotation"
    if disruptive and disruptive.nights_at_base > nights and is_late_or_night(last, audit.bodies[-1], disruptive):
        yield f"{_local_nights(disruptive.nights_at_base)} before an early start"
    if (rule := rules.rest.intervening) and rule.times_block * last.block > audit.owed[-1].minutes:
        flying = f"{hours(rule.block_over)} of block in {hours(rule.window)}"
        yield f"{hours(rule.times_block * last.block)} before passing {flying}"
    if back := rules.rest.look_back:
        longest = max(step.rest for step in back.by_block)
        if longest > audit.owed[-1].minutes:
            yield f"up to {hours(longest)} in the {hours(back.window)} before each next arrival"


def _local_nights(count: int) -> str:
    return f"{count} local night{'s' * (count > 1)}"
