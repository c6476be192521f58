"""What is printed and written for a gates or runways run."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from crewplan.airport.settings import AirportKind
from crewplan.errors import Fault, InputError
from crewplan.report.airport import gates, runways
from crewplan.report.airport.records import AirportFigure, AirportReport
from crewplan.report.files import SUMMARY_FILE, replace_file
from crewplan.report.summary import Summary, summary_json
from crewplan.report.tables import MAX_ROWS, Block, Grid

Report = AirportReport[Any, Any, Any]
PAGE_FILE = "report.html"


@dataclass(frozen=True)
class Style:
    """How one kind of run is reported."""

    result_file: str
    item: str
    result_csv: Callable[[Report], str]
    figures: Callable[[Report], list[AirportFigure]]
    details: Callable[[Report], Summary]
    blocks: Callable[[Report], list[Block]]
    places: Callable[[Report], dict[str, str]]


def _style(result_file: str, item: str, own: ModuleType) -> Style:
    return Style(result_file, item, own.result_csv, own.figures, own.details, own.blocks, own.places)


STYLES: dict[AirportKind, Style] = {
    "gates": _style("assignments.csv", "Turn", gates),
    "runways": _style("schedule.csv", "Flight", runways),
}


def file_names(kind: AirportKind) -> tuple[str, ...]:
    return STYLES[kind].result_file, SUMMARY_FILE, PAGE_FILE


def run_blocks(report: Report) -> list[Block]:
    breaches = report.checked.breach_lines
    verdict = f"Breaches: {len(breaches):,}; {SUMMARY_FILE} has them all." if breaches else "No limit is broken."
    listed = (f"Breach: {line}" for line in breaches[:MAX_ROWS])
    return [*STYLES[report.settings.kind].blocks(report), *listed, verdict]


def run_summary(report: Report) -> Summary:
    """What summary.json holds."""
    settings, style = report.settings, STYLES[report.settings.kind]
    return {
        "run_id": report.run_id,
        "kind": settings.kind,
        "status": report.status,
        "method": settings.method,
        "seed": settings.seed,
        "legal": report.checked.is_legal,
        **{figure.key: figure.value for figure in style.figures(report)},
        **style.details(report),
        "breaches": report.checked.breaches.to_dicts(),
        "warnings": list(report.warnings),
        "seconds": {stage: round(seconds, 3) for stage, seconds in report.stages["stage", "seconds"].rows()},
        "reused": report.stages.filter("reused")["stage"].to_list(),
    }


def diff_blocks(before: Report, after: Report) -> list[Block]:
    """The figures and places in which two runs of one kind differ."""
    if before.settings.kind != after.settings.kind:
        problem = f"run {before.run_id} planned {before.settings.kind} and run {after.run_id} {after.settings.kind}"
        raise InputError(Fault(problem, "Compare two runs of one kind"))
    style = STYLES[after.settings.kind]
    figures = [
        (new.label if new.label == old.label else new.key.capitalize(), old.text, new.text, _change(old, new))
        for old, new in zip(style.figures(before), style.figures(after), strict=True)
    ]
    moved = _changes(style.places(before), style.places(after))
    blocks: list[Block] = [Grid("Figures", ("", "Before", "After", "Change"), figures)]
    if moved:
        blocks.append(Grid("Changes", (style.item, "Before", "After"), moved[:MAX_ROWS], first_figure=3))
    shown = f" The first {MAX_ROWS} are shown." if len(moved) > MAX_ROWS else ""
    return [*blocks, f"{style.item}s moved, added or dropped: {len(moved):,}.{shown}"]


def write_files(report: Report, folder: Path) -> list[Path]:
    """Write the result, summary.json and the page, and return their paths.

    A result with a breach is not written, and an earlier one is moved aside so that it is not taken for this.
    """
    from crewplan.report.airport.pages import page_html  # the commands that only print need no templates

    style = STYLES[report.settings.kind]
    result = folder / style.result_file
    texts = {folder / SUMMARY_FILE: summary_json(run_summary(report)), folder / PAGE_FILE: page_html(report)}
    folder.mkdir(parents=True, exist_ok=True)
    if report.checked.is_legal:
        texts = {result: style.result_csv(report), **texts}
    elif result.exists():
        result.replace(result.with_stem(f"{result.stem}-before-{report.run_id}"))
    for file, text in texts.items():
        replace_file(file, text)
    return list(texts)


def _change(old: AirportFigure, new: AirportFigure) -> str:
    return f"{new.value - old.value:+,.{new.decimals}f}" if new.text != old.text else ""


def _changes(before: dict[str, str], after: dict[str, str]) -> list[tuple[str, str, str]]:
    rows = ((name, before.get(name, "none"), after.get(name, "none")) for name in before | after)
    return [row for row in rows if row[1] != row[2]]
