"""plan.xlsx: what each sheet holds."""

import polars as pl

from crewplan.checker.plan_file import LEGS_SHEET
from crewplan.checker.result import MONEY_LINES
from crewplan.report.comparison import Comparison, change_figures, changes_sheet, with_change
from crewplan.report.credit import with_credit
from crewplan.report.excel.workbook import Figure, Kind, Sheet, workbook_bytes
from crewplan.report.headlines import headlines
from crewplan.report.hotels import hotel_stays
from crewplan.report.local_times import LocalTimes
from crewplan.report.measures import flown_block
from crewplan.report.overview import TOTAL, attention, overview, uncovered_legs
from crewplan.report.records import Report
from crewplan.report.text import LINE_NAMES

Columns = dict[str, tuple[str, Kind]]
_PAIRING = ("rank", "pairing_id")
_WHO: Columns = {"Rank": ("rank", "text"), "Pairing": ("pairing_id", "text")}
_BASE: Columns = {"Base": ("base", "text")}
_NOTE: Columns = {"Note": ("note", "text")}
_FLIGHT: Columns = {
    "Leg": ("leg_id", "text"),
    "Flight": ("flight", "text"),
    "From": ("origin", "text"),
    "To": ("destination", "text"),
    "Departs (UTC)": ("departure", "time"),
    "Arrives (UTC)": ("arrival", "time"),
    "Departs (local)": ("local_departure", "time"),
    "Arrives (local)": ("local_arrival", "time"),
}
_SIZES: Columns = {
    "Duties": ("duties", "count"),
    "Days": ("days", "count"),
    "Block": ("block", "length"),
    "Credit": ("credit", "length"),
    "Deadheads": ("deadheads", "count"),
}
_REST_OWED: Columns = {
    "Rest owed": ("rest", "length"),
    "Local nights owed": ("nights", "count"),
    "Earliest next report (UTC)": ("earliest_report", "time"),
    "Weekly rest": ("weekly_rest", "length"),
    "Weekly rest by (UTC)": ("weekly_rest_by", "time"),
    "Conditions": ("conditions", "text"),
}
_MONEY: Columns = {name: (line, "money") for line, name in (LINE_NAMES | {"total": "Total"}).items()}
_ROUTE = pl.first("origin") + " " + pl.col("destination").str.join(" ")
_HOW_TO_EDIT = (
    f"Edit the {LEGS_SHEET} sheet, save a copy, and give it to crewplan check. No other sheet is read. To put another "
    "flight on a row, empty its Leg cell and give the flight, origin and departure."
)


def plan_workbook(report: Report, comparison: Comparison | None) -> bytes:
    """Build plan.xlsx."""
    times = LocalTimes(report.timetable)
    legs = report.timetable.legs.with_columns(
        local_departure=times.at("origin", "departure"), local_arrival=times.at("destination", "arrival")
    )
    flown = _with_notes(report.checked.legs, report).join(legs, on="leg_id", maintain_order="left")
    uncovered = uncovered_legs(report).join(legs, on="leg_id", maintain_order="left")
    pairings, duties = with_credit(report.checked, report.timetable, report.settings.rules.costs)
    sheets = [
        _pairings(report, pairings, flown, times, comparison),
        _duties(report, duties, flown, times),
        _legs(report, legs),
        _hotel_bookings(report, flown, times),
        _deadhead_bookings(flown),
        _costs(pairings),
        changes_sheet(comparison),
        Sheet("Uncovered", uncovered, {**_FLIGHT, "Lacks": ("ranks", "text"), "Reason": ("reason", "text")}),
    ]
    if not report.checked.is_legal:
        found: Columns = {"Leg": ("leg_id", "text"), "Rule": ("rule", "text"), "Breach": ("message", "text")}
        sheets.insert(0, Sheet("Breaches", report.checked.breaches, {**_WHO, **found}))
    return workbook_bytes(_summary(report, comparison), sheets)


