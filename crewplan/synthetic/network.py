"""Draws up the daily lines of a hub-and-spoke airline."""

from datetime import date
from itertools import count, pairwise

from crewplan.synthetic.dice import Dice
from crewplan.synthetic.geography import DAY, block_minutes, utc_offset
from crewplan.synthetic.legs import SyntheticLeg
from crewplan.synthetic.lines import Line, Trip

MIN_BLOCK, MAX_BLOCK = 45, 330  # minutes of block: the range of a narrow-body fleet
MIN_TURN, MAX_TURN = 40, 70  # minutes on the ground, as is usual for such a fleet
CURFEW = 23 * 60 + 55  # with the 06:00 start, it keeps every leg clear of the hours that a clock change touches
CREW_NIGHT = 12 * 60  # ground time in which the inbound crew can rest and take the aircraft out again
MAX_DAILY_LEGS = 8  # in an aircraft's day, as on a busy short-haul line
ATTEMPTS = 12  # round trips drawn to fill a day; more than fit, since some draws are refused

OUTSTATION_NIGHT_SHARE = 0.6  # of aircraft, which stay the night away from a hub and so make layovers
SHORT_NIGHT_SHARE = 0.5  # of those nights, which may be too short for the inbound crew to rest
# Stops between leaving a hub and returning to it.
SHAPES: dict[tuple[str, ...], float] = {
    ("spoke",): 68,
    ("hub",): 14,
    ("spoke", "spoke"): 8,
    ("spoke", "hub"): 5,
    ("hub", "spoke"): 5,
}


class RouteNetwork:
    """An airline that grows by one aircraft at a time. Its clock is the first hub's."""

    def __init__(self, hubs: list[str], spokes: list[str], first_day: date, dice: Dice) -> None:
        self._airports = {"hub": hubs, "spoke": spokes}
        self._dice = dice
        self._ahead = {code: utc_offset(code, first_day) - utc_offset(hubs[0], first_day) for code in hubs + spokes}
        self._served: set[str] = set()
        self._day_trips: dict[str, Trip] = {}
        self._aircraft = dict.fromkeys(hubs, 0)
        self._flight_numbers = count(100)

    def add_line(self) -> Line:
        """A new aircraft's day, worked from the hub that is furthest below its share."""
        hubs = self._airports["hub"]
        hub = min(hubs, key=lambda hub: self._aircraft[hub] * (hubs.index(hub) + 8))
        self._aircraft[hub] += 1
        line: Line = []
        while not line:
            line = self._outstation_line(hub) if self._dice.chance(OUTSTATION_NIGHT_SHARE) else self._hub_line(hub)
        tail = f"SYNTH{sum(self._aircraft.values()):03}"
        for trip in line:
            trip.legs = [leg._replace(flight=f"SYN{next(self._flight_numbers)}", tail=tail) for leg in trip.legs]
        return line

    def _hub_line(self, hub: str) -> Line:
        return self._fill_day(hub, self._morning(hub), CURFEW - self._ahead[hub], MAX_DAILY_LEGS)

    def _outstation_line(self, hub: str) -> Line:
        """Build a line that comes in from an outstation in the morning and returns at night; empty if none fits."""
        # A short night needs a second crew, which a daytime flight must bring in and take home.
        is_short = self._dice.chance(SHORT_NIGHT_SHARE)
        station = self._next_stop(hub, list(self._day_trips) if is_short else self._airports["spoke"], MAX_BLOCK)
        if station is None or not _in_range(station, hub, MAX_BLOCK):
            return []
        inbound = self._timed([station, hub], self._morning(station))
        latest = CURFEW - self._ahead[station]
        if not is_short:
            latest = min(latest, inbound[0].departure + DAY - CREW_NIGHT)
        leave_by = latest - block_minutes(hub, station)
        ready = inbound[0].arrival + self._turn()
        if ready > leave_by:
            return []
        self._served.add(station)
        if is_short:
            self._day_trips[station].is_optional = False
        leave_by = max(ready, min(leave_by, CURFEW - self._ahead[hub]))
        middle = self._fill_day(hub, ready, leave_by - MIN_TURN, MAX_DAILY_LEGS - 2)
        if middle:
            ready = middle[-1].legs[-1].arrival + MIN_TURN
        outbound = self._timed([hub, station], self._dice.minutes(max(ready, leave_by - 90), leave_by))
        return [Trip(inbound), *middle, Trip(outbound)]

    def _fill_day(self, hub: str, start: int, end: int, max_legs: int) -> Line:
        """Round trips from the hub, one after another between two times."""
        trips = []
        for _ in range(ATTEMPTS):
            legs = self._timed(self._draw_stops(hub, end - start), start)
            if legs and len(legs) <= max_legs and legs[-1].arrival <= end and all(map(self._in_hours, legs)):
                trips.append(Trip(legs, is_optional=True))
                self._record(trips[-1])
                max_legs -= len(legs)
                start = legs[-1].arrival + self._turn()
        return trips

    def _draw_stops(self, hub: str, minutes: int) -> list[str]:
        """A round trip that is likely to fit in the time, or nothing."""
        shape = self._dice.pick(SHAPES)
        longest = min(MAX_BLOCK, (minutes - MIN_TURN * len(shape)) // (len(shape) + 1))
        stops = [hub]
        for kind in shape:
            stop = self._next_stop(stops[-1], self._airports[kind], longest)
            if stop is None:
                return []
            stops.append(stop)
        return [*stops, hub] if _in_range(stops[-1], hub, MAX_BLOCK) else []

    def _next_stop(self, origin: str, airports: list[str], longest: int) -> str | None:
        """Draw the next airport within range, or None if there is none.

        Airports without service come first; otherwise large and near ones are the likeliest.
        """
        weights = {
            airport: 1 / ((rank + 10) * block_minutes(origin, airport) ** 2)
            for rank, airport in enumerate(airports)
            if _in_range(origin, airport, longest)
        }
        unserved = {airport: 1.0 for airport in weights if airport not in self._served}
        return self._dice.pick(unserved or weights) if weights else None

    def _record(self, trip: Trip) -> None:
        self._served.update(leg.destination for leg in trip.legs)
        station = trip.legs[0].destination
        is_midday = 11 * 60 <= trip.legs[0].arrival + self._ahead[station] <= 17 * 60
        if len(trip.legs) == 2 and is_midday and station in self._airports["spoke"]:
            self._day_trips.setdefault(station, trip)

    def _timed(self, stops: list[str], departure: int) -> list[SyntheticLeg]:
        legs = []
        for origin, destination in pairwise(stops):
            legs.append(
                SyntheticLeg("", origin, destination, departure, departure + block_minutes(origin, destination))
            )
            departure = legs[-1].arrival + self._turn()
        return legs

    def _in_hours(self, leg: SyntheticLeg) -> bool:
        departure, arrival = leg.departure + self._ahead[leg.origin], leg.arrival + self._ahead[leg.destination]
        return max(departure, arrival) <= CURFEW

    def _morning(self, airport: str) -> int:
        return self._dice.minutes(6 * 60, 8 * 60 + 30) - self._ahead[airport]

    def _turn(self) -> int:
        return self._dice.minutes(MIN_TURN, MAX_TURN)


def _in_range(origin: str, destination: str, longest: int) -> bool:
    return origin != destination and MIN_BLOCK <= block_minutes(origin, destination) <= longest
