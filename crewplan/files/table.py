"""Any table that a user has saved, as text cells with their row numbers."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import polars as pl

from crewplan.errors import Fault, InputError
from crewplan.files.archive import unpacked
from crewplan.files.delimited import read_delimited
from crewplan.files.header import MAX_ROWS, ROW, Header, header_key, too_large
from crewplan.files.parquet import is_parquet, read_parquet
from crewplan.files.spreadsheet_csv import unescape
from crewplan.files.text import Encoding, find_encoding, read_bytes
from crewplan.files.workbook import is_workbook, read_sheets

__all__ = ["ROW", "Table", "header_key", "parse_table", "read_table", "table_from_frame"]

_PADDING = " \t\r\n\0\x1a\u00a0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
# NA is not among them, as it is an airline's code.
_EMPTY = pl.lit(pl.Series(["", "N/A", "n/a", "N/a", "N.A.", "n.a."])).implode()
_TOTAL = r"(?i)^(grand |sub-?)?(totals?|sum|summe|gesamt|totale|totaal)\b[\w ]{0,20}:?$"
_FIGURE = r"^(\p{Sc}|[A-Z]{3} )? ?[-+]?[0-9][0-9.,: ]*(\p{Sc}|%| \p{L}+)?$"
_MAX_DISTINCT = 500  # different cells of a column that are enough to tell what it holds


@dataclass(frozen=True, eq=False)
class Table:
    """Trimmed text under the headers as written, null where empty, with no blank rows. Column `ROW` numbers them."""

    file: str
    frame: pl.DataFrame
    header: Header
    guessed_encoding: str | None = None
    # Reads columns that `frame` leaves out, by their header keys. They come named by position.
    read_more: Callable[[Collection[str]], pl.DataFrame] | None = None

    def find(self, *names: str) -> str | None:
        """The column with the first of these names, whatever its case, spaces and punctuation."""
        columns = {header_key(column): column for column in self.frame.columns if column != ROW}
        return next((columns[key] for key in map(header_key, names) if key in columns), None)

    def distinct_cells(self, names: Sequence[str]) -> dict[str, list[str | None]]:
        """The first few hundred different cells under each header, whether or not `frame` has its column."""
        columns = {name: self.frame[name] for name in names if name in self.frame and name != ROW}
        if self.read_more and (absent := [name for name in names if name not in columns]):
            more = self.read_more(set(map(header_key, absent)))
            more = more.filter(pl.col(ROW).cast(pl.Int64).is_in(self.frame[ROW].implode()))
            columns |= {name: more[at] for name in absent if (at := str(self.header.names.index(name))) in more}
        firsts = {
            name: columns[name].unique(maintain_order=True).head(_MAX_DISTINCT) for name in names if name in columns
        }
        return {
            name: cells.to_frame("cell").select(_trimmed(pl.col("cell").cast(pl.String))).to_series().to_list()
            for name, cells in firsts.items()
        }

    def first_guessed_cell(self, columns: Iterable[str]) -> tuple[int, str] | None:
        """The row and column of a cell among these that a wrong guess at the code page would change."""
        for column in columns if self.guessed_encoding else ():
            rows = self.frame[ROW].filter(self.frame[column].str.contains(r"[^\x00-\x7f]"))
            if len(rows):
                return rows[0], column
        return None


def read_table(
    path: str | Path,
    vocabulary: Iterable[str],
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    sheet_setting: str | None = None,
) -> Table:
    """Read CSV, TSV, Excel, OpenDocument or Parquet, told apart by content, and zipped or not. Totals are left out.

    The header is the row with the most names from `vocabulary`. `sheet_setting` is how the user would choose a sheet.
    """
    data = read_bytes(path)
    return parse_table(data, str(path), vocabulary, encoding=encoding, sheet=sheet, sheet_setting=sheet_setting)


def parse_table(
    data: bytes,
    file: str,
    vocabulary: Iterable[str],
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    sheet_setting: str | None = None,
    known_only: bool = False,
    keep_totals: bool = False,
) -> Table:
    """`read_table` for a file's contents. `known_only` saves memory by keeping only the vocabulary's columns."""
    keys = set(map(header_key, vocabulary)) - {""}
    only = keys if known_only else None
    data, guess = unpacked(data, file), None
    read_more: Callable[[Collection[str]], pl.DataFrame]
    if is_parquet(data):
        header, body = _typed_cells(*read_parquet(data, file, only), keys)
        read_more = partial(_more_parquet, data, file)
    elif is_workbook(data):
        header, body = _only_sheet(data, file, keys, sheet, sheet_setting)
        read_more = partial(_whole, body)
    else:
        found = find_encoding(data, file, encoding)
        header, body = read_delimited(data, file, found, keys, only)
        is_whole = body.width > len(header.names)
        read_more = partial(_whole, body) if is_whole else partial(_more_text, data, file, found, keys)
        guess = found.name if found.is_guess else None
    if not any(header.names):
        raise InputError(Fault("the file is empty", "Give a file with a header row and data under it", file, 1))
    table = _table(file, header, body, keys, only)
    is_plain_text = not (is_parquet(data) or is_workbook(data))
    cells = [] if is_plain_text and b"'" not in data else [unescape(pl.nth(at)) for at in range(1, table.frame.width)]
    frame = (table.frame if keep_totals else _without_totals(table.frame)).with_columns(cells)
    return replace(table, frame=frame, guessed_encoding=guess, read_more=read_more if known_only else None)


def table_from_frame(frame: pl.DataFrame, file: str, vocabulary: Iterable[str]) -> Table:
    """The vocabulary's columns of a typed frame, as if read from a file. Rows count from 1."""
    if frame.height > MAX_ROWS:
        raise too_large(file, f"{MAX_ROWS:,} rows")
    keys = set(map(header_key, vocabulary)) - {""}
    known = frame[[name for name in frame.columns if header_key(name) in keys]]
    table = _table(file, *_typed_cells(frame.columns, known, keys), keys, keys)
    return replace(table, read_more=partial(_more_of_frame, frame))


