"""The commands that plan an airport's gates and runways."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import Parameter

from flows.cli.app import app
from flows.server.client import prefect_server


@Parameter(name="*")
@dataclass(kw_only=True)
class AirportFlags:
    from_run: Annotated[str | None, Parameter(name="--from")] = None
    """In place of a file: the run whose timetable has the flights. Needs --airport and --day."""
    airport: str | None = None
    """The airport, with --from."""
    day: str | None = None
    """The day on the airport's clock, as YYYY-MM-DD."""
    config: Path | None = None
    """Settings file. By default crewplan.toml in the working folder, if there is one."""
    time_limit: float | None = None
    """Seconds for the whole command. Without it the search stops when progress stalls."""
    seed: int | None = None
    """Seed of every random choice."""
    warehouse: str | None = None
    """The DuckDB file that keeps every run. By default crewplan.duckdb."""
    out: str | None = None
    """The folder for the results. By default out/gates or out/runways."""


@app.command(sort_key=30)
def gates(
    turns: Path | None = None,
    /,
    *,
    gates: str | None = None,
    objective: str | None = None,
    method: str | None = None,
    flags: AirportFlags | None = None,
) -> int:
    """Give each of a day's turns a gate, and write assignments.csv.

    Args:
        turns: A file with a row for each aircraft's stay.
        gates: A file of the gates and what each accepts.
        objective: What to minimise: weighted (the default), walking, baggage or waiting.
        method: The search: hybrid (the default), uniform, absolute or fcfs.
    """
    return _plan("gates", turns, flags or AirportFlags(), gates_file=gates, objective=objective, method=method)


@app.command(sort_key=31)
def runways(
    file: Path | None = None,
    /,
    *,
    runways: int | None = None,
    max_shift: int | None = None,
    objective: str | None = None,
    method: str | None = None,
    flags: AirportFlags | None = None,
) -> int:
    """Give each arrival and departure a runway and a time, and write schedule.csv.

    Args:
        file: A table of movements, or an OR-Library airland file.
        runways: How many independent runways there are. By default 2.
        max_shift: Most places that a movement may move. By default 8, or any for an airland file.
        objective: weighted trades off delay cost, span and workload; delay minimises delay cost alone.
        method: The search: hybrid (the default), window-ga, ga or fcfs.
    """
    own = {"runways": runways, "max_shift": max_shift, "objective": objective, "method": method}
    return _plan("runways", file, flags or AirportFlags(), **own)


def _plan(kind: Literal["gates", "runways"], file: Path | None, flags: AirportFlags, **own: Any) -> int:
    """Build the request and run the gates or runways flow. `own` overrides that kind's table of settings."""
    with prefect_server() as server:
        from flows.cli.airport_runner import run_airport
        from tasks.inputs.airport import AirportRequest

        shared = {name: getattr(flags, name) for name in ("time_limit", "seed", "warehouse", "out")}
        request = AirportRequest(
            file=file,
            from_run=flags.from_run,
            airport=flags.airport,
            day=flags.day,
            config=flags.config,
            flags=_given(shared) | {kind: _given(own)},
        )
        return run_airport(server, kind, request)


def _given(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}
