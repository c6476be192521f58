"""A schedule as the planner reads it."""

import polars as pl

from crewplan.airport.columns import DAY_SECONDS
from crewplan.airport.runways.model import SCHEDULE_SCHEMA, Traffic
from crewplan.files.spreadsheet_csv import csv_text
from crewplan.timetable.parse.dates import day_text

FIRST_DATED = 30 * DAY_SECONDS  # an undated time is at most a few days from its midnight


def schedule_csv(schedule: pl.DataFrame) -> str:
    """The text of schedule.csv, from a plan's `schedule` or `first_come`."""
    return csv_text(schedule.select(SCHEDULE_SCHEMA.names()).with_columns(pl.col("cost").round(4)))


def clock_text(local: int) -> str:
    """Seconds on the input's clock, written as the readers take them."""
    days, seconds = divmod(local, DAY_SECONDS)
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{day_text(days)} {clock}" if local >= FIRST_DATED else f"{clock}{days:+}" if days else clock


def described(traffic: Traffic, slots: pl.DataFrame, free_delay: int) -> pl.DataFrame:
    """`flight`, `runway` and `seconds`, filled out to `SCHEDULE_SCHEMA`."""
    rows = slots.join(traffic.movements, on="flight").sort("seconds", "position")
    delay = pl.col("seconds") - pl.col("estimated")
    rows = rows.with_columns(
        clock=pl.Series([clock_text(local) for local in rows.select(pl.col("local") + delay).to_series()]),
        delay_seconds=delay,
        cost=pl.col("late_cost") * (delay - free_delay).clip(0) + pl.col("early_cost") * (-delay).clip(0),
        shift=pl.int_range(1, pl.len() + 1) - pl.col("position"),
    )
    return rows.select(SCHEDULE_SCHEMA.names()).cast(SCHEDULE_SCHEMA)
