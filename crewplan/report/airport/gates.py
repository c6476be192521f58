"""A gate plan in figures and words."""

import polars as pl

from crewplan.airport.gates.model import REMOTE, GateCheck, GateDay, GatePlan
from crewplan.airport.gates.settings import GateSettings
from crewplan.airport.gates.writing import assignments_csv, time_text
from crewplan.files.faults import some
from crewplan.report.airport.records import AirportFigure, AirportReport
from crewplan.report.summary import Summary
from crewplan.report.tables import Block, Grid

GateReport = AirportReport[GateDay, GatePlan, GateCheck]
LONG_WAIT_MINUTES = 60  # a longer wait earns the note that suggests max_wait, which says "an hour"


def settings_of(report: GateReport) -> GateSettings:
    assert report.settings.gates is not None
    return report.settings.gates


def result_csv(report: GateReport) -> str:
    return assignments_csv(report.day, report.plan.assignments)


def figures(report: GateReport) -> list[AirportFigure]:
    checked, waits = report.checked, report.plan.assignments["waiting_minutes"].to_list()
    return [
        AirportFigure("turns_at_gates", "Turns at gates", checked.turns_at_gates),
        AirportFigure("remote_turns", "Turns at remote stands", checked.remote_turns),
        AirportFigure("gates_used", "Gates used", checked.gates_used),
        AirportFigure("turns_waiting", "Turns that wait", sum(wait > 0 for wait in waits)),
        AirportFigure("longest_wait_minutes", "Longest wait (minutes)", max(waits, default=0)),
        AirportFigure("walking", "Walking (passenger distance)", checked.walking),
        AirportFigure("baggage", "Baggage (passenger distance)", checked.baggage),
        AirportFigure("waiting", "Waiting (passenger minutes)", checked.waiting),
        AirportFigure("objective", f"Objective ({settings_of(report).objective})", checked.objective),
    ]


def details(report: GateReport) -> Summary:
    """What summary.json holds beyond the figures."""
    return {
        "objective_name": settings_of(report).objective,
        "turns": report.day.turns.height,
        "gates": report.day.gates.height,
        "most_at_gates": report.plan.most_at_gates,
        "remote": _remote_turns(report),
    }


def blocks(report: GateReport) -> list[Block]:
    rows = [(figure.label, figure.text) for figure in figures(report)]
    return [Grid("Gates", ("", "Plan"), rows), *notes(report)]


def notes(report: GateReport) -> list[str]:
    lines, settings = [], settings_of(report)
    if remote := _remote_turns(report):
        most = report.plan.most_at_gates
        proof = " No legal plan has fewer." if most == report.checked.turns_at_gates else ""
        lines.append(f"At remote stands: {some(remote)}.{proof}")
    if settings.max_wait is None and (report.plan.assignments["waiting_minutes"] > LONG_WAIT_MINUTES).any():
        lines.append("Some turns wait over an hour. Set max_wait under [gates] to send them to remote stands instead.")
    if settings.gates_file is None:
        lines.append(f"No gates file was given, so these are the {report.day.gates.height} gates of a generated pier.")
    elif settings.walking_file is None:
        lines.append("No walking_file was given, so distances are those of a generated pier.")
    return lines


def places(report: GateReport) -> dict[str, str]:
    """Where and when each turn is, to compare two plans."""
    rows = report.plan.assignments.select("turn", pl.format("{} at {}", "gate", time_text(report.day, "entering")))
    return dict(rows.rows())


def _remote_turns(report: GateReport) -> list[str]:
    return report.plan.assignments.filter(gate=REMOTE)["turn"].to_list()
