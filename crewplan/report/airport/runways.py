"""A runway schedule in figures and words."""

from statistics import pstdev

import polars as pl

from crewplan.airport.runways.checker import RunwayCheck
from crewplan.airport.runways.model import RunwayPlan, Traffic
from crewplan.airport.runways.settings import RunwaySettings
from crewplan.airport.runways.writing import schedule_csv
from crewplan.report.airport.records import AirportFigure, AirportReport
from crewplan.report.summary import Summary
from crewplan.report.tables import Block, Grid

_MIN_SAVING_SHOWN = 5e-5  # as a share; a smaller one would print as 0.00%

RunwayReport = AirportReport[Traffic, RunwayPlan, RunwayCheck]


def settings_of(report: RunwayReport) -> RunwaySettings:
    assert report.settings.runways is not None
    return report.settings.runways


def result_csv(report: RunwayReport) -> str:
    return schedule_csv(report.plan.schedule)


def figures(report: RunwayReport) -> list[AirportFigure]:
    checked = report.checked
    return _figures(report.plan.schedule, checked.delay_cost, checked.span, checked.workload)


def first_come_figures(report: RunwayReport) -> list[AirportFigure]:
    schedule = report.plan.first_come
    seconds = schedule["seconds"].to_list()
    return _figures(
        schedule, float(schedule["cost"].sum()), max(seconds) - min(seconds), pstdev(schedule["shift"].abs())
    )


def saving(report: RunwayReport) -> float | None:
    """The share of first come first served's delay cost that is saved."""
    before = float(report.plan.first_come["cost"].sum())
    return 1 - report.checked.delay_cost / before if before else None


def details(report: RunwayReport) -> Summary:
    """What summary.json holds beyond the figures."""
    settings = settings_of(report)
    return {
        "objective_name": report.day.objective(settings),
        "objective": report.checked.delay_cost,
        "movements": report.day.movements.height,
        "runways": settings.runways,
        "max_shift": report.day.max_shift(settings),
        "first_come": {figure.key: figure.value for figure in first_come_figures(report)},
        "saving": saving(report),
        "options": report.plan.options.to_dicts(),
        "stopped_by": report.plan.stopped_by,
    }


def blocks(report: RunwayReport) -> list[Block]:
    pairs = zip(first_come_figures(report), figures(report), strict=True)
    rows = [(after.label, before.text, after.text) for before, after in pairs]
    return [Grid("Runways", ("", "First come", "Schedule"), rows), *notes(report)]


def notes(report: RunwayReport) -> list[str]:
    settings, options = settings_of(report), report.plan.options
    most = report.day.max_shift(settings)
    lines = [
        f"{report.day.movements.height:,} movements on {settings.runways} runway{'s' * (settings.runways > 1)}, "
        + ("with no limit on shifts." if most is None else f"with shifts of at most {most}.")
    ]
    if (saved := saving(report)) is not None and abs(saved) >= _MIN_SAVING_SHOWN:
        lines.append(f"Delay cost is {abs(saved):.2%} {'below' if saved > 0 else 'above'} first come first served.")
    if options.height > 1:
        cheapest = options["delay_cost"][0]
        hint = "" if options["is_picked"][0] else f" The cheapest costs {cheapest:,.1f}; --objective delay seeks that."
        lines.append(f"The weights picked this schedule from {options.height} non-dominated options.{hint}")
    return lines


def places(report: RunwayReport) -> dict[str, str]:
    """Where and when each movement is, to compare two schedules."""
    return dict(report.plan.schedule.select("flight", pl.format("runway {} at {}", "runway", "clock")).rows())


def _figures(schedule: pl.DataFrame, delay_cost: float, span: int, workload: float) -> list[AirportFigure]:
    return [
        AirportFigure("delay_cost", "Delay cost", delay_cost, 1),
        AirportFigure("span", "Span (seconds)", span),
        AirportFigure("workload", "Workload (spread of shifts)", workload, 2),
        AirportFigure("longest_delay_seconds", "Longest delay (seconds)", max(0, *schedule["delay_seconds"])),
        AirportFigure("largest_shift", "Largest shift (places)", max(schedule["shift"].abs())),
    ]
