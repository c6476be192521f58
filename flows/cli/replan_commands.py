"""The command that plans again after a change."""

from collections.abc import Iterable
from typing import Annotated

from cyclopts import Parameter

from flows.cli.app import Files, PlanFlags, app
from flows.server.client import prefect_server


@app.command(sort_key=4.5)
def replan(
    files: Files,
    /,
    *,
    from_run: Annotated[str, Parameter(name="--from")],
    lock: list[str] | None = None,
    unlock: list[str] | None = None,
    freeze_until: str | None = None,
    change_penalty: float | None = None,
    carry_in: str | None = None,
    flags: PlanFlags | None = None,
) -> int:
    """Repair a run's plan for a changed timetable, and write changes.csv.

    Settings, locks, freeze and carry-in are that run's unless given. crewplan.toml is read only with --config.

    Args:
        files: Timetable files.
        from_run: The run to start from: its id, the start of it, or latest.
        lock: Ids of pairings that must stay, separated by commas.
        unlock: Ids of pairings that were locked and may now change.
        freeze_until: Keep all pairings that report before this time, and start no other. UTC unless it has an offset.
        change_penalty: What dropping a pairing that is still legal must save.
        carry_in: A newer run of the month before, or auto for its latest.
    """
    with prefect_server() as server:
        from flows.cli.runner import run_plan
        from tasks.inputs.requests import ReplanRequest

        flags = flags or PlanFlags()
        penalty = {} if change_penalty is None else {"change_penalty": change_penalty}
        request = ReplanRequest(
            timetables=files,
            config=flags.config,
            flags=flags.overrides() | penalty,
            from_run=from_run,
            lock=_ids(lock or ()),
            unlock=_ids(unlock or ()),
            freeze_until=freeze_until,
            carry_in=carry_in,
        )
        return run_plan(server, request)


def _ids(lists: Iterable[str]) -> list[str]:
    return [name for listed in lists for part in listed.split(",") if (name := part.strip())]
