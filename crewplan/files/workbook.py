"""Excel and OpenDocument workbooks."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError

import polars as pl

from crewplan.errors import Fault, InputError
from crewplan.files.header import HEADER_ROWS, ROW, Header, find_header, too_large
from crewplan.files.opendocument import read_open_sheets
from crewplan.files.text import MAX_BYTES

MAX_CELLS = 10_000_000  # in a sheet; the library takes memory for each, empty or not
_CHUNK = 4 * 2**20  # bytes of XML scanned at a time, to bound memory
_ERROR_CELL = b' t="e"'
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, KeyError, SyntaxError, ExpatError)

Merge = tuple[int, int, int]  # a column, and its first and last row, from 0


@dataclass(frozen=True)
class SourceSheet:
    """A sheet's name, its header, and the rows under that with their columns named by position."""

    name: str
    header: Header
    body: pl.DataFrame


def is_workbook(data: bytes) -> bool:
    """Whether the file starts as an .xlsx, .ods or .xls file does."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, file: str, keys: Collection[str], name: str | None) -> list[SourceSheet]:
    """The sheet of that name, or else every visible sheet whose header is as good as the best."""
    import fastexcel

    try:
        is_open = data.startswith(b"PK") and "content.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
        best: list[SourceSheet] = []
        for found, cells in (_open_sheets if is_open else _excel_sheets)(data, file, name):
            sheet = _sheet(found, cells, keys)
            if not best or _sheet_score(sheet) > _sheet_score(best[0]):
                best = [sheet]
            elif _sheet_score(sheet) == _sheet_score(best[0]) and sheet.header.num_known:
                best.append(SourceSheet(found, sheet.header, sheet.body.clear()))  # only its name is needed
        return best
    except InputError:
        raise
    except (fastexcel.FastExcelError, *_DAMAGE):
        remedy = "Remove any password, and save it again as .xlsx or CSV"
        raise InputError(Fault("the workbook is damaged or protected", remedy, file)) from None


def _excel_sheets(data: bytes, file: str, name: str | None) -> Iterator[tuple[str, pl.DataFrame]]:
    import fastexcel

    is_archive = data.startswith(b"PK")
    book = fastexcel.read_excel(_checked_archive(data, file) if is_archive else data)
    for found in _chosen(book.sheet_names, name, file):
        loaded = book.load_sheet(found, header_row=None, skip_rows=0, dtypes="string")
        if name is not None or loaded.visible == "visible":
            cells = loaded.to_polars()
            left = loaded.selected_columns[0].absolute_index if cells.width else 0
            merges = _merges(zipfile.ZipFile(io.BytesIO(data)), found) if is_archive else []
            yield found, _filled_down(cells, [(column - left, first, last) for column, first, last in merges])


def _open_sheets(data: bytes, file: str, name: str | None) -> Iterator[tuple[str, pl.DataFrame]]:
    sheets = {sheet.name: sheet for sheet in read_open_sheets(_opened(data, file), file, MAX_CELLS)}
    for found in _chosen(list(sheets), name, file):
        if name is not None or sheets[found].is_visible:
            yield found, _filled_down(sheets[found].frame(), sheets[found].merges)


def _chosen(names: list[str], name: str | None, file: str) -> list[str]:
    chosen = [found for found in names if name is None or found.casefold() == name.casefold()]
    if not chosen:
        raise InputError(Fault(f"there is no sheet {name!r}", f"Name one of: {', '.join(names)}", file))
    return chosen


def _merges(archive: zipfile.ZipFile, sheet: str) -> list[Merge]:
    """The sheet's cells that are merged downwards, which the library does not report."""
    parts = {name.lower(): name for name in archive.namelist()}

    def entries(part: str) -> list[dict[str, str]]:
        return [element.attrib for element in ElementTree.fromstring(archive.read(parts[part])).iter()]

    links = [link for entry in entries("xl/workbook.xml") if entry.get("name") == sheet for link in entry.items()]
    ids = {value for key, value in links if key.endswith("}id")}
    target = next(entry["Target"] for entry in entries("xl/_rels/workbook.xml.rels") if entry.get("Id") in ids)
    part = parts[posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()]
    ranges = (found for chunk in _xml_chunks(archive, part) for found in _MERGE.findall(chunk))
    return [(_column_number(left.decode()) - 1, int(top) - 1, int(low) - 1) for left, top, low in ranges if top != low]


def _filled_down(cells: pl.DataFrame, merges: list[Merge]) -> pl.DataFrame:
    """Give every row of a merged cell its value, which the file holds in the first alone."""
    sources: dict[int, list[int]] = {}
    filled: dict[int, int] = {}  # the last row filled in each column, since a damaged file's merges can overlap
    for column, first, last in sorted(merges):
        if 0 <= column < cells.width and filled.get(column, -1) < first < cells.height:
            if column not in sources:
                sources[column] = list(range(cells.height))
            filled[column] = end = max(first, min(last, cells.height - 1))
            sources[column][first : end + 1] = [first] * (end + 1 - first)
    return cells.with_columns(cells.to_series(column).gather(rows) for column, rows in sources.items())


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


def _opened(data: bytes, file: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        raise too_large(file, f"{MAX_BYTES // 2**20} MB when unpacked")
    return archive


def _checked_archive(data: bytes, file: str) -> bytes:
    """Refuse a workbook that would not fit in memory, before the library allocates for it."""
    archive = _opened(data, file)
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
