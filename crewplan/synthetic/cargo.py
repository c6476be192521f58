"""A freighter month of the size and shape that Chang studies, with passenger flights to deadhead on."""

from collections.abc import Iterator
from datetime import date
from itertools import count, pairwise

import polars as pl

from crewplan.synthetic.dice import Dice
from crewplan.synthetic.geography import DAY, block_minutes, utc_midnight, utc_offset
from crewplan.synthetic.legs import SyntheticLeg, to_frame

BASE = "TPE"
FIRST_DAY = date(2026, 5, 1)  # no airport here changes its clocks within weeks of May
NUM_DAYS = 31
PASSENGER_MARGIN_DAYS = 4  # either side of the month, so that crews can reach its first legs and get home
SEATS = 4  # crew places on a freighter, few enough that deadheads compete for them
THREE_PILOTS_OVER = 8 * 60  # minutes of block; longer legs carry a relief pilot
FOUR_PILOTS_OVER = 10 * 60  # minutes of block; longer legs carry two
BASE_TURN = 180  # minutes to unload and load an aircraft between round trips

# Stops between leaving the base and returning, and flights a week. Most long routes come home another way, or into
# the wind with a larger crew, so relief pilots are left where they are not needed and compete for the spare seats.
ROUTES = {
    "ANC ORD ANC": 5,
    "ANC JFK ANC": 3,
    "KIX ANC ATL DFW ANC": 2,
    "ANC ORD SEA": 2,
    "LAX SFO": 3,
    "LAX ANC": 2,
    "DXB AMS DXB": 2,
    "DXB FRA": 2,
    "BKK DXB LUX PRG DXB": 2,
    "DEL LUX": 2,
    "HKG": 12,
    "PVG": 7,
    "NRT KIX": 4,
    "SIN PEN": 4,
    "HAN": 3,
    "SGN BKK": 4,
    "MNL": 3,
}

# Passenger flights a day in each direction. ANC and DXB have few, and none from the base.
PASSENGER_LINKS = {
    "TPE": {"HKG": 4, "PVG": 2, "NRT": 2, "KIX": 2, "MNL": 2, "BKK": 2, "SIN": 2, "SGN": 1, "HAN": 1, "PEN": 1}
    | {"DEL": 1, "LAX": 2, "SFO": 2, "SEA": 1, "AMS": 1, "FRA": 1},
    "SEA": {"ANC": 1, "ORD": 1, "SFO": 1},
    "LAX": {"SFO": 2, "JFK": 1, "ATL": 2, "DFW": 1},
    "SFO": {"ORD": 1, "JFK": 1, "DFW": 1},
    "ORD": {"JFK": 1, "ATL": 1, "NRT": 1},
    "FRA": {"LUX": 2, "PRG": 2, "AMS": 1},
    "AMS": {"LUX": 1, "PRG": 1},
    "BKK": {"DXB": 1, "DEL": 1},
    "SIN": {"PEN": 1},
}


def cargo_month(seed: int = 0) -> pl.DataFrame:
    """About 780 freighter legs from Taipei over 25 airports in May 2026, and `deadhead_only` passenger flights.

    The passenger flights run from four days before the month to four days after. Times are ISO 8601 in UTC.
    """
    dice = Dice(seed)
    return to_frame([*_with_tails(list(_round_trips(dice))), *_passenger_flights(dice)])


def _local_midnight(airport: str, day: int) -> int:
    return utc_midnight(FIRST_DAY) + day * DAY - utc_offset(airport, FIRST_DAY)


def _round_trips(dice: Dice) -> Iterator[list[SyntheticLeg]]:
    """Each flight from the base and back that falls wholly inside the month, on the base's clock and in UTC."""
    start, end = utc_midnight(FIRST_DAY), _local_midnight(BASE, NUM_DAYS)
    numbers = count(101)
    for stops, weekly in ROUTES.items():
        first_weekday = dice.below(7)
        for service in range(weekly):
            pattern = _fly_route([BASE, *stops.split(), BASE], numbers, dice)
            for day in range((first_weekday + service * 7 // weekly) % 7, NUM_DAYS, 7):
                midnight = _local_midnight(BASE, day)
                trip = [leg.later(midnight) for leg in pattern]
                if start <= trip[0].departure and trip[-1].arrival < end:
                    yield trip


def _fly_route(stops: list[str], numbers: Iterator[int], dice: Dice) -> list[SyntheticLeg]:
    """A route's legs, timed from the base's midnight."""
    legs = []
    clock = dice.minutes(6 * 60, 23 * 60)
    for origin, destination in pairwise(stops):
        block = block_minutes(origin, destination)
        pilots = 2 + (block > THREE_PILOTS_OVER) + (block > FOUR_PILOTS_OVER)
        flight = f"SYF{next(numbers)}"
        legs.append(SyntheticLeg(flight, origin, destination, clock, clock + block, "74F", pilots=pilots, seats=SEATS))
        clock += block + dice.minutes(90, 150)
    return legs


def _with_tails(trips: list[list[SyntheticLeg]]) -> Iterator[SyntheticLeg]:
    """Give each round trip to the aircraft that has waited longest, adding one when none is ready."""
    ready: dict[str, int] = {}
    for trip in sorted(trips, key=lambda trip: trip[0].departure):
        waiting = [tail for tail, time in ready.items() if time <= trip[0].departure]
        tail = min(waiting, key=ready.__getitem__, default=f"SYNTH{len(ready) + 1:02}")
        ready[tail] = trip[-1].arrival + BASE_TURN
        yield from (leg._replace(tail=tail) for leg in trip)


def _passenger_flights(dice: Dice) -> Iterator[SyntheticLeg]:
    numbers = count(1001)
    for hub, links in PASSENGER_LINKS.items():
        for station, daily in links.items():
            for origin, destination in ((hub, station), (station, hub)):
                for clock in _spread_over_day(daily, dice):
                    arrival = clock + block_minutes(origin, destination)
                    leg = SyntheticLeg(f"SYP{next(numbers)}", origin, destination, clock, arrival, deadhead_only=True)
                    for day in range(-PASSENGER_MARGIN_DAYS, NUM_DAYS + PASSENGER_MARGIN_DAYS):
                        yield leg.later(_local_midnight(origin, day))


def _spread_over_day(flights: int, dice: Dice) -> list[int]:
    """Departure clocks from 07:00 to 23:00, one in each equal part."""
    part = 16 * 60 // flights
    return [7 * 60 + index * part + dice.minutes(0, part - 60) for index in range(flights)]
