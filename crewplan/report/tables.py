"""The short report as data: lines and small tables of plain text, for a terminal or for Markdown."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from crewplan.checker.result import MONEY_LINES, CheckResult
from crewplan.files.faults import count, some
from crewplan.records import Crew
from crewplan.replan.changes import Changes
from crewplan.report.headlines import gap_in_words, headlines
from crewplan.report.measures import kept_together, objective_is_total
from crewplan.report.records import Report
from crewplan.report.summary import totals_by
from crewplan.report.text import line_name, markdown_text, money
from crewplan.settings import Settings
from crewplan.timetable.writing import iso_utc

MAX_ROWS = 25  # lines of one list, about a screenful; the files hold the rest


@dataclass(frozen=True)
class Grid:
    """A table. The columns from `first_figure` on hold figures."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    first_figure: int = 1


Block = Grid | str


def run_blocks(report: Report) -> list[Block]:
    """The short report of a run."""
    checked = report.checked
    blocks: list[Block] = [
        Grid("Plan", ("", "", ""), [(one.name, one.detail, one.shown) for one in headlines(report)], first_figure=2),
        *_findings(checked, report.uncovered, report.settings, "summary.json"),
    ]
    if (savings := report.savings) is not None:
        lines = savings.filter(pl.col("line") != "objective") if report.objective_is_total else savings
        rows = [(line_name(line), *map(money, amounts)) for line, *amounts in lines.rows() if any(amounts)]
        blocks.append(Grid("Saving on the starting plan", ("", "Before", "After", "Saving"), rows))
    if report.changes is not None:
        blocks += change_blocks(report.changes)
    return [*blocks, *_inheritance_lines(report), _verdict(checked), gap_in_words(report), report.plan.bound_note]


def change_blocks(changes: Changes, rest_in: str = "changes.csv") -> list[Block]:
    """The lines that list a re-plan's changes, and their totals."""
    lines = [
        f"{row['change'].capitalize()}: {row['rank']} pairing {_renaming(row['old_pairing_id'], row['pairing_id'])} "
        f"({money(row['difference'], signed=True)}): {row['reason']}"
        for row in changes.pairings.filter(pl.col("change") != "kept").to_dicts()
    ]
    legs, pairings = (
        ", ".join(f"{number:,} {change}" for change, number in counts.items() if number)
        for counts in (changes.leg_counts, changes.pairing_counts)
    )
    cost = money(changes.difference, signed=True)
    totals = f"Legs: {legs or 'no change'}. Pairings: {pairings or 'none'}. Cost {cost}."
    return [*_first_of(lines, MAX_ROWS, rest_in), totals]


def check_blocks(checked: CheckResult, settings: Settings) -> list[Block]:
    """The short report of `crewplan check`."""
    return [*_findings(checked, checked.uncovered, settings, "--json", max_rows=None), _verdict(checked)]


def cost_table(checked: CheckResult, settings: Settings) -> Grid:
    """Cost lines by rank. A line that is zero throughout is dropped."""
    ranks = totals_by(checked.pairings, "rank")
    costs = [*(totals["costs"] for totals in ranks.values()), checked.costs]
    rows = [
        (line_name(name), *(f"{count:,}" for count in (*counts, sum(counts))))
        for name in ("pairings", "deadheads")
        for counts in [[totals[name] for totals in ranks.values()]]
    ]
    if together := kept_together(checked):
        rows.append(("With the rank before", *(f"{together[r]:.0%}" if r in together else "" for r in ranks), ""))
    lines = [line for line in (*MONEY_LINES, "total") if checked.costs[line] or line == "total"]
    rows += [(line_name(line), *(money(cost[line]) for cost in costs)) for line in lines]
    if not objective_is_total(checked, settings.rules.costs):
        objectives = (*(totals["objective"] for totals in ranks.values()), checked.objective)
        rows.append((f"Objective ({settings.rules.costs.objective})", *map(money, objectives)))
    return Grid("Costs", ("", *ranks, "All"), rows)


def base_table(checked: CheckResult) -> Grid:
    """Each base's block hours, and its crews on the day that is tightest against the limit."""
    rows = []
    for (fleet, rank, base), loads in checked.base_loads.group_by("fleet", "rank", "base", maintain_order=True):
        days = loads.filter(kind="crews").sort(pl.col("limit") - pl.col("load"), -pl.col("load"), nulls_last=True)
        hours = loads.filter(kind="block_hours")
        rows.append((base, str(Crew(fleet, rank)), _against_limit(hours, ",.1f"), _against_limit(days, ",.0f")))
    return Grid("Bases", ("Base", "Crew", "Block hours", "Crews on the tightest day"), rows, first_figure=2)


def markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(markdown_text(block) if isinstance(block, str) else _markdown_table(block) for block in blocks)


def _findings(
    checked: CheckResult, uncovered: pl.DataFrame, settings: Settings, rest_in: str, max_rows: int | None = MAX_ROWS
) -> list[Block]:
    blocks: list[Block] = []
    if checked.pairings.height:
        blocks += [base_table(checked), cost_table(checked, settings)]
    blocks += _first_of(_uncovered_lines(uncovered), MAX_ROWS, rest_in)
    return blocks + _first_of([_breach_line(*row) for row in checked.breaches.rows()], max_rows, rest_in)


def _uncovered_lines(uncovered: pl.DataFrame) -> list[str]:
    """A line for each cause, the commonest first. A leg that several ranks miss for one reason counts once."""
    legs = uncovered.group_by(pl.exclude("rank"), maintain_order=True).agg(pl.col("rank").str.join(", "))
    causes = legs.group_by(pl.exclude("leg_id"), maintain_order=True).agg("leg_id")
    lines = []
    for row in sorted(causes.to_dicts(), key=lambda row: -len(row["leg_id"])):
        ids, why = row["leg_id"], f"({row['rank']})" + (f": {row['reason']}" if "reason" in row else "")
        lines.append(
            f"Uncovered: leg {ids[0]} {why}"
            if len(ids) == 1
            else f"Uncovered: {len(ids):,} legs {why}. They are {some(ids)}."
        )
    return lines


def _renaming(*ids: str | None) -> str:
    return " -> ".join(dict.fromkeys(filter(None, ids)))


def _inheritance_lines(report: Report) -> list[str]:
    lines, checked, inherited = [], report.checked, report.inherited
    if report.carry_in_run_id:
        carried = count(int(checked.pairings["carried"].sum()), "pairing")
        lines.append(f"Carried in {carried} from run {report.carry_in_run_id}, which bears their cost.")
    if overhang := checked.legs.filter(pl.col("leg_id").is_in(list(report.timetable.later))).n_unique("pairing_id"):
        advice = f" Plan next month with --carry-in {report.run_id}." if checked.is_legal else ""
        lines.append(f"Running on past the month's end: {count(overhang, 'pairing')}.{advice}")
    if inherited and inherited.freeze_until is not None:
        lines.append(f"Frozen until {pl.select(iso_utc(pl.lit(inherited.freeze_until, pl.Int64))).item()}.")
    if inherited and (broken := inherited.broken_locks["outcome"].value_counts().sort("outcome").rows()):
        lines.append(f"Held pairings that are no longer legal: {', '.join(f'{n:,} {how}' for how, n in broken)}.")
    return lines


def _breach_line(
    rank: str | None,
    pairing_id: str | None,
    leg_id: str | None,
    rule: str,
    value: float | None,
    limit: float | None,
    message: str,
) -> str:
    place = ", ".join(filter(None, (rank, pairing_id and f"pairing {pairing_id}", leg_id and f"leg {leg_id}")))
    figures = "".join(f", {name} {n:g}" for name, n in (("value", value), ("limit", limit)) if n is not None)
    return f"Breach: {place + ': ' if place else ''}{message} ({rule}{figures})"


def _first_of(lines: list[str], most: int | None, rest_in: str) -> list[str]:
    if most is None or len(lines) <= most:
        return lines
    return [*lines[:most], f"... and {len(lines) - most:,} more; see {rest_in}."]


def _verdict(checked: CheckResult) -> str:
    uncovered = checked.uncovered["leg_id"].n_unique()
    legality = "No rule is broken." if checked.is_legal else f"Breaches: {checked.breaches.height:,}."
    return f"{legality} " + (f"Uncovered legs: {uncovered:,}." if uncovered else "Every leg is covered.")


def _against_limit(loads: pl.DataFrame, style: str) -> str:
    load, limit = loads["load", "limit"].row(0) if loads.height else (0, None)
    return f"{load:{style}}" + ("" if limit is None else f" of {limit:{style}}")


def _markdown_table(grid: Grid) -> str:
    rule = ["---" if column < grid.first_figure else "--:" for column in range(len(grid.headers))]
    header, *rows = ([markdown_text(cell) for cell in row] for row in (grid.headers, *grid.rows))
    return "\n".join([f"### {markdown_text(grid.title)}", "", *(f"| {' | '.join(r)} |" for r in (header, rule, *rows))])
