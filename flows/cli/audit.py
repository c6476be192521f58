"""The commands that look into a warehouse and look after it."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Parameter, validators

from crewplan.errors import Fault, InputError
from flows.cli import DONE, INCOMPLETE
from flows.cli.app import app

if TYPE_CHECKING:
    from warehouse.runs.registry import Run

RunName = Annotated[str, Parameter(name="RUN", help="A run's id, the start of it, or latest.")]


@Parameter(name="*")
@dataclass(kw_only=True, frozen=True)
class WarehouseFlags:
    warehouse: Path | None = None
    """The DuckDB file that keeps every run. By default the settings file's, or crewplan.duckdb."""
    config: Path | None = None
    """Settings file. By default crewplan.toml in the working folder, if there is one."""

    def file(self) -> Path:
        from flows.cli.auditing import warehouse_file

        return warehouse_file(self.warehouse, self.config)

    def run(self, name: str) -> "Run":
        from warehouse.audit.lookup import find_run

        return find_run(self.file(), name)


NO_FLAGS = WarehouseFlags()


@app.command(sort_key=20)
def runs(*, json: bool = False, flags: WarehouseFlags = NO_FLAGS) -> int:
    """List the runs in the warehouse, oldest first.

    Args:
        json: Print the list as JSON.
    """
    from flows.cli.auditing import print_json
    from flows.cli.output import print_blocks
    from warehouse.audit.runs import list_runs, runs_table

    listed = list_runs(flags.file())
    if json:
        print_json(listed)
    else:
        print_blocks([runs_table(listed) if listed.height else "The warehouse has no runs."])
    return DONE


@app.command(sort_key=21)
def show(run: RunName, /, *, flags: WarehouseFlags = NO_FLAGS) -> int:
    """Show a run's inputs, stages and result."""
    from flows.cli.output import print_blocks
    from warehouse.audit.run_kinds import results
    from warehouse.audit.runs import describe

    found = flags.run(run)
    print_blocks([*describe(found), *results(found)])
    return DONE


@app.command(sort_key=22)
def diff(before: str, after: str, /, *, all: bool = False, flags: WarehouseFlags = NO_FLAGS) -> int:
    """Compare two runs: inputs, settings, pairings and costs.

    Args:
        before: A run's id, the start of it, or latest.
        after: Another run.
        all: List every difference, and not only the first of each table.
    """
    from flows.cli.auditing import shortened
    from flows.cli.output import print_blocks
    from warehouse.audit import run_kinds

    blocks = run_kinds.diff(flags.run(before), flags.run(after))
    print_blocks(blocks if all else shortened(blocks))
    return DONE


@app.command(sort_key=23)
def explain(run: RunName, leg: str, /, *, flags: WarehouseFlags = NO_FLAGS) -> int:
    """Trace a leg from its row in the timetable to its crew.

    Args:
        leg: The leg's id, as in plan.csv.
    """
    from flows.cli.output import print_blocks
    from warehouse.audit import explain as explaining

    print_blocks(explaining.explain(flags.run(run), leg))
    return DONE


@app.command(sort_key=24)
def sql(query: str, /, *, csv: bool = False, flags: WarehouseFlags = NO_FLAGS) -> int:
    """Query the warehouse, read-only.

    Args:
        query: A query in DuckDB's SQL.
        csv: Print every row as CSV, in place of a table.
    """
    from flows.cli.auditing import print_answer

    print_answer(flags.file(), query, as_csv=csv)
    return DONE


@app.command(sort_key=25)
def export(
    run: RunName,
    /,
    *names: str,
    format: Literal["csv", "parquet"] = "csv",
    out: Path | None = None,
    flags: WarehouseFlags = NO_FLAGS,
) -> int:
    """Write a run's tables as CSV or Parquet.

    Args:
        names: Tables, views, kinds of artifact or artifact ids. By default all that the run has.
        format: The kind of file.
        out: The folder. By default out/RUN.
    """
    from flows.cli.output import print_blocks
    from tasks.inputs.crew import DEFAULT_OUT
    from warehouse.audit import export as exporting

    found = flags.run(run)
    written = exporting.export(found, names, out or Path(DEFAULT_OUT, found.id), format)
    print_blocks(f"Wrote {file} (rows: {rows:,})" for file, rows in written.items())
    return DONE


@app.command(sort_key=26)
def verify(run: RunName, /, *, flags: WarehouseFlags = NO_FLAGS) -> int:
    """Work out a run's hashes, legality and costs again, from the warehouse alone."""
    from flows.cli.output import print_blocks
    from warehouse.audit import run_kinds

    found = flags.run(run)
    findings = run_kinds.verify(found)
    verdict = f"Run {found.id} {'FAILS verification' if findings.faults else 'is as it was stored'}."
    print_blocks([*findings.notes, *(f"Fault: {fault}" for fault in findings.faults), verdict])
    return INCOMPLETE if findings.faults else DONE


@app.command(sort_key=27)
def prune(
    *runs: RunName,
    keep: Annotated[int | None, Parameter(validator=validators.Number(gte=0))] = None,
    before: date | None = None,
    dry_run: bool = False,
    flags: WarehouseFlags = NO_FLAGS,
) -> int:
    """Drop the duties and generated pairings of old runs. Plans and inputs stay.

    Args:
        keep: Spare this many of the latest runs.
        before: Prune only runs that started before this day, as YYYY-MM-DD.
        dry_run: Say what would be dropped, and drop nothing.
    """
    from flows.cli.auditing import print_pruned
    from warehouse.audit import prune as pruning

    if not runs and keep is None and before is None:
        raise InputError(Fault("no runs are chosen", "Name them, or give --keep N or --before YYYY-MM-DD"))
    choice = pruning.Choice([flags.run(name).id for name in runs], keep, before)
    print_pruned(pruning.prune(flags.file(), choice, is_trial=dry_run), is_trial=dry_run)
    return DONE


@app.command(sort_key=28)
def resume(run: RunName, /, *, flags: WarehouseFlags = NO_FLAGS) -> int:
    """Go on with an interrupted run, from its last finished stage or checkpoint."""
    from flows.server.client import prefect_server
    from warehouse.db.connection import prepare, reading
    from warehouse.runs.registry import CREW_KINDS, kind_of
    from warehouse.runs.resuming import require_resumable

    found = flags.run(run)
    with reading(found.warehouse) as connection:
        require_resumable(connection, found)
        kind = kind_of(connection, found)
    prepare(found.warehouse)
    with prefect_server() as server:
        if kind in CREW_KINDS:
            from flows.cli.runner import resume_plan

            return resume_plan(server, found)
        from flows.cli import airport_planning

        return airport_planning.resume(server, found)
