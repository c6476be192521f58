"""A small plan whose times and costs can be worked out by hand. New York's clocks go forward on day 6, at 07:00 UTC."""

from dataclasses import replace

import polars as pl

from crewplan import records
from crewplan.checker.plan import check
from crewplan.replan.changes import compare
from crewplan.report.comparison import Comparison
from crewplan.report.html.page import Workings
from crewplan.report.records import CREW_SCHEMA, FinalPlan, Report
from crewplan.settings import Settings
from crewplan.timetable.model import Airport
from tests.building import leg, timetable

MARKUP, FORMULA, EXCEL_MARKUP = "</script><b><!--", "=1+1", "<r>&</r>"
AIRPORTS = [Airport("JFK", "America/New_York"), Airport("ORD", "America/Chicago"), Airport("LHR", "Europe/London")]
LEGS = [
    leg("a1", "JFK", "ORD", "14:00", "16:00", flight=MARKUP, fleet="320"),
    leg("a2", "ORD", "JFK", "17:00", "19:00", flight=FORMULA, fleet="320"),
    leg("b1", "JFK", "LHR", "5 01:00", "5 08:00", flight="SY 7", fleet="777"),
    leg("b2", "LHR", "JFK", "6 10:00", "6 18:00", flight=EXCEL_MARKUP, fleet="777", deadhead_only=True, seats=2),
    leg("c1", "ORD", "JFK", "2 14:00", "2 16:00", flight="007", fleet="320"),
    leg("c2", "JFK", "ORD", "2 18:00", "2 20:00", flight="SY9", fleet="320"),
    leg("lost", "LHR", "ORD", "1 09:00", "1 17:00", flight="SY666", fleet="777"),
]
TRIPS = {"A": ("JFK", ["a1", "a2"]), "B": ("JFK", ["b1", "b2"]), "C": ("ORD", ["c1", "c2"])}
# Block is 4, 7 and 4 hours. B has a deadhead, and two nights because it arrives before check-in.
MONEY = {"flight_per_hour": {"CA": 100.01, "FO": 60}, "deadhead_ticket": 25, "hotel": {"rate": 80, "check_in": "14:00"}}
TOTAL = 2770.15  # 15 hours at 160.01, two tickets and four nights
SETTINGS = Settings(
    rules={"costs": {"money": MONEY}, "duty": {"max_legs": 2}},
    bases=["JFK", "ORD"],
    base_limits={"JFK": {"crews_per_day": 1, "crews_by_date": {"2026-03-02": 0}, "excess_crew_price": 0}},
)


def frame(schema, *rows):
    return pl.DataFrame(list(rows), schema=schema, orient="row")


def make_report(legs=LEGS, trips=TRIPS, settings=SETTINGS, earlier=frozenset()):
    table = replace(timetable(legs, AIRPORTS), earlier=earlier)
    number = {leg_id: row for row, leg_id in enumerate(table.legs["leg_id"])}
    flown = [
        (rank, f"{rank}-{name}", base, leg_id, leg_id == "b2")
        for rank in ("CA", "FO")
        for name, (base, leg_ids) in trips.items()
        for leg_id in leg_ids
    ]
    seats = [("777", "CA", number["b2"], 2, 2, 0, 1), ("777", "FO", number["b2"], 2, 1, 0, 1)]
    plan = FinalPlan(
        crews=frame(CREW_SCHEMA, ("320", "CA", 1, 900, 800.08, 799, 790), ("320", "FO", 2, 480, 480, None, None)),
        legs=frame(records.PLAN_SCHEMA, *flown),
        uncovered=frame(
            ["rank", "leg", "reason"], *((r, number["lost"], "no crew can reach it") for r in ("CA", "FO"))
        ),
        ledger=frame(records.LEDGER_SCHEMA, *seats),
        lower_bound=2500.0,
        bound_note="All ranks.",
    )
    stages = frame(["stage", "seconds", "reused"], ("optimise", 2.0, False))
    checked = check(plan.legs, table, settings)
    return Report("new", "done", table, settings, plan, checked, None, stages, pl.DataFrame(), ())


def make_comparison(report):
    """Before, B was not flown, C ran an hour earlier, and there was a D."""
    earlier = {"c1": 60, "c2": 60}
    legs = [row | {end: row[end] - earlier.get(row["leg_id"], 0) for end in ("departure", "arrival")} for row in LEGS]
    legs += [leg("d1", "ORD", "JFK", "3 14:00", "3 15:00"), leg("d2", "JFK", "ORD", "3 18:00", "3 19:00")]
    trips = {"A": TRIPS["A"], "C": TRIPS["C"], "D": ("ORD", ["d1", "d2"])}
    before = replace(make_report(legs, trips), run_id="old")
    return Comparison.of(before, report, compare(before.timetable, before.checked, report.timetable, report.checked))


WORKINGS = Workings(
    stages=frame(
        [
            "step",
            "stage",
            "job",
            "fleet",
            "rank",
            "purpose",
            "reused",
            "seconds",
            "num_rows",
            "artifact_id",
            "content_hash",
        ],
        (1, "optimise", 1, "320", "CA", "plan", False, 2.0, 1234, "a" * 32, "c" * 64),
    ),
    history=frame(
        {"fleet": pl.String, "rank": pl.String, "job": pl.Int32, **records.HISTORY_SCHEMA},
        ("320", "CA", 1, 0, 0.5, 900.0, 0, "dive"),
        ("320", "CA", 1, 1, 0.7, 900.0, 0, "dive"),
        ("320", "CA", 1, 2, 1.5, 800.08, 0, "crossover"),
    ),
    seat_prices=frame(
        {"fleet": pl.String, "rank": pl.String, "leg": pl.Int32, "seat_price": pl.Float64}, ("777", "FO", 6, 41.5)
    ),
)
