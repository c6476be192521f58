"""Random changes to a synthetic month, under a freeze in the middle of it."""

import random
from dataclasses import replace

import polars as pl
import pytest

from crewplan import Settings, Stop, check, solve
from crewplan.api import plan_crews
from crewplan.replan.inheriting import inherit
from crewplan.replan.records import Earlier
from crewplan.synthetic.passenger import passenger_month
from crewplan.timetable import timetable_from_frame

STOP = Stop(iterations=0)


@pytest.fixture(scope="module")
def earlier():
    frame, bases = passenger_month(500)
    timetable = timetable_from_frame(frame)
    timetable = replace(timetable, legs=timetable.legs.head(120).with_columns(seats=pl.lit(4, pl.Int64)))
    settings = Settings(rules="far117", bases=bases)
    return Earlier(timetable, settings, solve(timetable, settings, stop=STOP).checked)


def disturbed(timetable, dice):
    rows = []
    for leg in timetable.legs.to_dicts():
        shift = dice.choice([-90, 45, 240]) if dice.random() < 0.05 else 0
        if dice.random() > 0.05:
            times = {end: leg[end] + shift for end in ("departure", "arrival")}
            rows.append(leg | times | {"seats": dice.choice([2, 3, 4, 4, 4])})
    legs = pl.DataFrame(rows, timetable.legs.schema).sort("departure", "arrival", "leg_id")
    return replace(timetable, legs=legs)


@pytest.mark.parametrize("seed", range(3))
def test_the_past_is_left_alone_and_the_plan_is_legal(earlier, seed):
    settings, freeze = earlier.settings, earlier.timetable.legs["departure"][50 + 10 * seed]
    changed = disturbed(earlier.timetable, random.Random(seed))
    timetable, held = inherit(changed, settings, previous=earlier, freeze_until=freeze)
    outcome = plan_crews(timetable, settings, stop=STOP, start_from=held.plan, commitments=held.commitments(None))
    after, before = check(outcome.plan, timetable, settings), earlier.checked
    assert after.breaches.to_dicts() == []

    past = timetable.legs.filter(pl.col("departure") < freeze)["leg_id"].to_list()
    aboard = [
        set(plan.legs.filter(pl.col("leg_id").is_in(past)).select("rank", "pairing_id", "leg_id").rows())
        for plan in (before, after)
    ]
    assert aboard[1] <= aboard[0]
    reported = set(held.broken_locks.select("rank", "pairing_id").rows())
    assert reported
    assert {row[:2] for row in aboard[0] - aboard[1]} <= reported
    assert not timetable.flown & set(after.uncovered.rows())
