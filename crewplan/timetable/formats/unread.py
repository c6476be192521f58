"""Refusing a table when a default would stand in for a column that it seems to have.

A pattern with no days flies daily, one with no period never ends, a time is on its row's date, and a flight is ours to
operate. Each is right only if none of the unread columns says otherwise.
"""

import json
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from crewplan.errors import Fault, InputError
from crewplan.files.faults import BadCellError, quoted, some
from crewplan.files.table import Table, header_key
from crewplan.timetable.formats.operation import CANCELLED, SURFACE, TRUCKS
from crewplan.timetable.options import ReadOptions, setting
from crewplan.timetable.parse.dates import DATE, WEEKDAY_PREFIX
from crewplan.timetable.parse.weekdays import parse_weekdays

# Headers that explain why their cells look like flags, days or dates.
_HARMLESS = re.compile(
    r"\b(term|terminal|gate|stand|stops?|crew|cabin|pax|passengers?|seats?|class|capacity|config\w*|meals?|wi ?fi|etops"
    r"|intl?|international|domestic|diver\w+|delay\w*|seq\w*|snr|legs?|sector|version|rev|revision|quarter|distance"
    r"|miles|km|price|fare|cost|payload|load|fuel|cargo|weight|priority|line|row|index|rotation|created|updated|modified|printed"
    r"|exported|issued|published|loaded|block|duration|elapsed)\b"
)
_DAYS_HEADER = r"days?\b|freq|\bdow\b|\bdoop\b|week|pattern|tage?\b|\bdias?\b|jours?\b|giorni|smtwtfs|mtwtfss"
_PERIOD_HEADER = (
    r"date|datum|fecha|\beff|\bdisc?\b|discont|valid|gultig|vigen|until|\btill\b|\bthru\b|through|expir|period"
    r"|\b(start|end|begin|first|last)s?\b"
)
_LATER_HEADER = r"\b[ad]dc\b|overnight|midnight|\b(day|date)s? ?(ch|off|var|diff|shift|adj|ind)|(dep|arr|next)\w* ?day"
_CANCELLED_HEADER = r"cancel|\b(cnl|cxl|canx|cnx)|annul|storn|suspend"
_EXCEPTIONS_HEADER = r"except|exclu|blackout|\b(not|non|no) ?(op|fl)"
_TIME_OF_DAY = re.compile(r"(?<![0-9:])(?!00:00)[0-9]{1,2}:[0-9]{2}")
_CODESHARE_HEADER = r"code ?sh|\bdup|operat(ed|ing|or)|marketing|\bcs\b"
_DAY_AND_MONTH = r"[0-9]{1,2}[- ]?(JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)[A-Z]*|[0-9]{1,2}[./][0-9]{1,2}\.$"
_SOME_DATE = re.compile(rf"{WEEKDAY_PREFIX}(?:{DATE}|{_DAY_AND_MONTH}|[0-9]{{1,2}}/[0-9]{{1,2}})(?![0-9A-SU-Z])")
_NO = {"0", "N", "NO", "F", "FALSE", "-", ".", "NEIN", "NON", "NAO", "NÃO", "FALSCH", "FAUX"}
_YES = {"1", "Y", "YES", "T", "TRUE", "X", "*", "✓", "✔", "J", "JA", "O", "OUI", "S", "SI", "SÍ", "SIM", "WAHR", "VRAI"}
_SIGNED_DAYS = {"+1", "+2", "-1", "(+1)", "+ 1", "+0"}
_WORKING_WEEK = 5  # this many columns of marks side by side are taken for weekdays


@dataclass(frozen=True)
class _Unread:
    """A column that is not read: its header, and some of its different cells in upper case."""

    header: str
    cells: tuple[str, ...]
    has_blanks: bool

    @property
    def words(self) -> str:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", self.header)
        return unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode().lower()

    @property
    def is_harmless(self) -> bool:
        return bool(_HARMLESS.search(self.words))

    @property
    def is_all_no(self) -> bool:
        return set(self.cells) <= _NO

    def is_headed(self, pattern: str) -> bool:
        return bool(self.cells and re.search(pattern, self.words))

    def mostly(self, test: Callable[[str], object]) -> bool:
        return not self.is_harmless and sum(bool(test(cell)) for cell in self.cells) * 2 > len(self.cells)


