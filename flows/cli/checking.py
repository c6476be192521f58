"""`crewplan check`: the legality and cost of anyone's plan."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from crewplan.checker.plan import check
from crewplan.checker.result import CheckResult
from crewplan.report.summary import check_summary, summary_json
from crewplan.report.tables import check_blocks
from flows.cli import DONE, INCOMPLETE
from flows.cli.output import print_blocks, print_warnings
from tasks.inputs.crew import read_problem


def run_check(plan: Path, files: Sequence[Path], config: Path | None, flags: Mapping[str, Any], as_json: bool) -> int:
    timetable, settings = read_problem(files, config, flags)
    checked = check(plan, timetable, settings)
    print_warnings((*timetable.warnings, *checked.warnings))
    if as_json:
        print(summary_json(check_summary(checked, timetable, settings)), end="")
    else:
        print_blocks(check_blocks(checked, settings))
    return exit_status(checked)


def exit_status(checked: CheckResult) -> int:
    return DONE if checked.is_legal and checked.uncovered.is_empty() else INCOMPLETE
