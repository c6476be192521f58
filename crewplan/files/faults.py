"""Faults and warnings gathered while reading, so that the planner hears of them all at once."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from crewplan.errors import Fault, InputError

MAX_OF_A_KIND = 200  # faults listed for one check; the rest are only counted, as they would say the same
MAX_SKIPPED = 10_000  # faults; with more, the file is wrong as a whole
Row = dict[str, Any]


class BadCellError(Exception):
    """What is wrong with a value, and the remedy. Whoever catches it knows the file and row."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(problem, remedy)
        self.problem, self.remedy = problem, remedy


@dataclass
class FaultLog:
    """Everything to tell the planner about the files read so far."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)  # rows, by the reason
    is_skipping: bool = False  # whether a fault of one row only leaves that row out
    skipped: list[Fault] = field(default_factory=list)
    needs_more_than_skipping: bool = False  # whether a fault is of a file as a whole

    def reject(
        self, rows: pl.DataFrame, is_bad: pl.Expr, explain: Callable[[Row], tuple[str, str]], column: str | None = None
    ) -> pl.DataFrame:
        """Record a problem and remedy for each source row that is bad, and return the other rows."""
        is_bad = is_bad.fill_null(False)
        if not rows.select(is_bad.any()).item():
            return rows
        bad = rows.filter(is_bad).unique(["source_file", "source_row"], keep="first", maintain_order=True)
        if self.is_skipping and len(self.skipped) + bad.height < MAX_SKIPPED:
            places = ((row, row["source_file"], row["source_row"]) for row in bad.iter_rows(named=True))
            self.skipped += [Fault(*explain(row), file, number, column) for row, file, number in places]
            return rows.filter(~is_bad)
        for row in bad.head(MAX_OF_A_KIND).iter_rows(named=True):
            self.faults.append(Fault(*explain(row), row["source_file"], row["source_row"], column))
        if bad.height > MAX_OF_A_KIND:
            row = bad.row(MAX_OF_A_KIND, named=True)
            problem, remedy = explain(row)
            problem += f", and {bad.height - MAX_OF_A_KIND - 1:,} later rows have a fault of this kind"
            self.faults.append(Fault(problem, remedy, row["source_file"], row["source_row"], column))
        return rows.filter(~is_bad)

    def refuse(self, problem: str, remedy: str, file: str, row: int | None = None) -> None:
        """Record a fault of a whole file, which skipping rows cannot mend. `row` is the first that shows it."""
        self.faults.append(Fault(problem, remedy, file, row))
        self.needs_more_than_skipping = True

    def without_skipped(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows that have not been skipped."""
        if not self.skipped:
            return rows
        schema = {"source_file": pl.String, "source_row": pl.Int64}
        places = pl.DataFrame([(fault.file, fault.row) for fault in self.skipped], schema, orient="row")
        return rows.join(places, on=list(schema), how="anti", maintain_order="left")

    def leave_out(self, rows: pl.DataFrame, why: str, warning: str, noun: str = "row") -> None:
        """Count rows that are left out on purpose, and warn of them. `warning` has {} for their number."""
        if rows.height:
            self.left_out[why] += rows.height
            self.warn_of(rows, warning.format(count(rows.height, noun)))

    def warn_of(self, rows: pl.DataFrame, what: str) -> None:
        """Add one warning for all these rows, if there are any, that says where the first few are."""
        if rows.height:
            places = rows.select(pl.format("{} row {}", "source_file", "source_row")).to_series()
            self.warnings.append(f"{what}: {some(places.unique(maintain_order=True), 3)}.")

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the faults of a step that cannot go on, so that the next can still be tried."""
        try:
            yield
        except InputError as error:
            self.faults.extend(error.faults)
            self.needs_more_than_skipping = True

    def raise_faults(self, advice: str | None = None) -> None:
        """Raise `InputError` if any fault was recorded, with the faults in the order of their files and rows."""
        if self.faults:
            files = {file: at for at, file in enumerate(dict.fromkeys(fault.file for fault in self.faults))}
            faults = sorted(dict.fromkeys(self.faults), key=lambda fault: (files[fault.file], fault.row or 0))
            raise InputError(*faults, advice=advice)


def some(names: Iterable[str], most: int = 6) -> str:
    """The first few of a list, and how many follow."""
    listed = [name if name.isprintable() else repr(name) for name in names]
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" if len(listed) > most else "")


def quoted(text: str) -> str:
    """A user's text for a message: short, and with nothing that a terminal would act on."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def count(number: int, noun: str) -> str:
    """A number with its noun, such as `1 leg` or `2 legs`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