def _whole(body: pl.DataFrame, _keys: Collection[str]) -> pl.DataFrame:
    return body


def _more_text(
    data: bytes, file: str, encoding: Encoding, keys: Collection[str], more: Collection[str]
) -> pl.DataFrame:
    return read_delimited(data, file, encoding, keys, more)[1]


def _more_parquet(data: bytes, file: str, more: Collection[str]) -> pl.DataFrame:
    return _typed_cells(*read_parquet(data, file, more), more)[1]


def _more_of_frame(frame: pl.DataFrame, more: Collection[str]) -> pl.DataFrame:
    return _typed_cells(frame.columns, frame[[name for name in frame.columns if header_key(name) in more]], more)[1]


def _without_totals(frame: pl.DataFrame) -> pl.DataFrame:
    """Drop each row that starts with a word such as Total, and has nothing but figures after it."""
    if frame.width < 3:
        return frame
    cells = [pl.nth(at) for at in range(1, frame.width)]
    suspects = frame.filter(pl.coalesce(cells).str.contains(_TOTAL))
    totals = suspects.filter(pl.sum_horizontal(~cell.str.contains(_FIGURE) for cell in cells) == 1)
    return frame.filter(~pl.col(ROW).is_in(totals[ROW].implode())) if totals.height else frame


def _only_sheet(
    data: bytes, file: str, keys: Collection[str], name: str | None, setting: str | None
) -> tuple[Header, pl.DataFrame]:
    sheets = read_sheets(data, file, keys, name)
    if len(sheets) > 1:
        remedy = f"Choose one with {setting}" if setting else "Keep one of them, or hide the others"
        raise InputError(Fault(f"the sheets {', '.join(repr(s.name) for s in sheets)} all fit", remedy, file))
    return (sheets[0].header, sheets[0].body) if sheets else (Header(0, (), 0), pl.DataFrame())


def _typed_cells(names: list[str], frame: pl.DataFrame, keys: Collection[str]) -> tuple[Header, pl.DataFrame]:
    header = Header(0, tuple(names), sum(header_key(name) in keys for name in names))
    # Whole numbers are left as they are, which tells `_table` that they need no trimming.
    cells = (column if column.dtype.is_integer() else _as_text(column) for column in frame)
    body = pl.DataFrame(
        [column.alias(str(names.index(name))) for column, name in zip(cells, frame.columns, strict=True)]
    )
    return header, body.with_row_index(ROW, 1)


def _as_text(column: pl.Series) -> pl.Series:
    kind = column.dtype
    if isinstance(kind, pl.Datetime):
        return column.dt.to_string("%Y-%m-%dT%H:%M:%S" + ("%:z" if kind.time_zone else ""))
    if isinstance(kind, pl.Duration):
        minutes = column.dt.total_minutes()
        return (minutes // 60).cast(pl.String) + ":" + (minutes % 60).cast(pl.String).str.zfill(2)
    if kind.is_float():
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if isinstance(kind, pl.List) and not kind.inner.is_nested():
        return column.cast(pl.List(pl.String), strict=False).list.join(",")
    try:
        return column.cast(pl.String)
    except pl.exceptions.PolarsError:
        return pl.repeat("#VALUE!", len(column), eager=True)  # a fault only if a reader needs this column


def _table(file: str, header: Header, body: pl.DataFrame, keys: Collection[str], only: Collection[str] | None) -> Table:
    positions = header.positions(only)
    numbers = {name for name, kind in body.schema.items() if kind.is_integer()}
    texts = (pl.col(at).cast(pl.String) if at in numbers else _trimmed(pl.col(at)) for at in map(str, positions))
    body = body.select(pl.col(ROW).cast(pl.Int64), *texts)
    if positions:
        is_blank = pl.all_horizontal(pl.col(str(at)).is_null() for at in positions)
        is_header_again = pl.all_horizontal(pl.col(str(at)).eq_missing(header.names[at]) for at in positions)
        body = body.filter(~is_blank & ~is_header_again)
    columns: dict[str, pl.Series] = {}
    for at in positions:
        name, key = header.names[at], header_key(header.names[at])
        cells = body[str(at)].alias(name if name != ROW else "row")
        if not columns.setdefault(key or name, cells).equals(cells) and key in keys:
            remedy = "Rename or remove one of them"
            raise InputError(Fault("two columns have this name", remedy, file, header.row or None, name))
    return Table(file, pl.DataFrame([body[ROW], *columns.values()]), header)


def _trimmed(cell: pl.Expr) -> pl.Expr:
    trimmed = cell.str.strip_chars(_PADDING)
    return pl.when(~trimmed.is_in(_EMPTY)).then(trimmed)
