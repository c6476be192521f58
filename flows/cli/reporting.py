"""`crewplan report`: a run's page and workbook, from the warehouse alone."""

import json
from collections.abc import Callable
from pathlib import Path

from crewplan.errors import Fault, InputError
from crewplan.report.documents import write_page, write_workbook
from crewplan.report.files import SUMMARY_FILE, WORKBOOK_FILE, prepare_folder
from flows.cli.output import print_blocks, print_warnings
from tasks.inputs.crew import DEFAULT_OUT
from warehouse.db.connection import reading
from warehouse.runs import registry
from warehouse.runs.load import report_of
from warehouse.runs.registry import Run, RunKind
from warehouse.runs.report_details import comparison_of, workings_of

Writer = Callable[[Run, Run | None, Path | None], list[Path]]


def run_report(run: Run, against: Run | None, out: Path | None) -> None:
    with reading(run.warehouse) as connection:
        kind = registry.kind_of(connection, run)
    print_blocks(f"Wrote {file}" for file in WRITERS[kind](run, against, out))


def _write_crew_report(run: Run, against: Run | None, out: Path | None) -> list[Path]:
    report = report_of(run)
    comparison = comparison_of(run, report, against)
    folder = _folder(run, against, out, report.settings.out)
    page = write_page(report, workings_of(run, report), comparison, folder)
    if workbook := write_workbook(report, comparison, folder):
        return [page, workbook]
    print_warnings([f"The checker rejected this plan, so it gets no {WORKBOOK_FILE}."])
    return [page]


def _write_airport_report(run: Run, against: Run | None, out: Path | None) -> list[Path]:
    from warehouse.audit import airport as airport_audit

    if against is not None:
        raise InputError(Fault("--against compares crew plans", "Compare airport runs with `crewplan diff`"))
    report = airport_audit.report_of(run)
    return airport_audit.write_files(run, _folder(run, None, out, report.settings.out))


WRITERS: dict[RunKind, Writer] = {
    "plan": _write_crew_report,
    "replan": _write_crew_report,
    "gates": _write_airport_report,
    "runways": _write_airport_report,
}


def _folder(run: Run, against: Run | None, out: Path | None, own: str | None) -> Path:
    """Unless told otherwise, never put a page beside another run's plan.csv."""
    if out is None:
        out = Path(own or DEFAULT_OUT)
        if against or _run_in(out) != run.id:
            out = Path(DEFAULT_OUT, f"{run.id}-against-{against.id}" if against else run.id)
    prepare_folder(out := out.expanduser(), names=())
    return out


def _run_in(folder: Path) -> object:
    try:
        return json.loads((folder / SUMMARY_FILE).read_bytes())["run_id"]
    except (OSError, ValueError, LookupError, TypeError):
        return None
