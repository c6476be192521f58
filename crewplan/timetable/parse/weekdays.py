"""Days of the week as timetables write them. Texts arrive in upper case, and leave as bits with Monday lowest."""

import re

from crewplan.files.faults import BadCellError, quoted

NAMES = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")
EVERY_DAY = 0b1111111
_WORDS = {"DAILY": EVERY_DAY, "D": EVERY_DAY, "DLY": EVERY_DAY, "WEEKDAYS": 0b0011111, "WEEKENDS": 0b1100000}
_WORDS |= dict.fromkeys(("DAY", "EVERYDAY", "ALL DAYS"), EVERY_DAY) | {"WEEKDAY": 0b0011111, "WEEKEND": 0b1100000}
_DAYS = {name[:end]: at for at, name in enumerate(NAMES) for end in range(2, len(name) + 1)}
_DAYS |= {"M": 0, "W": 2, "F": 4} | {str(at + 1): at for at in range(7)}
_MONDAY_FIRST = ("1234567", "MTWTFSS", "1111111", "YYYYYYY", "XXXXXXX")
_NOT_FLOWN = " .-_0*N\N{MIDDLE DOT}"
# How columns of weekdays are headed in English, German, French, Spanish, Portuguese, Italian, Dutch and by number.
_OTHER_HEADERS = (
    "d1 day1 montag lun lu lundi lunes seg segunda ma",
    "d2 day2 tues di dienstag mar ma mardi martes ter terça terca",
    "d3 day3 weds mi mittwoch mer me mercredi mié mie miércoles qua quarta wo",
    "d4 day4 thur thurs do donnerstag jeu je jeudi jue ju jueves qui quinta gio",
    "d5 day5 freitag ven ve vendredi vie vi viernes sex sexta vr",
    "d6 day6 samstag sam samedi sáb sab sábado sabado za",
    "d7 day7 so sonntag dim di dimanche dom do domingo zo",
)
HEADERS = tuple(
    {name.lower(), name[:3].lower(), name[:2].lower(), *others.split()}
    for name, others in zip(NAMES, _OTHER_HEADERS, strict=True)
)


def parse_weekdays(text: str, *, is_binary: bool = False, is_sunday_first: bool = False) -> int:
    """Parse the days flown into bits. In a binary column 1 is 0000001, which a spreadsheet has stripped of zeros."""
    if (is_sunday_first or starts_on_sunday(text)) and (days := _by_position(text, ("SMTWTFS",))):
        return days >> 1 | (days & 1) << 6
    days = _days(text.zfill(7) if text.isdigit() and (is_binary or "0" in text) else text)
    if not days:
        remedy = "Write days such as 1.3.5.7 (Monday is 1), Mon-Fri or Daily"
        raise BadCellError(f"{quoted(text)} names no days of the week", remedy)
    return days


def starts_on_sunday(text: str) -> bool:
    """Whether the text is initials in their places, such as S.T.T.., that fit only a week that starts on Sunday."""
    return bool(_by_position(text, ("SMTWTFS",))) and not _by_position(text)


def _days(text: str) -> int | None:
    text = re.sub(r"^(?:EVERY|ONLY|ON) | ONLY$", "", text)
    if text in _WORDS:
        return _WORDS[text]
    if match := re.fullmatch(r"(?:DAILY |DAY )?(?:EXCEPT|EXC|EX|X) ?([^X]+)", text):
        days = _listed(match[1]) if match[1].strip(_NOT_FLOWN.replace("N", "")) == match[1] else None
        if days:
            return EVERY_DAY & ~days
    return _by_position(text) or _listed(text)


def _by_position(text: str, styles: tuple[str, ...] = _MONDAY_FIRST) -> int | None:
    for marks in styles:
        if len(text) == 7 and all(cell in mark + _NOT_FLOWN for cell, mark in zip(text, marks, strict=True)):
            return sum(1 << at for at in range(7) if text[at] == marks[at])
    return None


def _listed(text: str) -> int | None:
    if not re.fullmatch(r"[A-Z1-7 .,;/_&+*\-\N{MIDDLE DOT}]+", text):
        return None
    days: list[int] = []
    for first, last in re.findall(r"([A-Z]+|[1-7])(?: ?- ?([A-Z]+|[1-7]))?", text):
        if first not in _DAYS or (last or first) not in _DAYS:
            return None
        start, end = _DAYS[first], _DAYS[last or first]
        days += [(start + step) % 7 for step in range((end - start) % 7 + 1)]
    # In 1-3-5 the dashes hold places, and do not make a range.
    if len(set(days)) < len(days) or re.search(r"[1-7]-[1-7]-|[1-7]{2}-|-[1-7]{2}|--|^-|-$", text):
        digits = re.sub(r"[^A-Z1-7]", "", text)
        return sum(1 << _DAYS[digit] for digit in digits) if re.fullmatch("1?2?3?4?5?6?7?", digits) else None
    return sum(1 << day for day in days)