def _with_notes(rows: pl.DataFrame, report: Report) -> pl.DataFrame:
    """Adds `note`, so that nobody books twice for a pairing that began last month."""
    note = pl.when("carried").then(pl.lit("carried in: costed in last month's plan"))
    return rows.join(report.checked.pairings.select(*_PAIRING, note=note), on=_PAIRING, maintain_order="left")


def _summary(report: Report, comparison: Comparison | None) -> list[Figure]:
    figures, costs = overview(report), report.checked.costs
    objective = Figure(f"Objective ({figures['objective_name']})", figures["objective"], "money")
    scope = dict.fromkeys(("Hotel nights", "Deadheads"), " (all ranks)") | {"Aircraft changes": " (captains)"}
    *leading, total, gap = (
        Figure(one.name + scope.get(one.name, ""), one.value, one.kind) for one in headlines(report)
    )
    return [
        Figure("Run", report.run_id),
        Figure("Rules", figures["rules"]),
        *leading,
        total,
        *(Figure(name, costs[line], "money") for line, name in LINE_NAMES.items() if costs[line]),
        *([] if figures["objective_is_total"] else [objective]),
        Figure("Lower bound", figures["lower_bound"], "money"),
        gap,
        Figure("The same, on avoidable cost", figures["avoidable_gap"], "share"),
        Figure("About the bound", f"{figures['gap_in_words']} {figures['bound_note']}"),
        Figure("Legs to cover", figures["legs"], "count"),
        Figure("Uncovered legs", figures["uncovered_legs"], "count"),
        *(Figure(f"Pairings of {rank}", own["pairings"], "count") for rank, own in figures["ranks"].items()),
        *(
            Figure(f"{rank} pairings flown with the rank before", own["kept_together"], "share")
            for rank, own in figures["ranks"].items()
            if own["kept_together"] is not None
        ),
        Figure("Block flown", flown_block(report.checked, report.timetable), "length"),
        Figure("Block per duty", figures["block_per_duty"], "length"),
        *(change_figures(comparison) if comparison else ()),
        *(Figure(item.urgency, item.text) for item in attention(report)),
        *(Figure("Timetable", line) for line in report.timetable.account),
        Figure("To change the plan", _HOW_TO_EDIT),
    ]


def _pairings(
    report: Report, pairings: pl.DataFrame, flown: pl.DataFrame, times: LocalTimes, comparison: Comparison | None
) -> Sheet:
    routes = flown.group_by(_PAIRING).agg(route=_ROUTE)
    frame = with_change(_with_notes(pairings, report), comparison)
    frame = frame.join(routes, on=_PAIRING, maintain_order="left")
    frame = frame.join(report.checked.rests_owed, on=_PAIRING, how="left", maintain_order="left")
    frame = frame.with_columns(
        TOTAL, local_report=times.at("base", "report"), local_release=times.at("base", "release")
    )
    columns: Columns = {
        **_WHO,
        "Fleet": ("fleet", "text"),
        **_BASE,
        "Report (UTC)": ("report", "time"),
        "Release (UTC)": ("release", "time"),
        "Report (base time)": ("local_report", "time"),
        "Release (base time)": ("local_release", "time"),
        **_SIZES,
        **_MONEY,
        **({} if report.objective_is_total else {"Objective": ("objective", "money")}),
        "Change": ("change", "text"),
        "Route": ("route", "text"),
        **_REST_OWED,
        **_NOTE,
    }
    return Sheet("Pairings", frame, columns)


