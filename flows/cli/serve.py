"""The command that runs the schedules."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators

from flows.cli.app import app


@app.command(sort_key=40)
def serve(
    *,
    inbox: Path = Path("inbox"),
    config: Path = Path("crewplan.toml"),
    monthly: str = "0 2 15 * *",
    replan: str = "*/15 * * * *",
    timezone: str = "UTC",
    settle: Annotated[float, Parameter(validator=validators.Number(gte=0, lte=3600))] = 60,
    port: Annotated[int, Parameter(validator=validators.Number(gte=0, lte=65535))] = 4200,
) -> int:
    """Plan each month from an inbox folder, and re-plan it when its timetable changes.

    Args:
        inbox: The folder where timetables arrive, named by month, as in 2026-03.csv or 2026-03/.
        config: Settings file. Every run reads it afresh.
        monthly: When to plan the next month, as a cron line.
        replan: When to look for a changed timetable, as a cron line.
        timezone: The clock of those two lines.
        settle: Seconds that a file must stay unchanged before it is read.
        port: The port of the local Prefect server and its UI, on 127.0.0.1. 0 picks a free one.
    """
    from flows.cli.serving import run_schedules
    from tasks.inbox.config import InboxConfig

    office = InboxConfig(folder=Path.cwd(), inbox=inbox, config=config, timezone=timezone, settle_seconds=settle)
    return run_schedules(office, {"monthly": monthly, "replan": replan}, port)
