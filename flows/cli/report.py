"""The command that writes a run's page and workbook again."""

from pathlib import Path

from flows.cli import DONE
from flows.cli.app import app
from flows.cli.audit import NO_FLAGS, WarehouseFlags


@app.command(sort_key=19)
def report(
    run: str, /, *, against: str | None = None, out: Path | None = None, flags: WarehouseFlags = NO_FLAGS
) -> int:
    """Write a run's report.html and plan.xlsx again, from the warehouse alone.

    Args:
        run: A run's id, the start of one, or latest.
        against: An earlier run to compare it with.
        out: Where to write. By default the run's own folder while its plan is still there, or else out/RUN.
    """
    from flows.cli.reporting import run_report

    run_report(flags.run(run), None if against is None else flags.run(against), out)
    return DONE
