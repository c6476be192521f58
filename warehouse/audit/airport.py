"""Show, compare, rewrite and verify a gates or runways run. Nothing here loads a kernel."""

from dataclasses import fields
from math import isclose
from pathlib import Path

from crewplan.airport.engines import ENGINES
from crewplan.report.airport import output
from crewplan.report.tables import Block
from warehouse.artifacts.airport_codecs import report_of
from warehouse.audit.verify import ABS_TOLERANCE, REL_TOLERANCE
from warehouse.runs.registry import Run

MAX_BREACHES_SHOWN = 3  # in a fault's message, to keep it short


def blocks(run: Run) -> list[Block]:
    return output.run_blocks(report_of(run))


def diff_blocks(before: Run, after: Run) -> list[Block]:
    return output.diff_blocks(report_of(before), report_of(after))


def write_files(run: Run, folder: Path) -> list[Path]:
    return output.write_files(report_of(run), folder)


def faults(run: Run) -> list[str]:
    """Where the checker, run again on the stored input and result, disagrees with what is stored."""
    report = report_of(run)
    engine = ENGINES[report.settings.kind]
    again = engine.check(report.day, engine.result(report.plan), report.settings.own)
    found = []
    if not again.breaches.equals(report.checked.breaches):
        shown = "; ".join(again.breach_lines[:MAX_BREACHES_SHOWN]) or "none"
        found.append(f"the checker finds other breaches than those stored: {shown}")
    for name in (field.name for field in fields(again) if field.name != "breaches"):
        stored, fresh = getattr(report.checked, name), getattr(again, name)
        if stored is None or not isclose(stored, fresh, rel_tol=REL_TOLERANCE, abs_tol=ABS_TOLERANCE):
            found.append(f"{name} is stored as {stored}, but the checker finds {fresh}")
    return found
