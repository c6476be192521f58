"""Print reports. Whatever comes from a user's file is shown as plain text, never as markup."""

import sys
from collections.abc import Collection, Iterable
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from crewplan.report.files import PLAN_FILE, written_files
from crewplan.report.records import Report
from crewplan.report.tables import Block, Grid, run_blocks
from crewplan.report.text import printable

SEARCH_STAGES = ("pairings", "optimise")
CONSOLE_WIDTH = 100_000  # characters; so wide that a figure is never cut short to fit


def terminal(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_notes(lines: Iterable[str]) -> None:
    """Print to standard error, so that the results can be piped."""
    console = terminal(stderr=True)
    for line in lines:
        console.out(printable(line))


def print_warnings(warnings: Iterable[str]) -> None:
    print_notes(f"Warning: {warning}" for warning in warnings)


def print_csv(text: str) -> None:
    """Print CSV: the exact bytes to a file or a pipe, and with control characters escaped to a terminal."""
    if sys.stdout.isatty():
        print("\n".join(map(printable, text.splitlines())))
    else:
        sys.stdout.buffer.write(text.encode())


def print_blocks(blocks: Iterable[Block]) -> None:
    console = terminal()
    console.width = CONSOLE_WIDTH
    for block in blocks:
        if isinstance(block, str):
            console.out(printable(block))
        else:
            if block.title:
                console.out(printable(block.title))
            console.print(_table(block))
            console.out()


def print_report(report: Report, out: Path, warehouse: Path, warned: Collection[str] = ()) -> None:
    """Print a crew run's result and warnings, except those in `warned`, which were printed before the search."""
    print_warnings(warning for warning in report.warnings if warning not in warned)
    lines = []
    if report.status == "stopped":
        lines.append("The search was stopped early; this is the best plan that it had.")
    searches = report.stages.filter(report.stages["stage"].is_in(SEARCH_STAGES))
    if searches.height and searches["reused"].all():
        lines.append("An earlier run had the same legs and settings, so its search was reused.")
    if not report.checked.is_legal:
        lines.append(f"The checker rejected the plan, so there is no {PLAN_FILE}.")
    lines.append(f"Wrote {', '.join(map(str, written_files(out, report)))}.")
    print_blocks([*run_blocks(report), *lines, f"Run {report.run_id} is in {warehouse}."])


def _table(grid: Grid) -> Table:
    columns = (
        Column(Text(printable(header)), justify="left" if number < grid.first_figure else "right")
        for number, header in enumerate(grid.headers)
    )
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, show_header=any(grid.headers))
    for row in grid.rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table
