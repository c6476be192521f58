"""The command that runs the schedules."""

import hashlib
import logging
import os
import signal
from collections.abc import Mapping
from contextlib import chdir
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter, validators

from crewplan.__main__ import INSTALLED_IN
from crewplan.errors import Fault, InputError
from flows.cli import DONE
from flows.cli.app import app
from flows.server.client import Server, prefect_server

if TYPE_CHECKING:
    from prefect.deployments.runner import RunnerDeployment

    from tasks.inbox.config import InboxConfig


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
    from tasks.inbox.config import InboxConfig

    inbox_config = InboxConfig(folder=Path.cwd(), inbox=inbox, config=config, timezone=timezone, settle_seconds=settle)
    return _run_schedules(inbox_config, {"monthly": monthly, "replan": replan}, port)


def _run_schedules(inbox_config: "InboxConfig", crons: Mapping[str, str], port: int) -> int:
    """Register the two deployments, and run them until told to stop."""
    import asyncio

    from flows.cli.output import print_blocks

    inbox_config.check()
    inbox_config.inbox_folder.mkdir(parents=True, exist_ok=True)
    os.environ.setdefault("PREFECT_LOGGING_LEVEL", "INFO")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with prefect_server(port) as server:
        server.connect()
        deployments = _deployments(inbox_config, crons)
        server.wait()
        suffix = _name_suffix(inbox_config.folder, server)
        for deployment in deployments:
            deployment.name += suffix
        # Prefect imports a flow from the working folder first, where a planner's own tasks.py would shadow ours.
        with chdir(INSTALLED_IN):
            asyncio.run(_serve(deployments, _notice(server, inbox_config, crons, suffix)))
    print_blocks(["Stopped."])
    return DONE


def _deployments(inbox_config: "InboxConfig", crons: Mapping[str, str]) -> list["RunnerDeployment"]:
    from prefect.deployments.runner import EntrypointType, RunnerDeployment
    from prefect.schedules import Cron

    from flows.scheduled import monthly_flow, watch_flow

    deployments = []
    flows: dict[str, Any] = {"monthly": monthly_flow, "replan": watch_flow}
    for name, flow in flows.items():
        try:
            schedule = Cron(crons[name], timezone=inbox_config.timezone)
        except ValueError:
            remedy = 'Write minute, hour, day, month and weekday, as in "0 2 15 * *"'
            raise InputError(Fault(f"--{name} {crons[name]!r:.60} is not a cron line", remedy)) from None
        deployment = RunnerDeployment.from_flow(
            flow,
            name,
            schedules=[schedule],
            parameters={"office": inbox_config.model_dump(mode="json")},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        deployments.append(deployment)
    return deployments


def _name_suffix(folder: Path, server: Server) -> str:
    """What sets this folder's deployments apart, when the plain names are another folder's on the same server."""
    from prefect.client.orchestration import get_client
    from prefect.exceptions import ObjectNotFound

    suffix = f"-{hashlib.sha256(os.fsencode(folder)).hexdigest()[:8]}"
    with get_client(sync_client=True) as client:

        def owner(name: str) -> Path | None:
            try:
                return Path(client.read_deployment_by_name(name).parameters["office"]["folder"])
            except (ObjectNotFound, KeyError):
                return None

        if owner(f"plan-next-month/monthly{suffix}") == folder:
            return suffix
        other = owner("plan-next-month/monthly")
    is_gone = other is not None and server.is_ours and not other.exists()  # a shared server's may be on another machine
    return "" if other in (None, folder) or is_gone else suffix


async def _serve(deployments: list["RunnerDeployment"], notice: list[str]) -> None:
    from prefect.runner import Runner

    from flows.cli.output import print_blocks

    # One run at a time, so that a re-plan never races the plan. Schedules stay on, so a missed run is made late.
    runner = Runner("crewplan", limit=1, pause_on_shutdown=False)
    for deployment in deployments:
        await runner.aadd_deployment(deployment)
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    # It would otherwise be said at every poll, for as long as a plan takes.
    logging.getLogger("prefect.runner").addFilter(lambda record: "(at capacity)" not in record.getMessage())
    print_blocks(notice)
    await runner.start()


def _notice(server: Server, inbox_config: "InboxConfig", crons: Mapping[str, str], suffix: str) -> list[str]:
    from prefect.settings import get_current_settings

    address = str(get_current_settings().api.url).removesuffix("/api")
    return [
        f"Prefect's UI is at {address}" if server.is_ours else f"Using the Prefect server at {address}",
        f"plan-next-month/monthly{suffix}  runs at {crons['monthly']} ({inbox_config.timezone})",
        f"replan-on-change/replan{suffix}  runs at {crons['replan']} ({inbox_config.timezone})",
        f"Put timetables in {inbox_config.inbox_folder}, named by month, as in 2026-03.csv. Press Ctrl-C to stop.",
    ]
