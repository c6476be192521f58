"""The pages of gates and runways runs: their data here, and their drawing in the scripts beside this file."""

from pathlib import Path
from typing import Any

import polars as pl

from crewplan.airport.gates.model import REMOTE
from crewplan.airport.gates.writing import is_dated
from crewplan.airport.runways.writing import FIRST_DATED
from crewplan.report.airport import gates, runways
from crewplan.report.airport.records import AirportReport
from crewplan.report.html.shell import render_page

HERE = Path(__file__).parent


def page_html(report: AirportReport[Any, Any, Any]) -> str:
    kind = report.settings.kind
    data = {
        "breaches": report.checked.breach_lines,
        "warnings": report.warnings,
        "settings": list(report.settings.as_text().items()),
        "files": [(source.path, source.sha256) for source in report.day.sources],
        **(_gate_data(report) if kind == "gates" else _runway_data(report)),
    }
    subtitle = f"Run {report.run_id} · {report.status} · method {report.settings.method}"
    files = [HERE / name for name in ("airport.css", "airport.js", f"{kind}.js")]
    return render_page(f"{kind.capitalize()}: {report.subject}", subtitle, data, files)


def _gate_data(report: gates.GateReport) -> dict[str, Any]:
    settings = gates.settings_of(report)
    turns = report.plan.assignments.join(report.day.turns.drop("source_file", "source_row"), on="turn")
    return {
        "figures": {figure.key: figure.value for figure in gates.figures(report)},
        "notes": gates.notes(report),
        "objective": settings.objective,
        "buffer": settings.buffer,
        "most_at_gates": report.plan.most_at_gates,
        "is_dated": is_dated(report.day),
        "remote": REMOTE,
        "gates": _columns(report.day.gates),
        "turns": _columns(turns.sort("entering", "turn")),
    }


def _runway_data(report: runways.RunwayReport) -> dict[str, Any]:
    settings, plan, movements = runways.settings_of(report), report.plan, report.day.movements

    def slots(schedule: pl.DataFrame) -> dict[str, list[Any]]:
        """Each movement's runway and time, in the order of the movements."""
        rows = movements.select("flight").join(schedule, on="flight", how="left", maintain_order="left")
        return _columns(rows.select("runway", "seconds"))

    options = [
        option | {"slots": slots(plan.schedule if option["is_picked"] else plan.option_schedules.filter(option=number))}
        for number, option in zip(plan.options["option"], plan.options.to_dicts(), strict=True)
    ]
    first_come = {figure.key: figure.value for figure in runways.first_come_figures(report)}
    return {
        "figures": {figure.key: figure.value for figure in runways.figures(report)},
        "objective": report.day.objective(settings),
        "weights": settings.weights.model_dump(),
        "runways": settings.runways,
        "max_shift": report.day.max_shift(settings),
        "free_delay": report.day.free_delay(settings),
        "is_dated": movements["local"][0] >= FIRST_DATED,
        "movements": _columns(movements.drop("earliest", "latest", "source_file", "source_row")),
        "separations": report.day.separations.rows() if not report.day.is_airland else [],
        "options": options,
        "first_come": first_come | {"slots": slots(plan.first_come)},
    }


def _columns(frame: pl.DataFrame) -> dict[str, list[Any]]:
    return frame.to_dict(as_series=False)