def check_unread(table: Table, headers: Mapping[str, str], options: ReadOptions) -> None:
    """Raise `InputError` naming each unread column that could hold what a default stands in for.

    `headers` are the table's headers for the columns that are read.
    """
    dismissed = set(map(header_key, (*headers.values(), *options.ignore_columns)))
    names = [name for name in dict.fromkeys(table.header.names) if name and header_key(name) not in dismissed]
    if not names:
        return
    columns = [
        _Unread(name, tuple(cell.upper().removesuffix(".0") for cell in cells if cell), None in cells)
        for name, cells in table.distinct_cells(names).items()
    ]
    settled = {*headers, *(column for column, header in options.columns.items() if not header)}
    faults = []
    is_dated = _is_dated(table, headers)
    if not is_dated and settled.isdisjoint(("days", "monday")) and (marks := _weekday_marks(columns)):
        shown = [column.header for column in marks]
        problem = f"the columns {some(map(quoted, shown), 7)} are not read, but could mark the days of the week"
        remedy = (
            f"Head seven columns Mon to Sun, or name each as in {setting('columns.monday', shown[0])}, with an empty "
            'name for a day that has none. If every flight is daily, set columns.days = ""'
        )
        faults.append(Fault(problem, remedy, table.file, table.header.row or None))
        columns = [column for column in columns if column not in marks]
    has_pattern = not is_dated or ("days" in headers and any(table.frame[headers["days"]].str.contains(r"\d.*\d")))
    for column in columns:
        if not is_dated and column.is_headed(_EXCEPTIONS_HEADER) and not column.is_all_no:
            problem = "this column is not read, but could list dates on which a flight does not operate"
            remedy = f"If it does, split the periods around them. Then set {_dismissal(column)} under [timetable]"
            faults.append(Fault(problem, remedy, table.file, table.header.row or None, column.header))
            continue
        is_known = column.header in table.frame  # such as the same date on another clock
        for fields, what in _suspicions(column, is_dated=is_dated, has_pattern=has_pattern, is_known=is_known):
            if open_fields := [field for field in fields if field not in settled and not _is_implied(field, settled)]:
                faults.append(_fault(table, column, open_fields, what))
                break
    if faults:
        raise InputError(*faults)


def _is_dated(table: Table, headers: Mapping[str, str]) -> bool:
    """Whether every row seems to be one dated leg."""
    if not {"valid_from", "valid_to", "period"}.isdisjoint(headers):
        return False
    departures = table.frame[headers["departure"]].drop_nulls().head(100).str.to_uppercase()
    has_dates = departures.str.contains(rf"^{WEEKDAY_PREFIX}(?:{DATE})") & ~departures.str.contains("1899|190[04][-/]")
    return "date" in headers or {"year", "month", "day_of_month"} <= headers.keys() or bool(has_dates.any())


def _is_implied(field: str, settled: set[str]) -> bool:
    """Whether other columns give this one."""
    if field == "days":
        return "monday" in settled
    if field == "date":
        return not settled.isdisjoint(("valid_from", "valid_to", "period", "days", "monday"))
    return field.startswith("valid") and "period" in settled


