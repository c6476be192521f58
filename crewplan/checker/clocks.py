"""Local time at the timetable's airports. Instants are minutes since 1970 in UTC."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache
from zoneinfo import ZoneInfo

from crewplan.timetable.model import Airport

DAY = 1440
_EPOCH = date(1970, 1, 1)
_LOCAL_NIGHT = 8 * 60  # minutes, from ORO.FTL.105(16)


def calendar_date(day: int) -> date:
    """The date of a day counted from 1970."""
    return _EPOCH + timedelta(days=day)


class Clocks:
    """Each airport's clock and place."""

    def __init__(self, airports: Mapping[str, Airport]) -> None:
        self._airports = airports

    def offset(self, airport: str, instant: int) -> int:
        return _offset(self._airports[airport].zone, instant)

    def day(self, airport: str, instant: int) -> int:
        return (instant + self.offset(airport, instant)) // DAY

    def time_of_day(self, airport: str, instant: int) -> int:
        return (instant + self.offset(airport, instant)) % DAY

    def local(self, airport: str, instant: int) -> datetime:
        """Local time with a fixed offset, so that subtracting two of them is right across a clock change."""
        return datetime.fromtimestamp(instant * 60, timezone(timedelta(minutes=self.offset(airport, instant))))

    def zone_difference(self, one: str, other: str, instant: int) -> int:
        difference = (self.offset(one, instant) - self.offset(other, instant)) % DAY
        return min(difference, DAY - difference)

    def degrees_apart(self, one: str, other: str, instant: int) -> float:
        first, second = self._airports[one].longitude, self._airports[other].longitude
        if first is None or second is None:
            return self.zone_difference(one, other, instant) / 4
        difference = abs(first - second) % 360
        return min(difference, 360 - difference)

    def local_nights(self, airport: str, start: int, end: int) -> int:
        """Count the nights of which the stretch holds 8 hours between 22:00 and 08:00 (ORO.FTL.105(16))."""
        zone = self._airports[airport].zone
        evenings = range(self.day(airport, start) - 1, self.day(airport, end))
        return sum(
            min(end, _instant(zone, day + 1, 8)) - max(start, _instant(zone, day, 22)) >= _LOCAL_NIGHT
            for day in evenings
        )


@lru_cache(maxsize=1 << 17)
def _offset(zone: str, instant: int) -> int:
    offset = datetime.fromtimestamp(instant * 60, ZoneInfo(zone)).utcoffset() or timedelta()
    return offset // timedelta(minutes=1)


@lru_cache(maxsize=1 << 14)
def _instant(zone: str, day: int, hour: int) -> int:
    return int(datetime.combine(calendar_date(day), time(hour), ZoneInfo(zone)).timestamp()) // 60
