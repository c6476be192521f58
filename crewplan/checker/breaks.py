"""Rest inside a duty: in flight, and on the ground."""

from itertools import pairwise, product

from crewplan.checker.clocks import Clocks
from crewplan.checker.flown import Duty
from crewplan.rules.model import GroundBreak, InFlightRest


def can_rest_in_flight(duty: Duty, pilots: int, rule: InFlightRest) -> bool:
    """Whether the rests of a crew of this size can be shared out among the legs that carry it."""
    rests = rule.three_pilots if pilots == 3 else rule.four_pilots
    legs = [leg for leg in duty.operated if leg.pilots >= pilots]
    cruises = [(leg.departure + rule.before_cruise, leg.arrival - rule.after_cruise) for leg in legs]
    halfway = duty.report + (duty.fdp or 0) / 2
    for places in product([(start, end) for start, end in cruises if start < end], repeat=len(rests)):
        # The first rest can always be the last one taken in its cruise.
        if rule.first_in_second_half and places[0][1] - rests[0] < halfway:
            continue
        taken = dict.fromkeys(places, 0)
        for place, rest in zip(places, rests, strict=True):
            taken[place] += rest
        if all(minutes <= end - start for (start, end), minutes in taken.items()):
            return True
    return False


def ground_break(duty: Duty, rule: GroundBreak | None, clocks: Clocks) -> int:
    """The length of the duty's longest break that counts under the rule, or zero."""
    if rule is None or not rule.allowed or not duty.operated:
        return 0
    lengths = []
    for (before, _), (after, _) in pairwise(duty.flown):
        if duty.operated[0].departure <= before.departure and after.departure <= duty.operated[-1].departure:
            start, end = before.arrival + rule.after_arrival, after.departure - rule.before_departure
            periods = [(start, end)]
            if rule.start != rule.end:
                periods = clocks.daily_periods(after.origin, start, end, rule.start, rule.end)
            lengths += [min(end, closes) - max(start, opens) for opens, closes in periods]
    return max((length for length in lengths if length >= rule.min_break), default=0)
