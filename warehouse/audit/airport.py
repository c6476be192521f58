"""What the audit commands ask of a gates or runways run. Nothing here loads a kernel."""

from dataclasses import fields
from math import isclose
from pathlib import Path

from crewplan.airport.engines import ENGINES
from crewplan.report.airport import output
from crewplan.report.tables import Block
from warehouse.artifacts.airport_codecs import report_of
from warehouse.runs.registry import Run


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
        found.append(
            f"the checker finds other breaches than those stored: {'; '.join(again.breach_lines[:3]) or 'none'}"
        )
    for name in (field.name for field in fields(again) if field.name != "breaches"):
        stored, fresh = getattr(report.checked, name), getattr(again, name)
        if stored is None or not isclose(stored, fresh, rel_tol=1e-9, abs_tol=1e-6):
            found.append(f"{name} is stored as {stored}, but the checker finds {fresh}")
    return found
