"""Seats carried from rank to rank and fleet to fleet, on cases worked by hand."""

import pytest

import crewplan
from crewplan.optimize.column_generation import uncovered
from tests.building import leg, timetable
from tests.generate.worlds import settings_for
from tests.optimize.months import reasons, routes

pytestmark = pytest.mark.usefixtures("either_path")
SETTINGS = settings_for("gerad", "A", "zeren")  # minutes away, and 3 for each minute deadheading


def home(name, departure, arrival, origin="X", **more):
    return leg(name, origin, "A", departure, arrival, deadhead_only=True, **more)


def test_a_rank_is_rerouted_because_an_earlier_rank_took_the_seat():
    out = leg("out", "A", "X", "08:00", "09:00", pilots=2)
    legs = [out, home("soon", "10:00", "11:00", seats=1), home("late", "14:00", "15:00", seats=1)]
    solution = crewplan.solve(timetable(legs), SETTINGS)
    assert (routes(solution, "CA"), routes(solution, "FO")) == (["out (soon)"], ["out (late)"])
    assert solution.objective == (180 + 180) + (420 + 180)
    ledger = solution.outcome.ledger.filter(leg=1).select("rank", "quota", "left_before", "used")
    assert ledger.rows() == [("CA", 1, 1, 1), ("FO", 1, 0, 0)]


def test_an_earlier_rank_gives_way_when_it_has_another_way_home():
    # Only the captain can operate "solo", which has no spare seat, and waiting for it costs more than a seat on "soon".
    legs = [
        leg("out", "A", "X", "08:00", "09:00", pilots=2),
        home("soon", "10:00", "11:00", seats=1),
        leg("out2", "A", "X", "12:00", "13:00", pilots=1, seats=1),
        leg("solo", "X", "A", "14:00", "15:00", pilots=1, seats=1),
        home("tomorrow", "1 14:00", "1 15:00", seats=1),
    ]
    solution = crewplan.solve(timetable(legs), settings_for("gerad", "A", "zeren", {"rest": {"max": "26:00"}}))
    assert solution.uncovered.is_empty()
    assert routes(solution, "CA") == ["out solo", "out2 (tomorrow)"]
    assert routes(solution, "FO") == ["out (soon)"]
    assert solution.outcome.ledger.filter(leg=1).select("rank", "reserved", "used").rows() == [
        ("CA", 1, 0),
        ("FO", 0, 1),
    ]


def test_an_earlier_rank_keeps_the_seat_when_it_has_no_other_way():
    legs = [leg("out", "A", "X", "08:00", "09:00", pilots=2), home("only", "10:00", "11:00", seats=1)]
    solution = crewplan.solve(timetable(legs), SETTINGS)
    assert routes(solution, "CA") == ["out (only)"]
    assert reasons(solution) == {("out", "FO"): uncovered.NO_SEAT}


def test_operating_pilots_of_all_ranks_count_against_the_seats():
    legs = [
        leg("out", "A", "X", "08:00", "09:00", pilots=4, seats=4),
        leg("back", "X", "A", "10:00", "11:00", pilots=2, seats=3),
        home("late", "14:00", "15:00"),
    ]
    solution = crewplan.solve(timetable(legs), SETTINGS)
    flown = [routes(solution, rank) for rank in ("CA", "FO", "RC", "RFO")]
    assert flown == [["out back"], ["out back"], ["out (back)"], ["out (late)"]]


def test_fleets_are_planned_separately_and_deadhead_on_each_other():
    legs = [leg("out", "A", "X", "08:00", "09:00", fleet="747"), leg("back", "X", "A", "10:00", "11:00", fleet="777")]
    solution = crewplan.solve(timetable(legs), SETTINGS)
    assert routes(solution) == ["(out) back", "out (back)"]
    assert solution.objective == 2 * (180 + 180)
