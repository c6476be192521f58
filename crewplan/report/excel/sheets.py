"""plan.xlsx: what each sheet holds."""

import polars as pl

from crewplan.checker.clocks import DAY
from crewplan.checker.plan_file import LEGS_SHEET
from crewplan.checker.result import MONEY_LINES
from crewplan.report.comparison import Comparison, change_figures, changes_sheet, with_change
from crewplan.report.excel.workbook import Figure, Kind, Sheet, workbook_bytes
from crewplan.report.local_times import LocalTimes
from crewplan.report.overview import LINE_NAMES, TOTAL, attention, headline, uncovered_legs
from crewplan.report.records import Report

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
    "Deadheads": ("deadheads", "count"),
}
_MONEY: Columns = {name: (line, "money") for line, name in (LINE_NAMES | {"total": "Total"}).items()}


def plan_workbook(report: Report, comparison: Comparison | None) -> bytes:
    """Build plan.xlsx."""
    times = LocalTimes(report.timetable)
    legs = report.timetable.legs.with_columns(
        local_departure=times.at("origin", "departure"), local_arrival=times.at("destination", "arrival")
    )
    flown = _with_notes(report.checked.legs, report).join(legs, on="leg_id", maintain_order="left")
    flown = flown.with_columns(role=pl.when("deadhead").then(pl.lit("deadhead")).otherwise(pl.lit("operate")))
    uncovered = uncovered_legs(report).join(legs, on="leg_id", maintain_order="left")
    sheets = [
        _pairings(report, flown, times, comparison),
        _legs(flown),
        _hotel_bookings(report, flown, times),
        _deadhead_bookings(flown),
        _costs(report),
        changes_sheet(comparison),
        Sheet("Uncovered", uncovered, {**_FLIGHT, "Lacks": ("ranks", "text"), "Reason": ("reason", "text")}),
    ]
    return workbook_bytes(_summary(report, comparison), sheets)


def _with_notes(rows: pl.DataFrame, report: Report) -> pl.DataFrame:
    """Adds `note`, so that nobody books twice for a pairing that began last month."""
    note = pl.when("carried").then(pl.lit("carried in: costed in last month's plan"))
    return rows.join(report.checked.pairings.select(*_PAIRING, note=note), on=_PAIRING, maintain_order="left")


def _summary(report: Report, comparison: Comparison | None) -> list[Figure]:
    figures = headline(report)
    return [
        Figure("Run", report.run_id),
        Figure("Rules", figures["rules"]),
        Figure("Total cost", figures["costs"]["total"], "money"),
        *(Figure(name, figures["costs"][line], "money") for line, name in LINE_NAMES.items()),
        Figure(f"Objective ({figures['objective_name']})", figures["objective"], "money"),
        Figure("Lower bound", figures["lower_bound"], "money"),
        Figure("Gap to the bound", figures["gap"], "share"),
        Figure("About the bound", figures["bound_note"]),
        Figure("Legs to cover", figures["legs"], "count"),
        Figure("Uncovered legs", figures["uncovered_legs"], "count"),
        Figure("Breaches", figures["breaches"], "count"),
        Figure("Pairings", figures["pairings"], "count"),
        Figure("Deadheads", figures["deadheads"], "count"),
        Figure("Block hours", figures["block_hours"], "money"),
        Figure("Block hours per duty day", figures["block_hours_per_duty_day"], "money"),
        *(change_figures(comparison) if comparison else ()),
        *(Figure(item.urgency, item.text) for item in attention(report)),
    ]


def _pairings(report: Report, flown: pl.DataFrame, times: LocalTimes, comparison: Comparison | None) -> Sheet:
    routes = flown.group_by(_PAIRING).agg(route=pl.first("origin") + " " + pl.col("destination").str.join(" "))
    frame = with_change(_with_notes(report.checked.pairings, report), comparison)
    frame = frame.join(routes, on=_PAIRING, maintain_order="left")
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
        "Objective": ("objective", "money"),
        "Change": ("change", "text"),
        "Route": ("route", "text"),
        **_NOTE,
    }
    return Sheet("Pairings", frame, columns)


def _legs(flown: pl.DataFrame) -> Sheet:
    """The sheet that a planner edits and hands back."""
    role: Columns = {"Lock": ("lock", "text"), "Duty": ("duty", "count"), "Role": ("role", "text")}
    return Sheet(LEGS_SHEET, flown.with_columns(lock=pl.lit(None, pl.String)), {**_WHO, **_BASE, **role, **_FLIGHT})


def _hotel_bookings(report: Report, flown: pl.DataFrame, times: LocalTimes) -> Sheet:
    """The sheet of hotel stays.

    A crew that arrives before check-in time needs the room from the night before.
    """
    money, name = report.settings.rules.costs.money, pl.coalesce("flight", "leg_id")
    duties = flown.group_by(*_PAIRING, after_duty="duty").agg(inbound=name.last(), outbound=name.first())
    check_in = {station: money.hotels.get(station, money.hotel).check_in for station in report.timetable.airports}
    is_early = pl.col("arrives") % DAY < pl.col("station").replace_strict(check_in, return_dtype=pl.Int64)
    frame = (
        _with_notes(report.checked.layovers.filter(pl.col("hotel_nights") > 0), report)
        .join(duties.drop("outbound"), on=[*_PAIRING, "after_duty"], maintain_order="left")
        .join(duties.drop("inbound").with_columns(pl.col("after_duty") - 1), on=[*_PAIRING, "after_duty"])
        .with_columns(arrives=times.at("station", "release"), leaves=times.at("station", "report"))
        .with_columns(first_night=pl.col("arrives") - DAY * is_early.cast(pl.Int64))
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


def _costs(report: Report) -> Sheet:
    """The sheet of costs by fleet, rank and base.

    No row of totals, so that a filter or a pivot table adds up rightly.
    """
    crews = report.checked.pairings.group_by("fleet", "rank", "base", maintain_order=True)
    frame = crews.agg(pl.sum(*MONEY_LINES).round(2), pl.sum("duties", "days", "block", "deadheads"), pairings=pl.len())
    who: Columns = {"Fleet": ("fleet", "text"), "Rank": ("rank", "text"), **_BASE, "Pairings": ("pairings", "count")}
    return Sheet("Costs", frame.with_columns(TOTAL), {**who, **_SIZES, **_MONEY})
