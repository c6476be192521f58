"""The headline figures. The page, the workbook, the terminal and the comparison of scenarios all show these."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from crewplan.files.faults import count
from crewplan.report import measures
from crewplan.report.credit import with_credit
from crewplan.report.records import Report
from crewplan.report.text import money

_STYLES = {"count": ",.0f", "money": "z,.2f", "share": "z.2%"}


class Headline(NamedTuple):
    name: str
    value: float | None
    kind: Literal["count", "money", "share"]
    detail: str  # what the figure counts
    is_bad: bool = False

    @property
    def shown(self) -> str:
        return "-" if self.value is None else format(self.value, _STYLES[self.kind])


def headlines(report: Report) -> list[Headline]:
    """What a planner asks first, then coverage and cost."""
    checked, legs = report.checked, int(report.timetable.is_planned.sum())
    missed = checked.uncovered["leg_id"].n_unique()
    # Rounded down, so that one leg in 50,000 does not show as 100%.
    coverage = (legs - missed) * 10_000 // legs / 10_000 if missed else 1.0
    return [
        *_crews(report),
        Headline("Coverage", coverage, "share", f"{legs - missed:,} of {count(legs, 'leg')}", missed > 0),
        Headline(
            "Breaches", checked.breaches.height, "count", f"{report.settings.rules.name} rules", not checked.is_legal
        ),
        Headline("Total cost", checked.costs["total"], "money", "all ranks"),
        _gap(report),
    ]


def gap_in_words(report: Report) -> str:
    """Say how much better any plan could be."""
    bound, gap, avoidable = report.lower_bound, report.gap, report.avoidable_gap
    if bound is None:
        return "It is not proven how near this plan is to the best."
    least = f"{'costs less than' if report.objective_is_total else 'has an objective below'} {money(bound)}"
    words = f"No legal plan {least}" + ("." if gap is None else f", and this one is {gap:.2%} above that.")
    if avoidable is not None:
        words += f" Leaving out the pay for flying the legs, which no plan can avoid, it is {avoidable:.2%} above."
    return words


def _crews(report: Report) -> Iterator[Headline]:
    checked, timetable = report.checked, report.timetable
    crews, day = measures.peak_crews(checked)
    yield Headline("Crews needed", crews, "count", f"at the peak, on {day.day} {day:%b}" if day else "no pairings")
    credit = float(with_credit(checked, timetable, report.settings.rules.costs).pairings["credit"].sum())
    block, flown = int(checked.pairings["block"].sum()), measures.flown_block(checked, timetable)
    yield Headline(
        "Credit over block", credit / block - 1 if block else None, "share", f"on {flown / 60:,.0f} hours flown"
    )
    yield Headline("Hotel nights", int(checked.layovers["hotel_nights"].sum()), "count", "rooms, all ranks")
    yield Headline("Deadheads", int(checked.pairings["deadheads"].sum()), "count", "seats, all ranks")
    changes = measures.aircraft_changes(checked, timetable)
    yield Headline("Aircraft changes", changes, "count", "no tails given" if changes is None else "in captains' duties")


def _gap(report: Report) -> Headline:
    gap, avoidable = report.gap, report.avoidable_gap
    detail = "not proven" if gap is None else "proven" if avoidable is None else f"{avoidable:.2%} on avoidable cost"
    return Headline("Above the best, at most", gap, "share", detail)
