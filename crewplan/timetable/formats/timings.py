"""A table's dates, weekly patterns and times."""

import re
from functools import partial

import polars as pl

from crewplan.errors import Fault, InputError
from crewplan.files.cells import Cells, by_value, without_point
from crewplan.files.faults import BadCellError, quoted
from crewplan.timetable.formats.details import parse_truth, whole_number
from crewplan.timetable.options import DateOrder, setting
from crewplan.timetable.parse import weekdays
from crewplan.timetable.parse.dates import DATE, WEEKDAY_PREFIX, ambiguity, likely_orders, not_a_date, parse_date
from crewplan.timetable.parse.times import DAY, ClockStyle, parse_clock

_DATE_SAMPLE = 20_000  # distinct dates tested for their order: over 50 years of days, and it bounds the time

_DATE_COLUMNS = ("date", "arrival_date", "valid_from", "valid_to")
_ENDS = ("departure", "arrival")
_STAMP = rf"^{WEEKDAY_PREFIX}(?P<date>{DATE})(?:(?:T|,? |:)(?P<clock>.+)|(?P<fraction>[.,][0-9]+))?$"
_MIDNIGHT = r"^(0?0:00(:00(\.0+)?)?( ?(Z|UTC|[+-][0-9:]+))?|12:00(:00)? ?AM|[.,]0+)$"
_OPEN_ENDED = ("00XXX00", "OPEN", "UFN", "-", "9999-12-31", "31/12/9999", "12/31/9999", "9999-12-31 00:00:00")
_DAY_ZERO = r"^(1899[-/]12[-/]3[01]|3[01][-/.]12[-/.]1899|12/3[01]/1899|1/0/1900|1904-01-01)[T ]"
_DAY_ONE = r"^(1900-01-01|0?1[-/.]0?1[-/.]1900)[T ]"
_LATE_HOUR = r"^(24:(0[1-9]|[1-5][0-9])|(2[5-9]|3[0-9]|4[0-7]):[0-5][0-9])(:00)?$"
_CLOCK = pl.Struct({"minutes": pl.Int64, "days": pl.Int64, "offset": pl.Int64, "basis": pl.String})


def read_timings(cells: Cells, order: DateOrder | None, *, has_month: bool = False) -> pl.DataFrame:
    """Parse the services' date and time columns, and add `is_readable`, which is false for a row with a fault here.

    With a month to bound them, times that have no dates at all are flown daily.
    """
    cells = _with_plain_clocks(_with_composed_columns(cells))
    parts = {column: _split(cells, column) for column in (*_DATE_COLUMNS, *_ENDS)}
    order = order or _date_order(cells, parts)
    days = {column: _days(cells, column, parts[column], order) for column in parts}
    style = ClockStyle.of(pl.concat([parts[end]["clock"] for end in _ENDS]).drop_nulls().unique().to_list())
    departure, arrival = (_clocks(cells, end, parts[end], style) for end in _ENDS)
    block = cells.parse("block", partial(_block, header=cells.headers.get("block", "")), pl.Int64)
    shift = _agreed(cells, "departure", departure["days"], cells.parse("departure_days", _days_later, pl.Int64))
    shift = shift.fill_null(0).set(parts["departure"]["date"].is_not_null(), 0)
    day = _agreed(cells, "departure", days["departure"], days["date"], slack=1)
    later = _agreed(cells, "arrival", arrival["days"], cells.parse("arrival_days", _days_later, pl.Int64))
    arrives = _agreed(cells, "arrival", days["arrival"], days["arrival_date"], slack=1)
    is_dated = parts["departure"]["date"].is_not_null() | cells.raw("date").is_not_null()
    flown = _weekdays(cells, is_dated, has_month=has_month)
    has_pattern = cells.raw("valid_to").is_not_null() | cells.raw("days").str.contains("(?i)[1-7].*[1-7]|daily")
    cells.findings.warn_of(
        cells.rows.filter(is_dated & has_pattern), "Rows with a date and a weekly pattern fly on that date only"
    )
    timings = pl.DataFrame(
        {
            "first_day": day.zip_with(is_dated, days["valid_from"]) + shift,
            "last_day": day.zip_with(is_dated, days["valid_to"]) + shift,
            "weekdays": _moved(flown, shift),
            "every_weeks": cells.parse("every_weeks", partial(whole_number, least=1, most=9), pl.Int64),
            "block": block,
            "arrival_days": _agreed(cells, "arrival", arrives - day, later) - shift,
            **{f"departure_{name}": departure[name] for name in ("offset", "basis")},
            **{f"arrival_{name}": arrival[name] for name in ("offset", "basis")},
            "departure_clock": departure["minutes"],
            "arrival_clock": arrival["minutes"],
        }
    )
    # 24:00 is the end of the day that is named. With +1 it is either that or a day more, so the departure decides.
    is_open_midnight = (arrival["minutes"] == DAY) & (timings["arrival_days"] == 1)
    is_readable = day.is_not_null() | flown.is_not_null()
    for column in ("valid_from", "valid_to", "arrival_date", "arrival"):
        is_readable &= days[column].is_not_null() | parts[column]["date"].is_null()
    if "block" in cells.rows:  # the arrival is worked out in UTC, so any clock can stand in until then
        cells.require("block", "the block time")
        timings = timings.with_columns(arrival_clock=0, arrival_offset=0, arrival_days=0)
    has_end = block.is_not_null() | arrival["minutes"].is_not_null()
    return timings.with_columns(
        arrival_days=pl.when(is_open_midnight).then(None).otherwise("arrival_days"),
        is_readable=is_readable & departure["minutes"].is_not_null() & has_end,
    )


