"""Warm starts, locked pairings and a freeze."""

import polars as pl
import pytest

import crewplan
from crewplan.api import plan_crews
from crewplan.optimize.column_generation import uncovered
from crewplan.records import PLAN_SCHEMA, Commitments, Crew, Stop
from tests.building import at, leg, timetable
from tests.generate.worlds import settings_for
from tests.optimize.months import routes

pytestmark = pytest.mark.usefixtures("either_path")
SETTINGS = settings_for("gerad", "A", "zeren")
TABLE = timetable(
    [
        leg("out1", "A", "X", "08:00", "09:00"),
        leg("back1", "X", "A", "10:00", "11:00"),
        leg("out2", "A", "X", "1 08:00", "1 09:00"),
        leg("back2", "X", "A", "1 10:00", "1 11:00"),
    ]
)


def plan_of(**pairings):
    rows = [
        ("CA", name, "A", step.strip("()"), step.startswith("("))
        for name, route in pairings.items()
        for step in route.split()
    ]
    return pl.DataFrame(rows, PLAN_SCHEMA, orient="row")


def replan(start, **commitments):
    return plan_crews(TABLE, SETTINGS, stop=Stop(), start_from=start, commitments=Commitments(**commitments))


def test_what_is_illegal_in_a_warm_start_is_replaced_and_the_rest_keeps_its_id():
    start = plan_of(good="out1 back1", stranded="out2", twice="out1 back1 out2 back2", unknown="out2 gone")
    solution = crewplan.solve(TABLE, SETTINGS, warm_start=start)
    assert routes(solution) == ["out1 back1", "out2 back2"]
    assert set(solution.plan["pairing_id"]) & set(start["pairing_id"]) == {"good"}


def test_a_locked_pairing_stays_although_it_is_dear():
    start = plan_of(dear="out1 back2")
    assert routes(replan(start)) == ["out1 back1", "out2 back2"]
    outcome = replan(start, locked=frozenset({("CA", "dear")}))
    assert routes(outcome) == ["(out1) back1", "out1 back2", "out2 (back2)"]
    assert outcome.crews[Crew("", "CA")].cost == 1620 + 2 * (180 + 180)
    assert outcome.lower_bound == pytest.approx(2340, abs=0.5) and "locked" in outcome.bound_note


def test_no_new_pairing_reports_before_the_freeze():
    outcome = replan(None, closed_before=at("1 08:00"))
    assert routes(outcome) == ["out2 back2"]
    assert outcome.crews[Crew("", "CA")].uncovered.rows() == [(0, uncovered.FROZEN), (1, uncovered.FROZEN)]


@pytest.mark.parametrize(("penalty", "is_kept"), [(100, False), (5000, True)])
def test_a_change_must_save_its_penalty(penalty, is_kept):
    outcome = replan(plan_of(dear="out1 back2"), change_penalty=penalty)
    assert ("out1 back2" in routes(outcome)) == is_kept
