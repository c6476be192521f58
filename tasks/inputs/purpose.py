"""Decide whether a run will be published, and keep a what-if out of a published plan's folder."""

from pathlib import Path

from crewplan.report.files import prepare_folder
from warehouse.db.connection import reading
from warehouse.runs import registry
from warehouse.runs.publishing import Publications
from warehouse.runs.registry import Purpose, Run

WHAT_IF_FOLDER = "what-if"


def settle_purpose(
    purpose: Purpose, previous: Run | None, month: str | None, out: Path, warehouse: Path
) -> tuple[Purpose, Path, list[str]]:
    """Return the run's purpose, its folder, and a warning if it became a what-if unasked."""
    with reading(warehouse) as connection:
        published = Publications(connection)
        is_from_what_if = (
            previous is not None
            and registry.read(connection, previous).purpose == "what-if"
            and published.of_run(previous.id) is None
        )
    warnings = []
    if purpose == "publish":
        if is_from_what_if:
            warnings.append("That run is a what-if, so this one is too.")
        elif (kept_in := published.scheduled_folder(month)) and kept_in != out.resolve():
            warnings.append(f"Scheduled runs keep the plan of {month} in {kept_in}, so this run is a what-if.")
    if warnings:
        purpose = "what-if"
    if purpose == "what-if" and published.in_folder(out):
        prepare_folder(out := out / WHAT_IF_FOLDER)
    return purpose, out, warnings
