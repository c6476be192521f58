"""The command that checks and costs anyone's plan."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from flows.cli import DONE, INCOMPLETE
from flows.cli.app import RuleFlags, app

if TYPE_CHECKING:
    from crewplan.checker.result import CheckResult


@app.command(sort_key=5)
def check(
    plan: Path,
    /,
    *,
    timetable: Annotated[list[Path], Parameter(consume_multiple=True)],
    flags: RuleFlags | None = None,
    json: bool = False,
) -> int:
    """Check anyone's plan against the rules, and cost it.

    Args:
        plan: A file with the columns pairing_id, base, leg_id and deadhead.
        timetable: Timetable files.
        json: Print the whole result as JSON.
    """
    from crewplan.checker.plan import check as check_plan
    from crewplan.report.summary import check_summary, summary_json
    from crewplan.report.tables import check_blocks
    from flows.cli.output import print_blocks, print_notes, print_warnings
    from tasks.inputs.crew import read_problem

    flags = flags or RuleFlags()
    legs, settings = read_problem(timetable, flags.config, flags.overrides())
    checked = check_plan(plan, legs, settings)
    print_notes(legs.account)
    print_warnings((*legs.warnings, *checked.warnings))
    if json:
        print(summary_json(check_summary(checked, legs, settings)), end="")
    else:
        print_blocks(check_blocks(checked, settings))
    return exit_status(checked)


def exit_status(checked: "CheckResult") -> int:
    """DONE for a legal plan that covers every leg, and otherwise INCOMPLETE."""
    return DONE if checked.is_legal and checked.uncovered.is_empty() else INCOMPLETE
