"""Register the two deployments, and run them until told to stop."""

import asyncio
import logging
import os
import signal
import tempfile
from collections.abc import Mapping
from contextlib import chdir
from typing import TYPE_CHECKING, Any

from crewplan.errors import Fault, InputError
from flows.cli import DONE
from flows.cli.output import print_blocks
from flows.server.client import Server, prefect_server
from tasks.inbox.config import InboxConfig

if TYPE_CHECKING:
    from prefect.deployments.runner import RunnerDeployment


def run_schedules(office: InboxConfig, crons: Mapping[str, str], port: int) -> int:
    office.check()
    office.inbox_folder.mkdir(parents=True, exist_ok=True)
    os.environ.setdefault("PREFECT_LOGGING_LEVEL", "INFO")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with prefect_server(port) as server:
        server.connect()
        deployments = _deployments(office, crons)
        server.wait()
        # Prefect imports a flow from the working folder first, where a planner's own tasks.py would shadow ours.
        with tempfile.TemporaryDirectory(prefix="crewplan-") as empty, chdir(empty):
            asyncio.run(_serve(deployments, _notice(server, office, crons)))
    print_blocks(["Stopped."])
    return DONE


def _deployments(office: InboxConfig, crons: Mapping[str, str]) -> list["RunnerDeployment"]:
    from prefect.deployments.runner import EntrypointType, RunnerDeployment
    from prefect.schedules import Cron

    from flows.scheduled import monthly_flow, watch_flow

    deployments = []
    flows: dict[str, Any] = {"monthly": monthly_flow, "replan": watch_flow}
    for name, flow in flows.items():
        try:
            schedule = Cron(crons[name], timezone=office.timezone)
        except ValueError:
            remedy = 'Write minute, hour, day, month and weekday, as in "0 2 15 * *"'
            raise InputError(Fault(f"--{name} {crons[name]!r:.60} is not a cron line", remedy)) from None
        deployment = RunnerDeployment.from_flow(
            flow,
            name,
            schedules=[schedule],
            parameters={"office": office.model_dump(mode="json")},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        deployments.append(deployment)
    return deployments


async def _serve(deployments: list["RunnerDeployment"], notice: list[str]) -> None:
    from prefect.runner import Runner

    # One run at a time, so that a re-plan never races the plan. Schedules stay on, so a missed run is made late.
    runner = Runner("crewplan", limit=1, pause_on_shutdown=False)
    for deployment in deployments:
        await runner.aadd_deployment(deployment)
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    # It would otherwise be said at every poll, for as long as a plan takes.
    logging.getLogger("prefect.runner").addFilter(lambda record: "(at capacity)" not in record.getMessage())
    print_blocks(notice)
    await runner.start()


def _notice(server: Server, office: InboxConfig, crons: Mapping[str, str]) -> list[str]:
    from prefect.settings import get_current_settings

    address = str(get_current_settings().api.url).removesuffix("/api")
    return [
        f"Prefect's UI is at {address}" if server.is_ours else f"Using the Prefect server at {address}",
        f"plan-next-month/monthly  runs at {crons['monthly']} ({office.timezone})",
        f"replan-on-change/replan  runs at {crons['replan']} ({office.timezone})",
        f"Put timetables in {office.inbox_folder}, named by month, as in 2026-03.csv. Press Ctrl-C to stop.",
    ]