def _moved(flown: pl.Series, days: pl.Series) -> pl.Series:
    """The days of the week, each moved on by so many days."""
    if not (days != 0).any():
        return flown
    doubled = flown * 2 ** (days % 7)
    return doubled % 2**7 + doubled // 2**7


def _block(text: str, header: str) -> int:
    if match := re.fullmatch(r"([0-9]{1,2}) ?[:H] ?([0-5][0-9])(?::00| ?M(?:IN)?)?", text):
        return int(match[1]) * 60 + int(match[2])
    if (match := re.fullmatch(r"([0-9]{1,4})(?:\.0)?( ?MIN)?", text)) and (match[2] or "min" in header.lower()):
        return int(match[1])
    remedy = "Write hours and minutes, such as 1:15, or head a column of minutes Block minutes"
    raise BadCellError(f"{quoted(text)} is not clearly a block time", remedy)


def _with_plain_clocks(cells: Cells) -> Cells:
    """Respell the times that a spreadsheet saves on its day zero, or as hours past 24."""
    ends = [end for end in _ENDS if end in cells.rows]
    texts = pl.concat([cells.rows[end].unique() for end in ends]).drop_nulls()
    # One time such as 25:00 is likelier to be a slip than a way of writing.
    has_late_hours = texts.str.contains(_LATE_HOUR).sum() > 1 or texts.str.contains(r"^[2-4][0-9]:..:00$").any()
    has_day_zero = texts.str.contains(_DAY_ZERO).any()
    if not (has_late_hours or has_day_zero or texts.str.contains(_DAY_ONE).any()):
        return cells

    def respell(text: str) -> str:
        if has_late_hours and re.match(_LATE_HOUR, text):
            return f"{int(text[:2]) - 24:02}{text[2:]}+1"
        if re.match(_DAY_ONE, text):  # by itself, it is the day that some programs give every time
            return re.sub(_DAY_ONE, "", text) + ("+1" if has_day_zero else "")
        return re.sub(_DAY_ZERO, "", text)

    changes = {text: respell(text) for text in texts}
    return Cells(cells.rows.with_columns(pl.col(ends).replace(changes)), cells.headers, cells.findings)


