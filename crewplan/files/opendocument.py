"""OpenDocument spreadsheets (.ods). The Excel library opens them too, but loses their times and has no size limit."""

import re
import zipfile
from dataclasses import dataclass, field
from xml.parsers import expat

import polars as pl

from crewplan.files.header import MAX_ROWS, too_large
from crewplan.files.text import MAX_BYTES

_DURATION = re.compile(r"P(?:(\d{1,9})D)?T(\d{1,9})H(\d\d?)M(\d\d?)([.,]\d+)?S")
_CELLS = ("table:table-cell", "table:covered-table-cell")


@dataclass
class OpenSheet:
    """A sheet's filled cells by column and row, and its cells that are merged downwards. Both count from 0."""

    name: str
    is_visible: bool
    columns: dict[int, dict[int, str]] = field(default_factory=dict)
    merges: list[tuple[int, int, int]] = field(default_factory=list)  # column, first row, last row
    height: int = 0
    width: int = 0

    def frame(self) -> pl.DataFrame:
        """The cells as text, from A1 on."""
        cells = {str(at): list(map(self.columns.get(at, {}).get, range(self.height))) for at in range(self.width)}
        return pl.DataFrame(cells, dict.fromkeys(cells, pl.String))


def read_open_sheets(archive: zipfile.ZipFile, file: str, max_cells: int) -> list[OpenSheet]:
    """Every sheet. Raises `ValueError` or `ExpatError` if the file is damaged."""
    content = _Content(file, max_cells)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = content.text, _refuse_entity
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return content.sheets


def _refuse_entity(*_: object) -> None:
    raise ValueError("a spreadsheet declares no entities")


class _Content:
    """Follows the XML of the sheets. Empty rows and cells are only counted, as a file repeats them by the million."""

    def __init__(self, file: str, max_cells: int) -> None:
        self.file, self.max_cells = file, max_cells
        self.sheets: list[OpenSheet] = []
        self.hidden_styles: set[str | None] = set()
        self.style: str | None = None
        self.row = self.column = self.rows = self.size = self.earlier_cells = 0
        self.cell: dict[str, str] | None = None
        self.words: list[str] = []
        self.is_comment = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self.cell, self.words = attributes, []
        elif tag in ("text:p", "text:s", "text:line-break", "text:tab"):
            self.text(" ")
        elif tag == "table:table-row":
            self.column, self.rows = 0, _number(attributes, "rows-repeated")
        elif tag == "table:table":
            self.row, self.earlier_cells = 0, sum(sheet.height * sheet.width for sheet in self.sheets)
            is_visible = attributes.get("table:style-name", "") not in self.hidden_styles
            self.sheets.append(OpenSheet(attributes.get("table:name", ""), is_visible))
        elif tag == "office:annotation":
            self.is_comment = True
        elif tag == "style:style":
            self.style = attributes.get("style:name")
        elif attributes.get("table:display") == "false":
            self.hidden_styles.add(self.style)

    def text(self, words: str) -> None:
        if self.cell is not None and not self.is_comment:
            self.words.append(words)

    def end(self, tag: str) -> None:
        if tag in _CELLS and self.cell is not None:
            columns = _number(self.cell, "columns-repeated")
            if tag == _CELLS[0] and self.sheets and (value := _value(self.cell, "".join(self.words).strip())):
                self._fill(value, columns, _number(self.cell, "rows-spanned"))
            self.column, self.cell = self.column + columns, None
        elif tag == "table:table-row":
            self.row += self.rows
        elif tag == "office:annotation":
            self.is_comment = False

    def _fill(self, value: str, columns: int, spanned: int) -> None:
        sheet = self.sheets[-1]
        sheet.height, sheet.width = self.row + self.rows, max(sheet.width, self.column + columns)
        self.size += len(value) * columns * self.rows
        if self.earlier_cells + sheet.height * sheet.width > self.max_cells or sheet.height > MAX_ROWS:
            raise too_large(self.file, f"{self.max_cells:,} cells, counted up to each sheet's last row and column")
        if self.size > MAX_BYTES or sheet.width > 2**14:
            raise too_large(self.file, f"{MAX_BYTES // 2**20} MB when unpacked, or {2**14:,} columns")
        for column in range(self.column, self.column + columns):
            sheet.columns.setdefault(column, {}).update(dict.fromkeys(range(self.row, sheet.height), value))
            if spanned > 1:
                sheet.merges.append((column, self.row, self.row + spanned - 1))


def _number(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes.get(f"table:number-{name}", 1)))


def _value(cell: dict[str, str], shown: str) -> str:
    """A cell's value, which unlike the text shown does not depend on the user's language."""
    if cell.get("calcext:value-type") == "error":
        return "#VALUE!"
    if match := _DURATION.fullmatch(cell.get("office:time-value", "")):
        days, hours = divmod(int(match[1] or 0) * 24 + int(match[2]), 24)
        clock = f"{int(match[3]):02}:{int(match[4]):02}"
        if (days, hours, clock) == (1, 0, "00:00"):
            return "24:00"
        return f"{hours:02}:{clock}" + (f"+{days}" if days else "")
    values = (cell[name] for name in ("office:date-value", "office:value", "office:boolean-value") if name in cell)
    return next(values, shown).replace("T", " ") if "office:date-value" in cell else next(values, shown)
