"""Excel workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import polars as pl

from crewplan.errors import Fault, InputError
from crewplan.files.header import HEADER_ROWS, ROW, Header, find_header, too_large
from crewplan.files.text import MAX_BYTES

MAX_CELLS = 10_000_000  # in a sheet; the library takes memory for each, empty or not
_CHUNK = 4 * 2**20  # bytes of XML scanned at a time, to bound memory
_ERROR_CELL = b' t="e"'


@dataclass(frozen=True)
class SourceSheet:
    """A sheet's name, its header, and the rows under that with their columns named by position."""

    name: str
    header: Header
    body: pl.DataFrame


def is_workbook(data: bytes) -> bool:
    """Whether the file starts as an .xlsx or .xls file does."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, file: str, keys: Collection[str], name: str | None) -> list[SourceSheet]:
    """The sheet of that name, or else every visible sheet whose header is as good as the best."""
    import fastexcel

    try:
        book = fastexcel.read_excel(_checked_archive(data, file) if data.startswith(b"PK") else data)
        names = [found for found in book.sheet_names if name is None or found.casefold() == name.casefold()]
        if not names:
            raise InputError(Fault(f"there is no sheet {name!r}", f"Name one of: {', '.join(book.sheet_names)}", file))
        best: list[SourceSheet] = []
        for found in names:
            loaded = book.load_sheet(found, header_row=None, skip_rows=0, dtypes="string")
            if name is None and loaded.visible != "visible":
                continue
            sheet = _sheet(found, loaded.to_polars(), keys)
            if not best or _sheet_score(sheet) > _sheet_score(best[0]):
                best = [sheet]
            elif _sheet_score(sheet) == _sheet_score(best[0]) and sheet.header.num_known:
                best.append(SourceSheet(found, sheet.header, sheet.body.clear()))  # only its name is needed
        return best
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        remedy = "Remove any password, and save it again as .xlsx or CSV"
        raise InputError(Fault("the workbook is damaged or protected", remedy, file)) from None


def _sheet_score(sheet: SourceSheet) -> tuple[int, bool]:
    return sheet.header.num_known, sheet.body.height > 0


def _sheet(name: str, cells: pl.DataFrame, keys: Collection[str]) -> SourceSheet:
    header = find_header(cells.head(HEADER_ROWS).rows(), keys)
    body = cells.slice(header.row).select(_as_shown(pl.nth(at)).alias(str(at)) for at in range(cells.width))
    return SourceSheet(name, header, body.with_row_index(ROW, header.row + 1))


def _as_shown(cell: pl.Expr) -> pl.Expr:
    """Turn a cell into the text that Excel shows.

    Excel holds a time as a moment on its day zero (in 1899 or 1904), and 24:00 or later on its day one.
    """
    return (
        cell.cast(pl.String)
        .str.replace(r"^(?:1899-12-3[01]|1904-01-01) (\d\d:)", "${1}")
        .str.replace(r"^(?:1900-01-01|1904-01-02) 00:00:00$", "24:00")
        .str.replace(r"^(?:1900-01-01|1904-01-02) (\d\d:.*)$", "${1}+1")
    )


def _checked_archive(data: bytes, file: str) -> bytes:
    """Refuse a workbook that would not fit in memory, before the library allocates for it."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        raise too_large(file, f"{MAX_BYTES // 2**20} MB when unpacked")
    if not any(name.lower() == "xl/workbook.xml" for name in archive.namelist()):
        raise InputError(Fault("this is not an .xlsx workbook", "Unpack it, or save it as .xlsx or CSV", file))
    shared = [name for name in archive.namelist() if name.lower().endswith("sharedstrings.xml")]
    strings = re.finditer(rb"(?s)<(?:\w+:)?si\b(?:/>|.*?</(?:\w+:)?si>)", archive.read(shared[0]) if shared else b"")
    lengths = pl.Series([found.end() - found.start() for found in strings], dtype=pl.Int64)
    sheets = [name for name in archive.namelist() if "worksheets/" in name.lower()]
    has_errors = [_check_sheet(_xml_chunks(archive, name), lengths, file) for name in sheets]
    return _errors_as_text(archive) if any(has_errors) else data


def _xml_chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Yield a sheet's XML in chunks, cut between rows."""
    with archive.open(name) as stream:
        rest = b""
        while chunk := stream.read(_CHUNK):
            whole, end, rest = (rest + chunk).rpartition(b"row>")
            yield whole + end
        yield rest


def _check_sheet(chunks: Iterator[bytes], string_lengths: pl.Series, file: str) -> bool:
    """Hold a sheet to the limits, and say whether it has an error cell. Empty cells inside its corners take memory."""
    height = width = text_bytes = 0
    has_errors = False
    for chunk in chunks:
        has_errors |= _ERROR_CELL in chunk
        xml = pl.Series([chunk.decode("latin-1")])
        places = xml.str.extract_all(r' r="[A-Z]+[0-9]+"[^>/]*><(?:[a-z]+:)?(?:v|f|is)[ >]').explode().drop_nulls()
        rows = places.str.extract("([0-9]{1,18})").cast(pl.Int64)
        height = max([height, *rows.top_k(1)])
        width = max([width, *map(_column_number, places.str.extract("([A-Z]{1,4})").unique())])
        uses = xml.str.extract_all(r't="s"[^>]*><v>[0-9]+').explode().str.extract("([0-9]{1,18})$").cast(pl.Int64)
        text_bytes += int(string_lengths.gather(uses.filter(uses < len(string_lengths))).sum())
        if height * width > MAX_CELLS:
            raise too_large(file, f"{MAX_CELLS:,} cells in a sheet, counted up to its last row and column")
        if text_bytes > MAX_BYTES:
            raise too_large(file, f"{MAX_BYTES // 2**20} MB when unpacked")
    return has_errors


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _errors_as_text(archive: zipfile.ZipFile) -> bytes:
    """Copy the workbook with its error cells turned into text.

    The library reads a cell such as #REF! as empty, which would pass for a value left out on purpose.
    """
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in dict.fromkeys(archive.namelist()):
            target.writestr(name, archive.read(name).replace(_ERROR_CELL, b' t="str"'))
    return copy.getvalue()
