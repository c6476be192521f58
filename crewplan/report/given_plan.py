"""A plan that no search made, in the form that a run stores."""

import polars as pl

from crewplan.checker.plan import check
from crewplan.generate.network.crews import seat_quotas
from crewplan.optimize.seat_ledger import SeatLedger
from crewplan.records import PLAN_SCHEMA, UNCOVERED_SCHEMA, Crew
from crewplan.report.records import CREW_SCHEMA, FinalPlan
from crewplan.settings import Settings
from crewplan.timetable import Timetable

NO_SEARCH = "The plan was stored as it was given, with no search."


def final_plan_of(rows: pl.DataFrame, timetable: Timetable, settings: Settings) -> FinalPlan:
    """The plan with each crew's cost, its uncovered legs and, if it is legal, its seat ledger."""
    checked, numbers = check(rows, timetable, settings), timetable.legs.select("leg_id").with_row_index("leg")
    costs = checked.pairings.group_by("fleet", "rank", maintain_order=True).agg(cost=pl.sum("objective"))
    crews = [Crew(*names) for names in costs["fleet", "rank"].rows()]
    flown = checked.legs.join(numbers, on="leg_id", maintain_order="left").group_by("rank", "pairing_id")
    pairings = checked.pairings["fleet", "rank", "pairing_id", "base"].join(
        flown.agg(legs=pl.col("leg").cast(pl.Int32), deadheads="deadhead"), on=["rank", "pairing_id"]
    )
    ledger = SeatLedger(seat_quotas(timetable, settings.rules))
    seated = crews if checked.is_legal else []  # an overbooked leg has no ledger that adds up
    for crew in seated:
        ledger.enter(crew, pairings.filter(fleet=crew.fleet, rank=crew.rank))
    uncovered = checked.uncovered.join(numbers, on="leg_id", maintain_order="left")
    return FinalPlan(
        pl.concat([CREW_SCHEMA.to_frame(), costs.with_columns(job=pl.lit(0, pl.Int32))], how="diagonal"),
        checked.legs.select(PLAN_SCHEMA.names()),
        uncovered.select("rank", "leg", reason=pl.lit("no pairing of the plan operates it")).cast(UNCOVERED_SCHEMA),
        ledger.frame(seated),
        None,
        NO_SEARCH,
    )
