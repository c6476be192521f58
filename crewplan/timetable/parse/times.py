"""Times of day as people write them. Texts arrive in upper case."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from crewplan.files.faults import BadCellError, quoted
from crewplan.timetable.options import Times

DAY = 1440
_FRACTION = re.compile(r"(0?[.,][0-9]+|[0-9][.,][0-9]+E-[0-9]+|[01]|1[.,]0+)")
_DOTTED = re.compile(r"([0-9]{1,2})\.[0-5][0-9]")
_CLOCK = re.compile(
    r"""
    (?: (?P<hour>[0-9]{1,2}) [:H.] (?P<minute>[0-5][0-9]) (?: [:.] (?P<second>[0-5][0-9] (?:[.,][0-9]+)?) )?
      | (?P<digits>[0-9]{1,4} | [0-9]{4}00) (?:\.0)? )
    \s* (?: (?P<half>[AP]) \.? (?:M\.?)? | H | HRS )?
    \s* (?P<name> Z | UTC | GMT | LOCAL | LT | L )?
    \s* (?P<offset> [+-] [0-9]{1,2} : [0-5][0-9] | [+-] [0-9]{2} (?:[0-5][0-9])? | (?<=UTC|GMT) [+-] [0-9] )?
    \s* (?: \(? (?P<days> [+-] \s? [0-9] ) \s? (?:D|DAYS?)? \)? )?
    """,
    re.VERBOSE,
)


class ParsedTime(NamedTuple):
    """Minutes after midnight, up to a whole day, with what the cell says of its day, UTC offset and clock."""

    minutes: int
    days: int | None = None
    offset: int | None = None
    basis: Times | None = None


@dataclass(frozen=True)
class ClockStyle:
    """How a file writes bare numbers, which one cell cannot show: 0.25 is 06:00 or 00:25, and 5 may be 00:05."""

    has_fractions: bool
    has_dots: bool
    has_digits: bool

    @classmethod
    def of(cls, texts: Collection[str]) -> "ClockStyle":
        """The style of all a file's times."""
        dotted = [int(match[1]) for text in texts if (match := _DOTTED.fullmatch(text))]
        has_digits = any(re.match(r"[0-9]{3,4}(?![0-9])", text) for text in texts)
        has_fractions = not any(dotted) and any(len(text) > 1 and _FRACTION.fullmatch(text) for text in texts)
        # 9.5 or 9.75 among them means hours with decimals, so that 9.25 is not 09:25.
        has_decimals = any(re.fullmatch(r"[1-9][0-9]?\.([0-9]|[6-9][0-9]|[0-9]{3,})", text) for text in texts)
        return cls(has_fractions, any(dotted) and not has_decimals, has_digits)


def parse_clock(text: str, style: ClockStyle) -> ParsedTime:
    """Parse a time of day. Seconds are rounded to the minute, since spreadsheets store 09:35 as 09:34:59.99."""
    is_fraction = text.startswith((".", ",")) or (style.has_fractions and not (style.has_digits and text.isdigit()))
    if is_fraction and _FRACTION.fullmatch(text):
        return ParsedTime(round(float(text.replace(",", ".")) * DAY))
    match = _CLOCK.fullmatch(text)
    if not match:
        raise _not_a_time(text)
    offset = 0 if match["name"] in ("Z", "UTC", "GMT") else None
    if match["offset"]:
        offset = parse_offset(match["offset"])
    days = int(match["days"].replace(" ", "")) if match["days"] else None
    return ParsedTime(_minutes(match, style), days, offset, "local" if match["name"] and offset is None else None)


def parse_offset(text: str) -> int:
    """Minutes ahead of UTC, from +8, +08, +0800 or +08:00."""
    hours, _, minutes = text[1:].partition(":") if ":" in text else (text[1:3], "", text[3:])
    offset = int(hours) * 60 + int(minutes or 0)
    if offset > 14 * 60:
        raise BadCellError(f"{quoted(text)} is not a UTC offset", "Write one from -12:00 to +14:00")
    return -offset if text[0] == "-" else offset


def _minutes(match: re.Match[str], style: ClockStyle) -> int:
    text, digits = match[0], match["digits"]
    if digits and len(digits) <= 2 and match["half"]:
        hour, minute = int(digits), 0
    elif digits:
        if len(digits) <= 2 and int(digits) and not style.has_digits:
            raise BadCellError(f"{quoted(text)} could be hours or minutes", "Write it as HH:MM")
        hour, minute = divmod(int(digits[:4]), 100)
    elif _DOTTED.fullmatch(text) and not style.has_dots:
        raise BadCellError(f"{quoted(text)} could be decimal hours, or hours and minutes", "Write it as HH:MM")
    else:
        hour, minute = int(match["hour"]), int(match["minute"])
    if minute > 59 or hour * 60 + minute > DAY or (match["half"] and hour > 12):
        raise _not_a_time(text)
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "P")
    return hour * 60 + minute + (int((match["second"] or "0")[:2]) >= 30)


def _not_a_time(text: str) -> BadCellError:
    remedy = "Write a time from 00:00 to 24:00, such as 09:35 or 06:10+1, or a date and time such as 2026-03-02 09:35"
    return BadCellError(f"{quoted(text)} is not a time", remedy)