def _suspicions(
    column: _Unread, *, is_dated: bool, has_pattern: bool, is_known: bool
) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each thing that the column could hold, likeliest first, with the columns of ours that it could be."""
    cells = set(column.cells)
    if any(re.search(rf"\b(?:{CANCELLED})\b", cell) for cell in cells):
        yield ("status",), "mark cancelled flights"
    if any(re.search(r"\bCODE[- ]?SHARE|\bOPERATED BY\b", cell) for cell in cells):
        yield ("codeshare",), "mark codeshares"
    if not cells.isdisjoint((*SURFACE, *TRUCKS)):
        yield ("service_type",), "mark buses or trucks"
    if not column.is_all_no:
        if column.is_headed(_CANCELLED_HEADER):
            yield ("cancelled",), "mark cancelled flights"
        if column.is_headed(_CODESHARE_HEADER) and not column.is_headed(_DAYS_HEADER):
            yield ("codeshare", "operator"), "mark codeshares"
        if column.is_headed(_LATER_HEADER) or (cells <= _SIGNED_DAYS | {"0"} and not column.is_harmless):
            yield ("departure_days", "arrival_days"), "move a time to another day"
    if has_pattern and (column.mostly(_is_date) or (column.is_headed(_PERIOD_HEADER) and not column.is_harmless)):
        yield ("date", "valid_from", "valid_to")[is_dated:], "say on which dates a flight operates"
    if is_dated and not is_known and column.mostly(lambda cell: _is_date(cell) and not _TIME_OF_DAY.search(cell)):
        yield ("valid_to", "arrival_date"), "end a period that starts on the row's date, or date the arrival"
    if not is_dated:
        if column.is_headed(r"fortnight|bi ?weekly|\bweeks\b|freq\w* rate") and cells != {"1"}:
            yield ("every_weeks",), "say in which weeks a flight operates"
        if column.is_headed(_DAYS_HEADER) or column.mostly(_is_weekdays):
            yield ("days",), "hold the days of the week"
        if column.is_headed(r"^(year|month)$"):
            yield ("date",), "hold a part of the date"
    is_flag = cells <= _YES | _NO | {"2"} and not column.is_all_no and (column.has_blanks or len(cells) > 1)
    if is_flag and not column.is_harmless:
        yield ("cancelled", "codeshare", "departure_days"), "mark flights that are not operated, or a later day"


def _weekday_marks(columns: list[_Unread]) -> list[_Unread]:
    """The first run of columns that hold nothing but one short mark each, or are headed by weekdays."""
    run: list[_Unread] = []
    for column in columns:
        marks = set(column.cells) - _NO
        if len(marks) <= 1 and all(len(mark) <= 4 for mark in marks) and not column.is_harmless:
            run.append(column)
        elif len(run) < _WORKING_WEEK:
            run = []
        else:
            break
    if len(run) >= _WORKING_WEEK and any(column.cells for column in run):
        return run
    return [column for column in columns if column.is_headed(r"^(mon|tue|wed|thu|fri|sat|sun)(\w*day)?$")]


def _is_date(cell: str) -> bool:
    if cell.isdigit():  # a serial number or a date without marks, unlike most other numbers
        return bool(
            re.fullmatch(r"4[3-9][0-9]{3}|20[0-9]{6}|[0-3][0-9][0-3][0-9]20[0-9]{2}|[23][0-9][01][0-9]{3}", cell)
        )
    return bool(_SOME_DATE.match(cell))


def _is_weekdays(cell: str) -> bool:
    try:
        is_ordered = not cell.isdigit() or re.fullmatch(
            "[01]{7}|1?2?3?4?5?6?7?", cell.replace("0", "", 7 * (len(cell) == 7))
        )
        return bool(is_ordered or re.fullmatch("[01]{7}", cell)) and bool(parse_weekdays(cell))
    except BadCellError:
        return bool(re.fullmatch(r"(?=.*\w)(?=.*[._-].*[._-])[A-Z1-7._-]{7}", cell))  # another language's initials


def _dismissal(column: _Unread) -> str:
    return f"ignore_columns = [{json.dumps(column.header, ensure_ascii=False)}]"


def _fault(table: Table, column: _Unread, fields: list[str], what: str) -> Fault:
    problem = f"this column is not read, but could {what}: it holds {some(map(quoted, column.cells), 3)}"
    name = f"columns.{fields[0]}"
    if fields[1:]:
        name = f"whichever fits of {', '.join(f'columns.{field}' for field in fields)}, as in {name}"
    remedy = f"If it does, set {setting(name, column.header)}. If not, set {_dismissal(column)} there"
    return Fault(problem, remedy, table.file, table.header.row or None, column.header)
