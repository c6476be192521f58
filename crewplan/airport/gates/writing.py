"""A gate plan as a file for a spreadsheet."""

import polars as pl

from crewplan.airport.gates.model import UNDATED_BEFORE, GateDay
from crewplan.files.spreadsheet_csv import csv_text
from crewplan.timetable.parse.times import DAY


def assignments_csv(day: GateDay, assignments: pl.DataFrame) -> str:
    """One row a turn, by gate and entering time, with remote stands last. Times are on the airport's clock."""
    times = [time_text(day, name).alias(name) for name in ("planned", "entering", "leaving")]
    rows = assignments.join(day.turns, on="turn", how="left")
    rows = rows.join(day.gates.select("gate").with_row_index("order"), on="gate", how="left")
    rows = rows.sort("order", "entering", "turn", nulls_last=True)
    flights = ("arrival_flight", "departure_flight", "aircraft")
    return csv_text(rows.select("gate", "turn", *flights, *times, "waiting_minutes"))


def is_dated(day: GateDay) -> bool:
    return (day.turns["planned"] > UNDATED_BEFORE).any()


def time_text(day: GateDay, column: str) -> pl.Expr:
    """A column of minutes, written as the readers take them."""
    minutes = pl.col(column)
    moment = (minutes * 60_000).cast(pl.Datetime("ms"))
    if is_dated(day):
        return moment.dt.to_string("%Y-%m-%d %H:%M")
    days = minutes // DAY
    suffix = pl.when(days > 0).then(pl.format("+{}", days)).when(days < 0).then(days.cast(pl.String))
    return moment.dt.to_string("%H:%M") + suffix.fill_null("")