def _with_composed_columns(cells: Cells) -> Cells:
    """Add the date, period and days columns that the file spreads over several of its own."""
    rows, headers = cells.rows, dict(cells.headers)
    if "date" not in rows and {"year", "month", "day_of_month"} <= set(rows.columns):
        rows = rows.with_columns(date=pl.concat_str("year", "month", "day_of_month", separator="-"))
        headers["date"] = headers["day_of_month"]
    if "period" in rows and "valid_from" not in rows and "date" not in rows:
        ends = (
            cells.text("period").str.extract_groups(rf"^(?P<a>{DATE}) ?(?:-|/|~|TO| ) ?(?P<b>{DATE}|00XXX00)$").struct
        )
        rows = rows.with_columns(valid_from=ends["a"].fill_null(cells.text("period")), valid_to=ends["b"])
        rows = rows.with_columns(pl.col("valid_to").fill_null(pl.col("valid_from")))
        headers["valid_from"] = headers["valid_to"] = headers["period"]
    names = [name.lower() for name in weekdays.NAMES]
    if "days" not in rows and any(name in rows for name in names):
        marks = [cells.parse(name, partial(_day_mark, number=at + 1), pl.String) for at, name in enumerate(names)]
        rows = rows.with_columns(days=pl.concat_str([pl.lit(mark.fill_null(".")) for mark in marks]))
    return Cells(rows, headers, cells.findings)


def _day_mark(text: str, number: int) -> str:
    is_named = text == str(number) or any(name.startswith(text.lower()) for name in weekdays.HEADERS[number - 1])
    return str(number) if is_named or (text != "." and parse_truth(text)) else "."


def _split(cells: Cells, column: str) -> pl.DataFrame:
    """Each cell's `date` and `clock` texts. In a column of dates, a text that is no date stays whole as the date."""

    def split(texts: pl.Series) -> pl.Series:
        parts = texts.str.extract_groups(_STAMP).struct.unnest().with_columns(whole=texts)
        clock = pl.coalesce("clock", "fraction")
        if column in _ENDS:  # a whole serial number is a midnight
            clock = pl.coalesce(clock, pl.when(pl.col("date").str.contains("^[0-9]{5}$")).then(pl.lit(".0")))
            clock = pl.when(pl.col("date").is_null()).then("whole").otherwise(clock)
            return parts.select(pl.struct("date", clock=clock)).to_series()
        is_open = pl.col("whole").is_in(_OPEN_ENDED) & column.startswith("valid")
        return parts.select(
            pl.struct(date=pl.when(~is_open).then(pl.coalesce("date", "whole")), clock=clock)
        ).to_series()

    if column not in cells.rows:
        return pl.DataFrame({"date": cells.raw(column), "clock": cells.raw(column)})
    return by_value(cells.text(column), split).struct.unnest()


def _date_order(cells: Cells, parts: dict[str, pl.DataFrame]) -> DateOrder:
    """The one order in which the file's dates make sense."""
    dates = {column: part["date"].drop_nulls().unique(maintain_order=True) for column, part in parts.items()}
    dates = {column: texts.filter(texts.str.contains(r"^[0-9]{1,2}[-/. ]+[0-9]")) for column, texts in dates.items()}
    orders = likely_orders(pl.concat(dates.values()).unique(maintain_order=True).head(_DATE_SAMPLE).to_list())
    for column, texts in dates.items():
        for text in texts.head(_DATE_SAMPLE) if len(orders) > 1 else ():
            if error := ambiguity(text, orders):
                file, row = cells.rows.filter(parts[column]["date"] == text).select("source_file", "source_row").row(0)
                raise InputError(Fault(error.problem, error.remedy, file, row, cells.headers.get(column)))
    return orders[0]


def _days(cells: Cells, column: str, parts: pl.DataFrame, order: DateOrder) -> pl.Series:
    def parse(text: str) -> int:
        if not re.fullmatch(DATE, text):
            raise not_a_date(text)
        return parse_date(text, order)

    if column in ("date", "arrival_date") and parts["clock"].count():
        cells.reject(
            column,
            ~parts["clock"].str.contains(_MIDNIGHT),
            lambda at: (
                f"{quoted(cells.raw(column)[at])} holds a time, and so does another column",
                f"Keep the date alone here, or leave the column unread with {setting(f'columns.{column}', '')}",
            ),
        )
    return cells.parse(column, parse, pl.Int64, parts["date"])


