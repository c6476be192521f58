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

    def minutes_east(self, home: str, other: str, instant: int) -> int:
        """How far the other airport's clock is ahead of home's, negative when behind. Twelve hours count as east."""
        return DAY // 2 - (DAY // 2 - self.offset(other, instant) + self.offset(home, instant)) % DAY

    def degrees_east(self, home: str, other: str, instant: int) -> float:
        first, second = self._airports[home].longitude, self._airports[other].longitude
        if first is None or second is None:
            return self.minutes_east(home, other, instant) / 4
        return min((second - first + turn for turn in (360, 0, -360)), key=abs)

    def degrees_apart(self, one: str, other: str, instant: int) -> float:
        first, second = self._airports[one].longitude, self._airports[other].longitude
        if first is None or second is None:
            return self.zone_difference(one, other, instant) / 4
        difference = abs(first - second) % 360
        return min(difference, 360 - difference)

    def daily_periods(self, airport: str, start: int, end: int, opens: int, closes: int) -> list[tuple[int, int]]:
        """Each day's period between two local times, from the day before `start` to the day of `end`."""
        zone, days = self._airports[airport].zone, range(self.day(airport, start) - 1, self.day(airport, end) + 1)
        return [(_instant(zone, day, opens), _instant(zone, day + (closes <= opens), closes)) for day in days]

    def physiological_nights(self, airport: str, start: int, end: int) -> int:
        """Count the times that the stretch covers 01:00 to 07:00 (14 CFR 117.3)."""
        periods = self.daily_periods(airport, start, end, 60, 7 * 60)
        return sum(start <= opens and closes <= end for opens, closes in periods)

    def local_nights(self, airport: str, start: int, end: int) -> int:
        """Count the nights of which the stretch holds 8 hours between 22:00 and 08:00 (ORO.FTL.105(16))."""
        periods = self.daily_periods(airport, start, end, 22 * 60, 8 * 60)
        return sum(min(end, closes) - max(start, opens) >= _LOCAL_NIGHT for opens, closes in periods)


@lru_cache(maxsize=1 << 17)
def _offset(zone: str, instant: int) -> int:
    offset = datetime.fromtimestamp(instant * 60, ZoneInfo(zone)).utcoffset() or timedelta()
    return offset // timedelta(minutes=1)


@lru_cache(maxsize=1 << 14)
def _instant(zone: str, day: int, minute: int) -> int:
    return int(datetime.combine(calendar_date(day), time(*divmod(minute, 60)), ZoneInfo(zone)).timestamp()) // 60
