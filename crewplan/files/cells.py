"""Parse columns of text into values, with a fault for each cell that cannot be parsed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from crewplan.files.faults import BadCellError, FaultLog

_MAX_BAD_VALUES = 10_000  # distinct bad texts in a column, after which parsing more would tell the planner nothing
_MIN_ROWS_BY_VALUE = 2000  # rows; in a shorter column, finding the distinct texts costs more than it saves


@dataclass(frozen=True, eq=False)
class Cells:
    """A file's rows, under our column names, with `source_file` and `source_row`."""

    rows: pl.DataFrame
    headers: Mapping[str, str]
    findings: FaultLog

    def raw(self, column: str) -> pl.Series:
        """A column as written; all null when the file lacks it."""
        return self.rows.get_column(column, default=self._nulls)

    @cached_property
    def _nulls(self) -> pl.Series:
        return pl.repeat(None, len(self.rows), dtype=pl.String, eager=True)

    def text(self, column: str) -> pl.Series:
        """A column in upper case, with plain digits, dashes and spaces."""
        texts = self.raw(column)
        if not texts.count() or not texts.str.contains(r"[^ -`{-~]|  ").any():
            return texts
        return by_value(texts, _plain)

    def parse(self, column: str, parse: Callable[[str], Any], kind: Any, texts: pl.Series | None = None) -> pl.Series:
        """The column's values, or those of `texts` cut from it. Each distinct text is parsed once."""
        texts = self.text(column) if texts is None else texts
        if not texts.count():
            return pl.Series(column, dtype=kind).extend_constant(None, len(texts))
        values, errors = {}, {}
        for text in texts.drop_nulls().unique(maintain_order=True):
            try:
                values[text] = parse(text)
            except BadCellError as error:
                errors[text] = (error.problem, error.remedy)
                if len(errors) >= _MAX_BAD_VALUES:
                    break
        if errors:
            self.reject(column, texts.is_in(list(errors)), lambda at: errors[texts[at]])
        known = pl.DataFrame([pl.Series("text", list(values), pl.String), pl.Series(column, [*values.values()], kind)])
        return texts.to_frame("text").join(known, on="text", how="left", maintain_order="left")[column]

    def reject(self, column: str, is_bad: pl.Series, explain: Callable[[int], tuple[str, str]]) -> None:
        """Record a fault in this column for each bad row. `explain` is given the row's position."""
        if not is_bad.any():
            return
        rows = self.rows.select("source_file", "source_row", is_bad=is_bad).with_row_index("at")
        self.findings.reject(rows, pl.col("is_bad"), lambda row: explain(row["at"]), self.headers.get(column))

    def require(self, column: str, what: str) -> None:
        """Record a fault for each empty cell."""
        self.reject(column, self.raw(column).is_null(), lambda _: (f"{what} is empty", "Fill it in, or delete the row"))


def by_value(texts: pl.Series, change: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """`change` applied to each distinct text once, which is far quicker on a timetable's many repeats."""
    if not texts.count():
        return change(texts.head(1)).new_from_index(0, len(texts)) if len(texts) else change(texts)
    if len(texts) < _MIN_ROWS_BY_VALUE or texts.approx_n_unique() > len(texts) // 2:  # type: ignore[operator]
        return change(texts)
    distinct = texts.drop_nulls().unique().rename("text")
    changed = pl.DataFrame({"text": distinct, "changed": change(distinct)})
    return texts.to_frame("text").join(changed, on="text", how="left", maintain_order="left")["changed"]


def without_point(texts: pl.Series) -> pl.Series:
    """Restore digits that a spreadsheet took for a number and wrote as 135.0 or 1.35E+02."""
    if not texts.str.contains(r"[.+]|[^ -~]").any():
        return texts
    plain = texts.str.normalize("NFKC")
    is_number = plain.str.contains(r"^[0-9]+(\.0|(\.[0-9]+)?[Ee]\+0?[0-9])$")
    numbers = plain.cast(pl.Float64, strict=False).cast(pl.String).str.strip_suffix(".0")
    return numbers.zip_with(is_number, plain.zip_with(plain.str.contains("^[0-9]+$"), texts))


def without_currency(texts: pl.Series) -> pl.Series:
    """Strip the currency from amounts such as $1,200.50, 12 € or USD 40."""
    sign = r"(?:[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|TRY|TWD)"
    bare = texts.str.replace(rf"^{sign} ?([0-9.,]+)$|^([0-9.,]+) ?{sign}$", "${1}${2}")
    # With both marks in one number, the first is for thousands.
    bare = bare.str.replace_all(",", "").zip_with(_is(bare, r"^[0-9]{1,3}(,[0-9]{3})+\.[0-9]+$"), bare)
    return bare.str.replace_all(r"\.", "").zip_with(_is(bare, r"^[0-9]{1,3}(\.[0-9]{3})+,[0-9]+$"), bare)


def _is(texts: pl.Series, pattern: str) -> pl.Series:
    return texts.str.contains(pattern).fill_null(False)


def _plain(texts: pl.Series) -> pl.Series:
    if texts.str.contains(r"[^ -~]|  ").any():
        texts = texts.str.normalize("NFKC").str.replace_all(r"[\u2010-\u2015\u2212]", "-").str.replace_all(r"\s+", " ")
    return texts.str.to_uppercase()
