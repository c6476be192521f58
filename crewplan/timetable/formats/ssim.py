"""IATA SSIM chapter 7: fixed records of 200 bytes. Positions here count from 1, as the standard's do."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import polars as pl

from crewplan.errors import Fault, InputError
from crewplan.files.cells import Cells
from crewplan.files.faults import BadCellError, FaultLog, quoted
from crewplan.files.header import MAX_ROWS, too_large
from crewplan.files.text import Encoding, find_encoding, open_text
from crewplan.timetable.formats.operation import without_crewless
from crewplan.timetable.formats.services import MAX_LEGS, as_services
from crewplan.timetable.parse.dates import parse_date
from crewplan.timetable.parse.times import DAY, parse_offset
from crewplan.timetable.parse.weekdays import parse_weekdays

_BATCH_LINES = 20_000  # held as Python strings at a time, to bound memory
_SNIFF_BYTES = 16_384  # searched for a first record, which leaves room for padding and text above it

_LENGTH = 200  # bytes in a record
_FIELDS = {
    "suffix": (2, 2),
    "airline": (3, 5),
    "number": (6, 9),
    "sequence": (12, 13),
    "first_day": (15, 21),
    "last_day": (22, 28),
    "weekdays": (29, 35),
    "every_weeks": (36, 36),
    "origin": (37, 39),
    "departure_clock": (44, 47),  # the aircraft's times, not the passengers'
    "departure_offset": (48, 52),
    "destination": (55, 57),
    "arrival_clock": (58, 61),
    "arrival_offset": (66, 70),
    "fleet": (73, 75),
    "disclosure": (149, 149),
    "departure_variation": (193, 193),
    "arrival_variation": (194, 194),
}
_PLACES = {name: f"{first}-{last}" if last > first else str(first) for name, (first, last) in _FIELDS.items()}
_SIGNS = re.compile(r"(?:^|0{200})(?:1AIRLINE STANDARD SCHEDULE|3.{13}(?:[0-9]{2}[A-Z]{3}[0-9]{2}){2})", re.M | re.I)
_OPEN_ENDED = "00XXX00"
_CHANGE_MESSAGE = re.compile(rb"(?m)^(SSM|ASM)[ \r]*\n(UTC|LT)\b")
_ENDS = ("departure", "arrival")


def is_ssim(data: bytes) -> bool:
    """Whether a header or leg record stands near the start, in whatever encoding."""
    start = data[:_SNIFF_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff").decode("latin-1")
    return bool(_SIGNS.search(start.replace("\r", "\n")) or re.match(r"2[UL][A-Z0-9]{2}[A-Z ] {5}", start))


def refuse_change_message(data: bytes, file: str) -> None:
    """Raise `InputError` for an SSM or ASM message, which lists changes to a timetable."""
    if match := _CHANGE_MESSAGE.search(data[:_SNIFF_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")):
        problem = f"this is an {match[1].decode()} change message, not a whole timetable"
        raise InputError(Fault(problem, "Export the full schedule as SSIM chapter 7, or as a table", file))


def read_services(data: bytes, file: str, times: str | None, findings: FaultLog) -> pl.DataFrame:
    """The leg records that can be read, as services. The others have their faults in `findings`."""
    records = _records(data, file, findings)
    legs = _without_copies(_leg_records(records), findings)
    fields = (_bytes(*place).str.strip_chars().replace("", None).alias(name) for name, place in _FIELDS.items())
    legs = legs.with_columns(fields).drop("text")
    cells = Cells(legs, _PLACES, findings)
    num_faults = len(findings.faults)
    services = _services(cells, _time_modes(cells, times))
    bad_rows = [fault.row for fault in findings.faults[num_faults:]]
    is_whole = pl.all_horizontal(pl.col("weekdays", "origin", "destination", "^.*_clock$").is_not_null())
    return as_services(
        without_crewless(services, findings, "record").filter(is_whole & ~pl.col("source_row").is_in(bad_rows))
    )


def _bytes(first: int, last: int) -> pl.Expr:
    return pl.col("text").str.slice(first - 1, last - first + 1)


def _lines(data: bytes, file: str) -> Iterator[str]:
    """Lines in upper case and ASCII, one character for each of the file's so that positions hold."""
    encoding = find_encoding(data, file)
    stream = open_text(data, encoding if encoding.name.startswith("utf") else Encoding("latin-1"))
    is_unbroken = len(stream.readline(2 * _LENGTH + 1)) >= 2 * _LENGTH  # records with no line ends
    stream.seek(0)
    while line := stream.readline(_LENGTH if is_unbroken else 10 * _LENGTH):
        yield line.encode("ascii", "replace").upper().rstrip(b" \t\n\0\x1a").decode()


