"""Each month's published plan: the one that crews fly, which re-plans and the next month build on.

Runs without a month count as one month of their own.
"""

import json
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from crewplan.report.scenarios import SCENARIOS_FILE
from warehouse.artifacts.catalog import utc_now
from warehouse.db.connection import Connection, reading
from warehouse.runs.registry import Purpose, Run, normalised_month


class Publication(NamedTuple):
    run_id: str
    month: str | None
    published_at: datetime
    folder: Path
    purpose: Purpose


class Publications:
    """Every publication in a warehouse, oldest first."""

    def __init__(self, connection: Connection) -> None:
        sql = """
            SELECT run_id, month, published_at, folder, coalesce(purpose, 'publish')
            FROM publications JOIN runs USING (run_id) ORDER BY published_at"""
        recorded = [
            Publication(run_id, month, published_at, Path(folder), purpose)
            for run_id, month, published_at, folder, purpose in connection.execute(sql).fetchall()
        ]
        self.history = [*_of_format_1(connection), *recorded]
        self.by_month = {one.month: one for one in self.history}

    @classmethod
    def read(cls, warehouse: Path) -> "Publications":
        with reading(warehouse) as connection:
            return cls(connection)

    def of_month(self, month: str | None) -> Publication | None:
        return self.by_month.get(month and normalised_month(month))

    def of_run(self, run_id: str) -> Publication | None:
        """The run's last publication, even if another has replaced it."""
        return next((one for one in reversed(self.history) if one.run_id == run_id), None)

    def latest(self) -> Publication | None:
        """The plan of the month that was published last, not counting months that only followed a change."""
        return next((self.by_month[one.month] for one in reversed(self.history) if one.purpose != "carry-in"), None)

    def after(self, month: str) -> list[Publication]:
        """The plans of the later months, in order."""
        return [
            self.by_month[later] for later in sorted(filter(None, self.by_month)) if later > normalised_month(month)
        ]

    def scheduled_folder(self, month: str | None) -> Path | None:
        """Where the scheduled runs keep the month's plan, if they do."""
        month = month and normalised_month(month)
        kept = [one.folder for one in self.history if one.month == month and one.purpose == "schedule"]
        return kept[-1] if kept else None

    def in_folder(self, folder: Path) -> Publication | None:
        """The plan that was last published in the folder."""
        return next((one for one in reversed(self.history) if one.folder == folder.resolve()), None)


def record(connection: Connection, run: Run, folder: Path) -> None:
    """Make the run's plan the published plan of its month."""
    connection.execute("INSERT INTO publications VALUES (?, ?, ?)", [run.id, utc_now(), str(folder.resolve())])


def _of_format_1(connection: Connection) -> Iterator[Publication]:
    """Format 1 recorded no publications, so they are told by where each run wrote.

    Scheduled runs wrote to a folder named for the month, and from then on a run that wrote elsewhere was a trial.
    """
    sql = """
        SELECT run_id, month, started_at, settings FROM runs
        WHERE purpose IS NULL AND kind IN ('plan', 'replan') AND plan_id IS NOT NULL AND status IN ('done', 'stopped')
        ORDER BY started_at"""
    scheduled = set()
    for run_id, month, started_at, settings in connection.execute(sql).fetchall():
        folder = Path(json.loads(settings).get("out") or "out")
        if folder.name == month:
            scheduled.add(month)
            yield Publication(run_id, month, started_at, folder, "schedule")
        elif month not in scheduled and not _is_scenario(run_id, folder):
            yield Publication(run_id, month, started_at, folder, "publish")


def _is_scenario(run_id: str, folder: Path) -> bool:
    try:
        return run_id.encode() in (folder.parent / SCENARIOS_FILE).read_bytes()
    except OSError:
        return False
