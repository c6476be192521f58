"""Credit: the minutes that a pilot is paid for. Every page and sheet takes it from here."""

from typing import NamedTuple

import polars as pl

from crewplan.checker.result import CheckResult
from crewplan.rules.cost_model import Costs, Credit
from crewplan.timetable.model import Timetable

_PAIRING = ("rank", "pairing_id")


class Credited(NamedTuple):
    """The checker's pairings and duties, each with a column `credit`."""

    pairings: pl.DataFrame
    duties: pl.DataFrame


def with_credit(checked: CheckResult, timetable: Timetable, costs: Costs) -> Credited:
    """Credit block and half of deadhead time. The `credit` objective adds its duty guarantee and share of time away."""
    terms = costs.credit if costs.objective == "credit" else Credit()
    lengths = timetable.legs.select("leg_id", length=pl.col("arrival") - pl.col("departure"))
    work = pl.col("length") * pl.when("deadhead").then(0.5).otherwise(1.0)
    of_duties = (
        checked.legs.join(lengths, on="leg_id")
        .group_by(*_PAIRING, "duty")
        .agg(credit=work.sum().clip(lower_bound=terms.duty_guarantee))
    )
    duties = checked.duties.join(of_duties, on=[*_PAIRING, "duty"], maintain_order="left")
    pairings = checked.pairings.join(
        duties.group_by(_PAIRING).agg(pl.sum("credit")), on=_PAIRING, maintain_order="left"
    )
    for_time_away = terms.away_share * (pl.col("release") - pl.col("report"))
    return Credited(pairings.with_columns(credit=pl.max_horizontal("credit", for_time_away)), duties)
