"""Text tables: CSV, TSV and their relatives."""

import csv
from collections.abc import Collection, Iterator
from itertools import islice
from operator import itemgetter

import polars as pl

from crewplan.errors import MAX_SHOWN, Fault, InputError
from crewplan.files.header import HEADER_ROWS, MAX_ROWS, ROW, Header, find_header, too_large
from crewplan.files.text import Encoding, open_text

MAX_LINE = 100_000  # characters; bounds the memory that a file with no line ends can take
MAX_CELLS = 60_000_000  # in a file; bounds the time and memory of reading it
_SEPARATORS = ",;\t|"
_MAX_PLAIN_CELLS = 15_000_000  # cells; Polars holds every column at once, so larger files are read in batches
_BATCH_CELLS = 100_000  # cells held as Python strings at a time, to bound memory
_QUOTE_REMEDY = "Close or remove the quotation mark"


def read_delimited(
    data: bytes, file: str, encoding: Encoding, keys: Collection[str], only: Collection[str] | None
) -> tuple[Header, pl.DataFrame]:
    """The header, and the rows under it with their columns named by position."""
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_ROWS:
        raise too_large(file, f"{MAX_ROWS:,} rows")
    top = list(islice(_lines(data, file, encoding), HEADER_ROWS))
    used = [separator for separator in _SEPARATORS if any(separator in line for line in top)] or [","]
    headers = {separator: find_header(_top_rows(top, separator), keys) for separator in used}
    separator = max(headers, key=lambda candidate: headers[candidate].rank)
    if data.count(separator.encode()) > MAX_CELLS:
        raise too_large(file, f"{MAX_CELLS:,} cells")
    header = headers[separator]
    positions = header.positions(only)
    if positions and (plain := _read_plain(data, encoding, separator, header)) is not None:
        return header, plain.with_row_index(ROW, header.row + 1)
    schema = {str(at): pl.String for at in positions}
    batches = [pl.DataFrame(schema=schema)]
    if positions:
        rows = _rows(_lines(data, file, encoding), file, separator, header)
        while batch := list(islice(rows, _BATCH_CELLS // len(header.names) + 1)):
            batches.append(pl.DataFrame({str(at): list(map(itemgetter(at), batch)) for at in positions}, schema))
    return header, pl.concat(batches, rechunk=True).with_row_index(ROW, header.row + 1)


def _read_plain(data: bytes, encoding: Encoding, separator: str, header: Header) -> pl.DataFrame | None:
    """Read the rows with Polars, or return None if the file needs the careful reader.

    Polars is far quicker, but is trusted only with unquoted UTF-8 in which it finds a row for every line.
    """
    num_lines = data.count(b"\n") + (not data.endswith(b"\n"))
    is_plain = b'"' not in data and b"```" not in data and data.count(b"\r") == data.count(b"\r\n")
    is_utf8 = encoding.name in ("utf-8", "utf-8-sig") and not encoding.is_guess
    if not (is_plain and is_utf8) or num_lines * len(header.names) > _MAX_PLAIN_CELLS:
        return None
    if data.count(separator.encode()) > _MAX_PLAIN_CELLS:
        return None
    schema = {str(at): pl.String for at in range(len(header.names))}
    try:
        body = pl.read_csv(
            data,
            has_header=False,
            separator=separator,
            quote_char=None,
            skip_lines=header.row,
            schema=schema,
            truncate_ragged_lines=False,
        )
    except pl.exceptions.PolarsError:
        return None
    longest = body.select(pl.sum_horizontal(pl.all().str.len_bytes()).max()).item() or 0
    return body if body.height == num_lines - header.row and longest <= MAX_LINE else None


def _lines(data: bytes, file: str, encoding: Encoding) -> Iterator[str]:
    stream = open_text(data, encoding)
    while line := stream.readline(MAX_LINE + 1):
        if len(line) > MAX_LINE:
            raise too_large(file, f"{MAX_LINE:,} characters in a line")
        yield "\n" if line.startswith("```") else line  # the fence round a table copied from a page


def _top_rows(lines: list[str], separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return rows  # reported with its row when the whole file is read
    return rows


def _rows(lines: Iterator[str], file: str, separator: str, header: Header) -> Iterator[list[str]]:
    """Every row under the header, at least as wide as it. Rows that would lose or shift cells are faults."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    width, faults, number, lines_read = len(header.names), [], 0, 0
    try:
        for number, row in enumerate(reader, 1):
            is_multiline, lines_read = reader.line_num > lines_read + 1, reader.line_num
            if number <= header.row:
                continue
            if is_multiline and _swallows_rows(row, separator, width):
                faults.append(Fault("a quotation mark is not closed", _QUOTE_REMEDY, file, number))
            if len(row) < width:
                row.extend([""] * (width - len(row)))
            elif len(row) > width and header.num_known and "".join(row[width:]).strip():
                remedy = f"Put quotation marks round a cell that holds {separator!r}, or name the extra column"
                faults.append(Fault(f"the row has {len(row)} cells but the header has {width}", remedy, file, number))
            if len(faults) > MAX_SHOWN:
                break
            yield row
    except csv.Error:
        faults.append(Fault("a quotation mark is not closed", _QUOTE_REMEDY, file, number + 1))
    if faults:
        raise InputError(*faults)


def _swallows_rows(row: list[str], separator: str, width: int) -> bool:
    later_lines = (line for cell in row for line in cell.split("\n")[1:])
    return any(line.count(separator) >= max(width - 2, min(width - 1, 2), 1) for line in later_lines)