def _duties(report: Report, duties: pl.DataFrame, flown: pl.DataFrame, times: LocalTimes) -> Sheet:
    key = [*_PAIRING, "duty"]
    rests = report.checked.layovers.select(
        *_PAIRING, "hotel_nights", duty="after_duty", rest=pl.col("report") - pl.col("release")
    )
    frame = (
        duties.join(flown.group_by(key).agg(pl.first("base"), route=_ROUTE), on=key, maintain_order="left")
        .join(rests, on=key, how="left", maintain_order="left")
        .with_columns(
            local_report=times.at("origin", "report"),
            local_release=times.at("destination", "release"),
            length=pl.col("release") - pl.col("report"),
        )
    )
    columns: Columns = {
        **_WHO,
        **_BASE,
        "Duty": ("duty", "count"),
        "Report (local)": ("local_report", "time"),
        "Release (local)": ("local_release", "time"),
        "Length": ("length", "length"),
        "FDP": ("fdp", "length"),
        "Block": ("block", "length"),
        "Credit": ("credit", "length"),
        "Legs": ("legs", "count"),
        "Deadheads": ("deadheads", "count"),
        "Rest after": ("rest", "length"),
        "Hotel nights": ("hotel_nights", "count"),
        "Route": ("route", "text"),
        "Report (UTC)": ("report", "time"),
        "Release (UTC)": ("release", "time"),
    }
    return Sheet("Duties", frame, columns)


def _legs(report: Report, legs: pl.DataFrame) -> Sheet:
    """The sheet that a planner edits and hands back."""
    role: Columns = {"Lock": ("lock", "text"), "Duty": ("duty", "count"), "Role": ("role", "text")}
    locks = list(report.inherited.locks) if report.inherited else []
    breaches = report.checked.breaches.group_by(_PAIRING).agg(breach=pl.col("message").str.join("; "))
    frame = (
        report.checked.legs.join(legs, on="leg_id", how="left", maintain_order="left")
        .join(breaches, on=_PAIRING, how="left", maintain_order="left")
        .with_columns(
            role=pl.when("deadhead").then(pl.lit("deadhead")).otherwise(pl.lit("operate")),
            lock=pl.when(pl.col("pairing_id").is_in(locks)).then(pl.lit("yes")),
        )
    )
    marks: Columns = {} if report.checked.is_legal else {"Breach": ("breach", "text")}
    return Sheet(LEGS_SHEET, frame, {**_WHO, **_BASE, **role, **_FLIGHT, **marks})


def _hotel_bookings(report: Report, flown: pl.DataFrame, times: LocalTimes) -> Sheet:
    name = pl.coalesce("flight", "leg_id")
    duties = flown.group_by(*_PAIRING, after_duty="duty").agg(inbound=name.last(), outbound=name.first())
    frame = (
        _with_notes(hotel_stays(report, times), report)
        .join(duties.drop("outbound"), on=[*_PAIRING, "after_duty"], maintain_order="left")
        .join(duties.drop("inbound").with_columns(pl.col("after_duty") - 1), on=[*_PAIRING, "after_duty"])
        .sort("station", "release", *_PAIRING)
    )
    columns: Columns = {
        "Station": ("station", "text"),
        "First night": ("first_night", "date"),
        "Nights": ("hotel_nights", "count"),
        "Release (local)": ("arrives", "time"),
        "Report (local)": ("leaves", "time"),
        **_WHO,
        "Arrives on": ("inbound", "text"),
        "Leaves on": ("outbound", "text"),
        "Cost": ("hotel", "money"),
        **_NOTE,
    }
    return Sheet("Hotel bookings", frame, columns)


def _deadhead_bookings(flown: pl.DataFrame) -> Sheet:
    frame = flown.filter("deadhead").sort("departure", "leg_id", maintain_order=True)
    return Sheet("Deadhead bookings", frame, {**_FLIGHT, **_WHO, **_BASE, **_NOTE})


def _costs(pairings: pl.DataFrame) -> Sheet:
    """The sheet of costs by fleet, rank and base.

    No row of totals, so that a filter or a pivot table adds up rightly.
    """
    crews = pairings.group_by("fleet", "rank", "base", maintain_order=True)
    frame = crews.agg(
        pl.sum(*MONEY_LINES).round(2), pl.sum(*(column for column, _ in _SIZES.values())), pairings=pl.len()
    )
    who: Columns = {"Fleet": ("fleet", "text"), "Rank": ("rank", "text"), **_BASE, "Pairings": ("pairings", "count")}
    return Sheet("Costs", frame.with_columns(TOTAL), {**who, **_SIZES, **_MONEY})
