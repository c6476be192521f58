"""Timetables that come as tables: a row for each dated leg or weekly pattern."""

from dataclasses import dataclass, replace

import polars as pl

from crewplan.errors import Fault, InputError
from crewplan.files.cells import Cells
from crewplan.files.faults import FaultLog, quoted
from crewplan.files.table import ROW, Table
from crewplan.timetable.account import Layout
from crewplan.timetable.formats.columns import ColumnMap, find_columns, titled_clock
from crewplan.timetable.formats.details import read_details
from crewplan.timetable.formats.operation import read_operation, without_cancelled, without_crewless
from crewplan.timetable.formats.services import as_services
from crewplan.timetable.formats.timings import read_timings
from crewplan.timetable.options import ReadOptions, Times, setting

_ROUTE = r"^([A-Z0-9]{3,4})(?:\s*[-/>\u2013\u2014\u2192]+\s*|\s+TO\s+|\s+)([A-Z0-9]{3,4})$|^([A-Z]{3})([A-Z]{3})$"


@dataclass(frozen=True, eq=False)
class TableRows:
    """A table's rows under our column names, and the clock of each end."""

    frame: pl.DataFrame
    headers: dict[str, str]
    bases: dict[str, str | None]
    layout: Layout
    has_order_to_find: bool = False

    def can_join(self, other: "TableRows") -> bool:
        """Whether the two can be read as one, as a month's day files can. One file never settles another's dates."""
        is_alike = (self.headers, self.bases) == (other.headers, other.bases)
        return is_alike and not (self.has_order_to_find or other.has_order_to_find)

    def joined(self, other: "TableRows") -> "TableRows":
        """These rows, then the other's."""
        return replace(self, frame=pl.concat([self.frame, other.frame]))


def name_rows(table: Table, times: str | None, options: ReadOptions, findings: FaultLog) -> TableRows | None:
    """Put the table's rows under our column names. Returns None if it is only a header."""
    if table.frame.is_empty() and table.header.num_known:
        return None
    columns = find_columns(table, options, findings)
    _check_code_page(table, columns, findings)
    named = pl.DataFrame({column: table.frame[header] for column, header in columns.headers.items()})
    is_unordered = pl.any_horizontal(pl.all().str.contains(r"(^|\D)\d\d?[-/.] ?\d\d?[-/.] ?\d\d").any())
    has_order_to_find = options.date_order is None and named.select(is_unordered).item()
    frame = named.with_columns(source_file=pl.lit(table.file), source_row=table.frame[ROW])
    if "route" in frame:
        ends = pl.col("route").str.to_uppercase().str.extract_groups(_ROUTE).struct
        frame = frame.with_columns(origin=pl.coalesce(ends[0], ends[2]), destination=pl.coalesce(ends[1], ends[3]))
    positions = {name: at for at, name in enumerate(table.header.names)}
    read = sorted(columns.headers.items(), key=lambda pair: positions.get(pair[1], 0))
    layout = Layout(tuple(read), tuple(name for name in positions if name and name not in columns.headers.values()))
    return TableRows(frame, columns.headers, _bases(table, columns, times, findings), layout, has_order_to_find)


def read_services(rows: TableRows, options: ReadOptions, findings: FaultLog, *, has_month: bool) -> pl.DataFrame:
    """The rows that can be read, as services. The others have their faults in `findings`."""
    cells = without_cancelled(Cells(_without_remarks(rows.frame.rechunk(), findings), rows.headers, findings))
    if cells.rows.is_empty():
        return as_services(cells.rows.select("source_file"))
    services = read_details(cells).hstack(read_timings(cells, options.date_order, has_month=has_month))
    services = without_crewless(services.hstack(read_operation(cells, options)), findings, "row")
    bases = (pl.col(name).fill_null(pl.lit(basis, pl.String)) for name, basis in rows.bases.items())
    return as_services(services.with_columns(bases).filter("is_readable").drop_nulls(["origin", "destination"]))


def _check_code_page(table: Table, columns: ColumnMap, findings: FaultLog) -> None:
    """Warn of a guessed Western code page, and refuse any other guess.

    Western accents are guessed well enough. A few Chinese, Korean or Cyrillic names are not.
    """
    if not (place := table.first_guessed_cell(columns.headers.values())):
        return
    if table.guessed_encoding in ("cp1252", "utf-8"):
        remedy = f"If names look wrong, name its code page, as in {setting('encoding', 'cp1250')}"
        findings.warnings.append(f"{table.file} has letters that are not UTF-8, read as Western European. {remedy}.")
    else:
        remedy = f"Save it as UTF-8, or set {setting('encoding', 'gbk', 'cp932', 'cp949', 'cp1251')}, as fits"
        raise InputError(Fault("the text is not UTF-8, and its encoding cannot be told", remedy, table.file, *place))


def _without_remarks(rows: pl.DataFrame, findings: FaultLog) -> pl.DataFrame:
    """Drop the rows that are not flights, with a warning.

    Totals, units and notes have no route. Half a route, or a time, makes a row a leg with something missing.
    """
    has_route = pl.col("origin").is_not_null() & pl.col("destination").is_not_null()
    times = [pl.col(end) for end in ("departure", "arrival") if end in rows]
    has_time = pl.any_horizontal(time.str.contains(r"\d[:.]\d\d|^\d{1,4}$").fill_null(False) for time in times)
    first = pl.concat_str(pl.exclude("source_file", "source_row"), separator=" ", ignore_nulls=True)
    is_total = first.str.contains(r"(?i)(^| )(grand |sub)?(totals?|sum)\b")
    is_units = pl.col("source_file").is_first_distinct() & pl.all_horizontal(
        time.str.contains(r"^\D+$") for time in times
    )
    is_units &= pl.col("origin").str.contains(r"(?i)^\W|iata|icao|code|text").fill_null(True)
    suspects = rows.filter(~has_route | is_units.fill_null(False))
    is_lone = pl.sum_horizontal(pl.exclude("source_file", "source_row").is_not_null()) == 1
    has_airport = pl.any_horizontal(pl.col("origin", "destination").is_not_null())
    remarks = suspects.filter(has_route | is_total | (~has_time & (is_lone | ~has_airport)))
    findings.leave_out(remarks, "with no flight", "Left out {} with no flight, such as a total or a note")
    return (
        rows.join(remarks, on=["source_file", "source_row"], how="anti", maintain_order="left")
        if remarks.height
        else rows
    )


def _bases(table: Table, columns: ColumnMap, times: str | None, findings: FaultLog) -> dict[str, str | None]:
    """The clock of each end. Headers outrank `times`, since one run may read files on different clocks."""
    named: dict[str, Times | None] = {}
    for end, dates in (("departure", ("date", "valid_from", "valid_to", "days")), ("arrival", ("arrival_date",))):
        marks = {basis: columns.headers[name] for name in (end, *dates) if (basis := columns.bases.get(name))}
        if len(marks) > 1:
            problem = f"{' and '.join(map(quoted, marks.values()))} are on different clocks"
            raise InputError(Fault(problem, "Give a date and its time on one clock", table.file, table.header.row))
        named[end] = next(iter(marks), None)
    shared = named["departure"] or named["arrival"] or titled_clock(table)
    if times and shared and times != shared:
        findings.warnings.append(f"{table.file} says that its times are {shared}, so --times {times} was not applied.")
    given = times if times in (None, "utc", "local") else "zone"
    return {f"{end}_basis": basis or shared or given for end, basis in named.items()}