def _clocks(cells: Cells, end: str, parts: pl.DataFrame, style: ClockStyle) -> pl.DataFrame:
    if end in cells.rows:
        cells.require(end, f"the {end} time")
    has_date = parts["date"].is_not_null()
    clocks = cells.parse(end, lambda text: parse_clock(text, style)._asdict(), _CLOCK, parts["clock"]).struct.unnest()
    cells.reject(
        end,
        has_date & parts["clock"].is_null(),
        lambda at: (f"{quoted(cells.raw(end)[at])} has no time of day", "Add it, as in 2026-03-02 09:35"),
    )
    has_short_offset = clocks["offset"].is_not_null()
    if has_short_offset.any() or clocks["minutes"].has_nulls():
        has_short_offset = parts["clock"].str.contains(r"\d ?[+-]0[0-2]$")
    is_unclear = (has_date & clocks["days"].is_not_null()) | (~has_date & has_short_offset)
    cells.reject(
        end,
        is_unclear,
        lambda at: (
            f"{quoted(cells.raw(end)[at])} could end in days or in a UTC offset",
            "Write an offset as +01:00, or a later day as +1 after a time with no date",
        ),
    )
    return clocks.with_columns(pl.when(is_unclear).then(None).otherwise("minutes").alias("minutes"))


def _agreed(cells: Cells, column: str, one: pl.Series, other: pl.Series, slack: int = 0) -> pl.Series:
    """Merge a day that either of two columns may give, and record a fault where they differ by over `slack` days.

    Beside a full date and time, a date may be on another clock.
    """
    cells.reject(
        column,
        (one - other).abs() > slack,
        lambda _: (f"the row gives two different days for its {column}", "Correct one"),
    )
    return one.fill_null(other)


def _days_later(text: str) -> int:
    try:
        return int(parse_truth(text))
    except BadCellError:
        return whole_number(text, -1, 3)


def _weekdays(cells: Cells, is_dated: pl.Series, *, has_month: bool) -> pl.Series:
    """The days of each row that is a weekly pattern. A period with no column of days is flown daily."""
    texts = by_value(cells.text("days"), without_point).set(is_dated, None)
    is_binary = texts.str.contains("^[01]+$").all() and texts.str.contains("1.*1|0").any()
    is_sunday_first = any(map(weekdays.starts_on_sunday, texts.drop_nulls().unique().head(_DATE_SAMPLE)))
    parse = partial(weekdays.parse_weekdays, is_binary=bool(is_binary), is_sunday_first=is_sunday_first)
    flown = cells.parse("days", parse, pl.Int64, texts)
    has_period = cells.raw("valid_from").is_not_null() & ("days" not in cells.rows)
    is_undated = ~is_dated & texts.is_null() & ~has_period & cells.raw("departure").is_not_null()
    if is_undated.all() and not {"date", "days", "valid_from"} & set(cells.rows.columns):
        file, row = cells.rows.select("source_file", "source_row").row(0)
        if has_month:
            cells.findings.warnings.append(
                f"{file} has no dates or days of the week, so its flights are taken as daily."
            )
            return flown.fill_null(weekdays.EVERY_DAY)
        remedy = (
            f"Add a column date, or days for a weekly pattern, or name yours with {setting('columns.date', '...')}. "
            "If every flight is daily, give --month YYYY-MM"
        )
        raise InputError(Fault("the times have no dates, and the date column is missing", remedy, file, row))
    cells.reject(
        next((column for column in ("date", "days") if column in cells.rows), "departure"),
        is_undated,
        lambda _: ("the row has neither a date nor days of the week", "Fill in one of them"),
    )
    return flown.set(has_period & ~is_dated, weekdays.EVERY_DAY)
