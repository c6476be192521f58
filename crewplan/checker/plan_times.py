"""The dates and times that a plan gives for its legs."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Literal, NamedTuple

from crewplan.checker.clocks import DAY
from crewplan.files.faults import BadCellError
from crewplan.timetable.options import DateOrder
from crewplan.timetable.parse.dates import DATE, WEEKDAY_PREFIX, likely_orders, parse_date
from crewplan.timetable.parse.times import ClockStyle, parse_clock

Clock = Literal["local", "utc"]
CLOCKS: tuple[Clock, ...] = ("local", "utc")
_ENDINGS: dict[str, Clock | None] = {"": None, "_local": "local", "_utc": "utc"}
# Each column's name, whether it is of the arrival, and the clock that its header names.
TIME_COLUMNS = tuple(
    (name + ending, name == "arrival", clock)
    for name in ("date", "departure", "arrival")
    for ending, clock in _ENDINGS.items()
)
DATE_COLUMNS = TIME_COLUMNS[: len(_ENDINGS)]
_MOMENT = re.compile(rf"{WEEKDAY_PREFIX}(?P<date>{DATE})(?:(?:T|,? +)(?P<time>.+))?")


class Reading(NamedTuple):
    """One way to read dates that do not say how they are written."""

    clock: Clock
    order: DateOrder

    def describe(self, with_order: bool) -> str:
        clock = "UTC" if self.clock == "utc" else "local to each leg's origin"
        return (
            f"The plan's dates were read as {clock}{f' and {self.order}' if with_order else ''}, which fits the "
            "timetable best. To settle it, write them as YYYY-MM-DD under the header Date (UTC) or Date (local)."
        )


class Stated(NamedTuple):
    """One cell's day and time of day. A cell that cannot be read has neither."""

    is_arrival: bool
    clock: Clock | None
    day: int | None
    minutes: int | None

    @property
    def clocks(self) -> tuple[Clock, ...]:
        return (self.clock,) if self.clock else CLOCKS

    def fits(self, time: int) -> bool:
        """Whether the cell could be this time, in minutes since 1970 on the cell's own clock."""
        is_read = self.day is not None or self.minutes is not None
        return is_read and self.day in (None, time // DAY) and self.minutes in (None, time % DAY)


class PlanTimes:
    """Reads the cells of `TIME_COLUMNS`. `orders` are those that the plan's own dates leave open."""

    def __init__(self, rows: Sequence[Sequence[str | None]]) -> None:
        texts = {text for row in rows for text in row if text}
        self._parts = {text: _split(text.upper()) for text in texts}
        dates = {date for date, _ in self._parts.values() if date}
        has_order = any(re.fullmatch(r"[0-9]{1,2}[-/.] ?[0-9]{1,2}[-/.].*", date) for date in dates)
        self.orders: list[DateOrder] = likely_orders(dates) if has_order else ["year-first"]
        self._style = ClockStyle.of({time for _, time in self._parts.values() if time})
        self.read, self._date, self._time = cache(self._read), cache(parse_date), cache(parse_clock)

    def of(self, cells: Sequence[str | None], order: DateOrder) -> list[Stated]:
        """What a row's filled cells say."""
        return [self.read(column, text, order) for column, text in enumerate(cells) if text]

    def _read(self, column: int, text: str, order: DateOrder) -> Stated:
        name, is_arrival, clock = TIME_COLUMNS[column]
        date, time = self._parts[text]
        try:
            day = self._date(date, order) if date else None
            parsed = self._time(time, self._style) if time else None
        except BadCellError:
            return Stated(is_arrival, clock, None, None)
        # A spreadsheet holds a date as its midnight.
        if parsed is None or (name.startswith("date") and not parsed.minutes and parsed.offset is None):
            return Stated(is_arrival, clock, day, None)
        days, minutes = divmod(parsed.minutes - (parsed.offset or 0), DAY)
        clock = "utc" if parsed.offset is not None else "local" if parsed.basis else clock
        return Stated(is_arrival, clock, None if day is None else day + days + (parsed.days or 0), minutes)


def _split(text: str) -> tuple[str | None, str | None]:
    match = _MOMENT.fullmatch(text)
    return (match["date"], match["time"]) if match else (None, text)
