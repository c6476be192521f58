"""Clocks and flying times of real airports."""

from datetime import UTC, date, datetime, time
from functools import cache
from math import asin, cos, radians, sin, sqrt
from zoneinfo import ZoneInfo

import airportsdata

DAY = 1440
EARTH_RADIUS_KM = 6371
CRUISE_KMH = 830  # a typical jet's airspeed
WESTERLY_KMH = 65  # the prevailing wind, which makes westbound legs longer
TAXI_AND_CLIMB_MINUTES = 35  # added to every leg, whatever its distance


@cache
def _airports() -> dict[str, airportsdata.Airport]:
    return airportsdata.load("IATA")


def zone(airport: str) -> ZoneInfo:
    return ZoneInfo(_airports()[airport]["tz"])


@cache
def utc_offset(airport: str, day: date) -> int:
    """Minutes ahead of UTC at local noon, by when any clock change of the day has happened."""
    noon = datetime.combine(day, time(12))
    return int((noon.replace(tzinfo=UTC) - noon.replace(tzinfo=zone(airport))).total_seconds()) // 60


def utc_midnight(day: date) -> int:
    """The start of a UTC day, in minutes since 1970."""
    return (day - date(1970, 1, 1)).days * DAY


@cache
def block_minutes(origin: str, destination: str) -> int:
    """A jet's block time on the great circle, to five minutes. The prevailing wind makes westbound legs longer."""
    start, end = _airports()[origin], _airports()[destination]
    start_latitude, end_latitude = radians(start["lat"]), radians(end["lat"])
    north = end_latitude - start_latitude
    east = radians((end["lon"] - start["lon"] + 180) % 360 - 180)
    north_term = sin(north / 2) ** 2
    east_term = cos(start_latitude) * cos(end_latitude) * sin(east / 2) ** 2
    distance_km = 2 * EARTH_RADIUS_KM * asin(sqrt(north_term + east_term))
    tailwind = WESTERLY_KMH * sqrt(east_term / (north_term + east_term)) * (1 if east > 0 else -1)
    return 5 * round((TAXI_AND_CLIMB_MINUTES + 60 * distance_km / (CRUISE_KMH + tailwind)) / 5)
