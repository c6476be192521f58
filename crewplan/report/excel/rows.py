"""A sheet's rows as XML, a column at a time. XlsxWriter goes a cell at a time, which takes seconds for a month."""

import re
from collections.abc import Sequence

import polars as pl

_MAX_TEXT = 32_767  # characters: Excel's limit for a cell
_ROW = pl.int_range(2, pl.len() + 2)
# XML cannot hold most control characters, so a workbook writes them as _x0001_.
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"} | {
    chr(code): f"_x{code:04X}_" for code in (*range(9), *range(11, 32), 0xFFFE, 0xFFFF)
}


def with_rows(sheet: str, frame: pl.DataFrame) -> str:
    """Put the frame's rows into a sheet's XML.

    `sheet` has a header, and a last row of blank cells that carry each column's style. The rows take its place.
    """
    start, end = sheet.rindex("<row "), sheet.index("</sheetData>")
    return sheet[:start] + _rows(frame, re.findall(r'<c r="([A-Z]+)\d+" s="(\d+)"', sheet[start:end])) + sheet[end:]


def _rows(frame: pl.DataFrame, styles: Sequence[tuple[str, str]]) -> str:
    cells = [_cell(column, *style) for column, style in zip(frame, styles, strict=True)]
    rows = pl.concat_str(pl.format('<row r="{}">', _ROW), *cells, pl.lit("</row>"), ignore_nulls=True)
    return frame.select(rows.str.join("")).item()


def _cell(column: pl.Series, letter: str, style: str) -> pl.Expr:
    """A column's cells as XML.

    Null where there is no value. Text is marked as text, so that it is never a formula.
    """
    value, start = pl.col(column.name), f'<c r="{letter}{{}}" s="{style}"'
    if column.dtype != pl.String:
        return pl.format(start + "><v>{}</v></c>", _ROW, value)
    text = value.str.head(_MAX_TEXT).str.replace_all("_x[0-9A-Fa-f]{4}_", "_x005F${0}").str.replace_many(_ESCAPES)
    # Only where it matters: on every cell, it would take a large month past the size that can be read back.
    space = pl.when(value.str.contains(r"^\s|\s$|\n")).then(pl.lit(' xml:space="preserve"')).otherwise(pl.lit(""))
    return pl.format(start + ' t="inlineStr"><is><t{}>{}</t></is></c>', _ROW, space, text)
