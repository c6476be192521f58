"""Write a run's folder without losing what is there, and publish its plan. Nothing here imports Prefect."""

from pathlib import Path

from crewplan.errors import Fault, InputError
from crewplan.report.files import PLAN_FILE, WORKBOOK_FILE, prepare_folder, write_files, written_files
from crewplan.report.records import Report
from tasks.inputs.crew import DEFAULT_OUT
from warehouse.db.connection import prepare, reading, writing
from warehouse.runs import publishing, registry
from warehouse.runs.load import problem_of, report_of
from warehouse.runs.publishing import Publications
from warehouse.runs.registry import Run
from warehouse.runs.report_details import write_documents_of
from warehouse.runs.written_files import keep_edited, remember

EDITABLE = (PLAN_FILE, WORKBOOK_FILE)


def publish(run: Run, out: Path | None = None) -> tuple[Report, Path, list[str]]:
    """Make a finished run's plan its month's published plan. Returns its report, its folder and any warnings.

    The folder is `out`, or else that of the plan that it replaces, or else the run's own.
    """
    prepare(run.warehouse)
    report = report_of(run)
    if report.status not in ("done", "stopped"):
        raise InputError(Fault(f"run {run.id} has no legal plan, as it is {report.status}", "Name a finished run"))
    replaced = Publications.read(run.warehouse).of_month(report.settings.month)
    folder = (out or (replaced and replaced.folder) or Path(report.settings.out or DEFAULT_OUT)).expanduser()
    prepare_folder(folder)
    warnings = keep_edited(run, (folder / name for name in EDITABLE))
    write_files(report, folder)
    with writing(run.warehouse) as connection:
        publishing.record(connection, run, folder)
    write_documents_of(run, report, folder)
    remember_written(run, report, folder)
    return report, folder, warnings


def make_way(run: Run) -> tuple[Path, bool]:
    """Ready a run that is about to write its results. Returns its folder, and whether its plan is to be published.

    A plan that was published since the run started is newer than the run's own, and stays.
    """
    with reading(run.warehouse) as connection:
        record, published = registry.read(connection, run), Publications(connection)
    folder = Path(record.settings.out or DEFAULT_OUT)
    of_month, in_folder = (
        one if one and one.published_at > record.started_at else None
        for one in (published.of_month(record.settings.month), published.in_folder(folder))
    )
    is_what_if, warnings = record.purpose == "what-if", []
    if in_folder:
        folder /= run.id
        warnings.append(f"Run {in_folder.run_id} has since published its plan in {folder.parent}, so that is kept.")
    if of_month and not is_what_if:
        is_what_if = True
        warnings.append(f"Run {of_month.run_id} was published after this one started, so this one is a what-if.")
    is_moved = bool(warnings)
    warnings += keep_edited(run, (folder / name for name in EDITABLE))
    if warnings:
        with writing(run.warehouse) as connection:
            if is_moved:
                registry.redirect(connection, run, folder, "what-if" if is_what_if else record.purpose)
            for warning in warnings:
                registry.add_warning(connection, run, warning)
        problem_of.cache_clear()
    return folder, not is_what_if


def remember_written(run: Run, report: Report, folder: Path) -> None:
    remember(run, (file for file in written_files(folder, report) if file.name in EDITABLE))


def standing(run: Run, report: Report) -> list[str]:
    """Say which runs this one built on, and whether it is its month's published plan."""
    lines = [f"It started from run {report.from_run_id}."] if report.from_run_id else []
    if report.carry_in_run_id:
        lines.append(f"Its carry-in is from run {report.carry_in_run_id}.")
    published = Publications.read(run.warehouse)
    current = published.of_month(report.settings.month)
    if current and current.run_id == run.id:
        others = [one.run_id for one in published.history if one.month == current.month and one.run_id != run.id]
        month, replaced = f" of {current.month}" if current.month else "", others and f", in place of run {others[-1]}"
        return [*lines, f"It is the published plan{month}{replaced or ''}."]
    if report.checked.is_legal:
        lines.append(f"It is not the published plan. To make it that, give `crewplan publish {run.id}`.")
    elif report.is_given:
        lines.append("It is NOT published, as it has breaches. Correct them, or give the file to `crewplan replan`.")
    return lines
