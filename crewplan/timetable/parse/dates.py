"""Dates as people write them. Texts arrive in upper case, and a date leaves as days since 1970."""

import re
from collections.abc import Collection
from datetime import date, timedelta
from typing import get_args

from crewplan.errors import Fault, InputError
from crewplan.files.faults import BadCellError, quoted
from crewplan.timetable.options import DateOrder, setting

_EPOCH = date(1970, 1, 1)
_EXCEL_EPOCH = date(1899, 12, 30)
_YEARS = range(1970, 2100)
_MONTH_NAMES = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
_MONTHS = {name[:end]: at for at, name in enumerate(_MONTH_NAMES.split(), 1) for end in (3, 4, len(name))}

WEEKDAY_PREFIX = r"(?:(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*[., ]*)?"
_DAY, _YEAR = r"[0-9]{1,2}(?:ST|ND|RD|TH)?", r"(?:[0-9]{4}|[0-9]{2})"
DATE = "|".join(
    (
        r"[0-9]{4}[-/.年] ?[0-9]{1,2}[-/.月] ?[0-9]{1,2}日?",
        r"[0-9]{4}[-/. ][A-Z]{3,9}[-/. ][0-9]{1,2}",
        rf"[0-9]{{1,2}}[-/.] ?[0-9]{{1,2}}[-/.] ?{_YEAR}",
        rf"{_DAY}[-/. ]*[A-Z]{{3,9}}[-/., ]*{_YEAR}",
        rf"[A-Z]{{3,9}}[-/. ]*{_DAY}[-/., ]+{_YEAR}",
        r"[0-9]{8}",
        r"[0-9]{5}",  # a spreadsheet's serial number
    )
)


def day_number(day: date) -> int:
    """Days since 1970."""
    return (day - _EPOCH).days


def day_text(number: int) -> str:
    """The date of a day number, as YYYY-MM-DD."""
    return (_EPOCH + timedelta(number)).isoformat()


def month_days(month: str) -> range:
    """The day numbers of a month written YYYY-MM."""
    match = re.fullmatch(r"([0-9]{4})[-/](0?[1-9]|1[0-2])", month.strip())
    if not match or int(match[1]) not in _YEARS:
        raise InputError(Fault(f"{quoted(month)} is not a month", "Write it as YYYY-MM, such as --month 2026-03"))
    first = date(int(match[1]), int(match[2]), 1)
    return range(day_number(first), day_number((first + timedelta(31)).replace(day=1)))


def parse_date(text: str, order: DateOrder) -> int:
    """The day of a text that matches `DATE`. The order matters only to dates that are all small numbers."""
    day = _day(text, order)
    if day is None:
        other = next((other for other in get_args(DateOrder) if _day(text, other) is not None), None)
        if other:
            remedy = f"Write every date the same way, and check {setting('date_order', order)}"
            raise BadCellError(f"{quoted(text)} is {other}, but the file is read as {order}", remedy)
        raise not_a_date(text)
    return day


def not_a_date(text: str) -> BadCellError:
    """The fault of a cell that should hold a date."""
    return BadCellError(f"{quoted(text)} is not a date", "Write a date from 1970 to 2099 as YYYY-MM-DD")


def likely_orders(texts: Collection[str]) -> list[DateOrder]:
    """The orders that fit a file's dates best. With more than one, the file may be ambiguous."""
    readings = {
        order: [day for text in texts if (day := _day(text, order)) is not None] for order in get_args(DateOrder)
    }
    most = max(map(len, readings.values()))
    fitting = {order: days for order, days in readings.items() if len(days) == most}
    # A two-digit year can pass for a day, but then the days of one month become a run of years.
    compact = [order for order, days in fitting.items() if not days or max(days) - min(days) <= 366]
    return compact or list(fitting)


def ambiguity(text: str, orders: Collection[DateOrder]) -> BadCellError | None:
    """The fault of a date that these orders read differently."""
    days = dict.fromkeys(day for order in orders if (day := _day(text, order)) is not None)
    if len(days) < 2:
        return None
    problem = f"{quoted(text)} could be {' or '.join(map(day_text, days))}, and no other date settles it"
    return BadCellError(problem, f"Set {setting('date_order', *orders)}")


def _day(text: str, order: DateOrder) -> int | None:
    try:
        day = _date(text, order)
    except (ValueError, KeyError, OverflowError):
        return None
    return day_number(day) if day.year in _YEARS else None


def _date(text: str, order: DateOrder) -> date:
    if text.isdigit():
        return _EXCEL_EPOCH + timedelta(int(text)) if len(text) == 5 else date.fromisoformat(text)
    parts = re.findall(r"[0-9]+|[A-Z]{3,}", re.sub(r"(?<=[0-9])(ST|ND|RD|TH)\b", "", text))
    first, second, third = parts
    if first.isalpha():
        month, day, year = parts
    elif len(first) == 4 or (order == "year-first" and second.isdigit() and len(third) <= 2):
        year, month, day = parts
    elif second.isalpha() or order == "day-first":
        day, month, year = parts
    elif order == "month-first":
        month, day, year = parts
    else:
        raise ValueError(text)
    century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
    return date(century + int(year), _MONTHS[month] if month.isalpha() else int(month), int(day))
