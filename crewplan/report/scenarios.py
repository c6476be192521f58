"""The table that compares scenarios."""

from collections.abc import Mapping

import polars as pl

from crewplan.report.records import Report
from crewplan.report.summary import Summary, run_summary
from crewplan.report.tables import Block, Grid

SCENARIOS_FILE, SCENARIOS_PAGE = "scenarios.csv", "scenarios.html"
NOT_COMPARABLE = "Change is shown only for legal plans with the first one's objective and the same legs covered."
_SHOWN = {
    "objective": ("Objective", "{:,.0f}"),
    "change": ("Change", "{:+z.2%}"),
    "total": ("Money", "{:,.0f}"),
    "pairings": ("Pairings", "{:,}"),
    "deadheads": ("Deadheads", "{:,}"),
    "uncovered": ("Uncovered legs", "{:,}"),
    "gap": ("Gap", "{:.2%}"),
}


def comparison(reports: Mapping[str, Report]) -> pl.DataFrame:
    """A row for each scenario. `change` is against the first, where both plans cover the same legs by one measure."""
    summaries = {name: run_summary(report) for name, report in reports.items()}
    first = next(iter(summaries.values()))
    rows = []
    for name, summary in summaries.items():
        is_comparable = _basis(summary) == _basis(first) and summary["legal"] and first["legal"] and first["objective"]
        rows.append(
            {
                "scenario": name,
                **{key: summary[key] for key in ("run_id", "status", "rules", "objective_name", "objective")},
                "change": round(summary["objective"] / first["objective"] - 1, 6) + 0.0 if is_comparable else None,
                **{key: summary[key] for key in ("lower_bound", "gap", "pairings", "deadheads")},
                "uncovered": len({entry["leg"] for entry in summary["uncovered"]}),
                **summary["costs"],
            }
        )
    return pl.DataFrame(rows, infer_schema_length=None)


def comparison_blocks(table: pl.DataFrame) -> list[Block]:
    rows = [
        [
            *(row[key] for key in ("scenario", "run_id", "status", "rules")),
            *("-" if row[key] is None else form.format(row[key]) for key, (_, form) in _SHOWN.items()),
        ]
        for row in table.iter_rows(named=True)
    ]
    headers = ["Scenario", "Run", "Status", "Rules", *(header for header, _ in _SHOWN.values())]
    blocks: list[Block] = [Grid("Scenarios", headers, rows, first_figure=4)]
    if table["change"].has_nulls():
        blocks.append(NOT_COMPARABLE)
    return blocks


def _basis(summary: Summary) -> object:
    return summary["objective_name"], {(entry["leg"], entry["rank"]) for entry in summary["uncovered"]}
