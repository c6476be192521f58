"""Write report.html and plan.xlsx."""

import logging
from pathlib import Path

from crewplan.report.comparison import Comparison
from crewplan.report.excel.sheets import plan_workbook
from crewplan.report.files import PAGE_FILE, WORKBOOK_FILE, replace_file, run_copy
from crewplan.report.html.page import Workings, page_html
from crewplan.report.records import Report

log = logging.getLogger("crewplan")


def write_page(report: Report, workings: Workings, comparison: Comparison | None, folder: Path) -> Path:
    """Write report.html and return its path."""
    return _write(folder / PAGE_FILE, page_html(report, workings, comparison), report.run_id)


def write_workbook(report: Report, comparison: Comparison | None, folder: Path) -> Path | None:
    """Write plan.xlsx and return its path. A workbook is handed on, so a search's rejected plan gets none."""
    if not (report.checked.is_legal or report.is_given):
        return None
    return _write(folder / WORKBOOK_FILE, plan_workbook(report, comparison), report.run_id)


def _write(file: Path, content: str | bytes, run_id: str) -> Path:
    """Replace the file, or write beside it if that fails, as when Excel has it open. Returns the path written."""
    try:
        replace_file(file, content)
    except OSError as error:
        replace_file(other := run_copy(file, run_id), content)
        log.warning(
            "%s could not be replaced (%s), so it is out of date. Is it open in another program? Use %s instead.",
            *(file, error.strerror, other.name),
        )
        return other
    return file