def _needed_lines(data: bytes, file: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, less padding and the segment data that says nothing of crews, which can be most of a file."""
    num_legs = 0
    for number, line in enumerate(_lines(data, file), 1):
        num_legs += line.startswith("3")
        if num_legs > MAX_LEGS:
            raise too_large(file, f"{MAX_LEGS:,} leg records")
        if number > MAX_ROWS:
            raise too_large(file, f"{MAX_ROWS:,} rows")
        is_other_data = line.startswith("4") and line[30:33] != "050" and len(line) <= _LENGTH
        if line.strip("0") and not is_other_data and not line.startswith("```"):
            yield number, line


def _records(data: bytes, file: str, findings: FaultLog) -> pl.DataFrame:
    lines, schema = _needed_lines(data, file), {"source_row": pl.Int64, "text": pl.String}
    batches = [pl.DataFrame(schema=schema)]
    while batch := list(islice(lines, _BATCH_LINES)):
        batches.append(pl.DataFrame(dict(zip(schema, zip(*batch, strict=True), strict=True)), schema))
    records = pl.concat(batches, rechunk=True).with_columns(source_file=pl.lit(file))
    # Free text may overrun the other records, so long as no leg can hide in the excess.
    longest = pl.when(pl.col("text").str.starts_with("3")).then(_LENGTH).otherwise(_LENGTH + _FIELDS["fleet"][0])
    first_record = records["text"].str.contains(r"^[1-5]").arg_max() or 0
    findings.warn_of(records.head(first_record), "Left out text above the first SSIM record")
    records = findings.reject(
        records.slice(first_record),
        ~pl.col("text").str.contains("^[1-5]") | (pl.col("text").str.len_bytes() > longest),
        lambda row: (
            f"{quoted(row['text'])} is not an SSIM record",
            "Start each line with its record type, 1 to 5, and keep it to 200 characters",
        ),
    )
    records = findings.reject(
        records,
        pl.col("text").str.starts_with("3") & (pl.col("text").str.len_bytes() < _FIELDS["fleet"][1]),
        lambda _: ("the leg record is cut short", "Export the file again"),
    )
    return records.with_columns(kind=_bytes(1, 1))


def _leg_records(records: pl.DataFrame) -> pl.DataFrame:
    """Type 3 records, with their block's time `mode` and whether segment data marks them as a codeshare."""
    kind = pl.col("kind")
    # A trailer ends its block: the next one's mode must come from its own carrier record.
    mode = pl.when(kind == "2").then(_bytes(2, 2)).when((kind == "5") & (_bytes(194, 194) != "C")).then(pl.lit(""))
    overflow = pl.when(kind == "3").then(_bytes(128, 128)).otherwise(_bytes(28, 28))
    records = records.with_columns(mode=mode.forward_fill(), key=_bytes(2, 13) + overflow.str.strip_chars())
    legs = records.filter(kind == "3")
    # Keys are not unique, so segment data belongs to the last leg before it that has its key.
    marks = records.filter((kind == "4") & (_bytes(31, 33) == "050")).select("source_row", "key")
    owners = legs.select("source_row", "key", leg_row="source_row")
    copies = marks.join_asof(owners, on="source_row", by="key", check_sortedness=False)["leg_row"]
    return legs.with_columns(is_codeshare=pl.col("source_row").is_in(copies.drop_nulls().implode()))


def _without_copies(legs: pl.DataFrame, findings: FaultLog) -> pl.DataFrame:
    record = pl.col("record")
    content = _bytes(1, 194).str.strip_chars_end()  # all but the serial number
    legs = legs.with_columns(record=pl.struct("mode", high=content.hash(1), low=content.hash(2)))
    legs = legs.with_columns(
        is_first=record.is_first_distinct(), is_codeshare=pl.col("is_codeshare").any().over(record)
    )
    copies = legs.filter(~pl.col("is_first"))
    findings.leave_out(copies, "repeated", "Dropped {}", "duplicate SSIM record")
    return legs.filter("is_first")


def _time_modes(cells: Cells, times: str | None) -> pl.Series:
    modes = cells.rows["mode"].replace_strict({"U": "utc", "L": "local"}, default=None, return_dtype=pl.String)
    if times and (modes != times).any():
        file = cells.rows["source_file"][0]
        cells.findings.warnings.append(f"{file} gives its own time mode, so --times {times} was not applied.")
    if times in ("utc", "local"):
        return modes.fill_null(times)
    for file, row in cells.rows.filter(modes.is_null()).head(1).select("source_file", "source_row").rows():
        problem = "no carrier record (type 2) gives this leg's time mode"
        cells.findings.refuse(problem, "Give --times utc or --times local", file, row)
    return modes.fill_null("utc")


def _services(cells: Cells, modes: pl.Series) -> pl.DataFrame:
    for name in ("first_day", "last_day", "weekdays", "origin", "destination", "departure_clock", "arrival_clock"):
        cells.require(name, f"the {name.replace('_clock', ' time').replace('_', ' ')} field")
    services = cells.rows.with_columns(
        *(cells.parse(name, _date, pl.Int64) for name in ("first_day", "last_day")),
        *(cells.parse(name, _airport, pl.String) for name in ("origin", "destination")),
        *(cells.parse(f"{end}_clock", _clock, pl.Int64) for end in _ENDS),
        *(cells.parse(f"{end}_offset", _offset, pl.Int64).set(modes == "utc", 0) for end in _ENDS),
        *(cells.parse(f"{end}_variation", _variation, pl.Int64) for end in _ENDS),
        *(modes.alias(f"{end}_basis") for end in _ENDS),
        cells.parse("weekdays", parse_weekdays, pl.Int64),
        cells.parse("every_weeks", _frequency_rate, pl.Int64),
        flight=pl.concat_str("airline", pl.col("number").str.replace("^0+(.)", "${1}"), "suffix", ignore_nulls=True),
        may_repeat=True,
        carrier="airline",
        service_type=pl.lit(None, pl.String),
        deadhead_only=False,
        is_codeshare=pl.col("is_codeshare") | pl.col("disclosure").is_in(["L", "Z"]).fill_null(False),
    )
    # Variations count from the flight's first leg, while each leg's period already holds its own date.
    is_first_leg = pl.col("sequence").is_in(["01", "1"])
    days = pl.col("arrival_variation") - pl.coalesce("departure_variation", pl.when(is_first_leg).then(0))
    # Writers differ on whether 2400 also counts in the variation, so there the times decide.
    has_midnight = pl.any_horizontal(pl.col(f"{end}_clock") == DAY for end in _ENDS)
    return services.with_columns(arrival_days=pl.when(~has_midnight).then(days))


def _date(text: str) -> int | None:
    with suppress(BadCellError):
        if re.fullmatch(r"[0-9]{1,2}[A-Z]{3}[0-9]{2}", text):
            return None if text == _OPEN_ENDED else parse_date(text, "day-first")
    raise BadCellError(f"{quoted(text)} is not a date", "Write it as DDMMMYY, such as 02MAR26")


def _airport(text: str) -> str:
    if not re.fullmatch("[A-Z0-9]{3}", text):
        raise BadCellError(f"{quoted(text)} is not an airport", "Write its IATA code")
    return text


def _clock(text: str) -> int:
    if not re.fullmatch("([01][0-9]|2[0-3])[0-5][0-9]|2400", text):
        raise BadCellError(f"{quoted(text)} is not a time", "Write it as HHMM, from 0000 to 2400")
    return int(text[:2]) * 60 + int(text[2:])


def _offset(text: str) -> int:
    if not re.fullmatch("[+-][0-9]{2}[0-5][0-9]|0000", text):
        raise BadCellError(f"{quoted(text)} is not a UTC offset", "Write it as +HHMM or -HHMM")
    return parse_offset(text.rjust(5, "+"))


def _variation(text: str) -> int:
    if text not in "A0123456789":
        raise BadCellError(f"{quoted(text)} is not a date variation", "Write the days later, or A for a day earlier")
    return -1 if text == "A" else int(text)


def _frequency_rate(text: str) -> int:
    if text not in "123456789":
        raise BadCellError(f"{quoted(text)} is not a frequency rate", "Leave it blank for weekly, or write 2")
    return int(text)
