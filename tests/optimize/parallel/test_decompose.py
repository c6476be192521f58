"""Fleets side by side, regions and islands, on this machine."""

import pickle
import threading

import numpy as np
import polars as pl
import pytest

from crewplan import solve
from crewplan.api import plan_crews
from crewplan.checker.plan import check
from crewplan.errors import InputError
from crewplan.optimize.column_generation.diving import DiveParams
from crewplan.optimize.methods.hybrid import params
from crewplan.optimize.parallel.batches import run_in_threads, split_into_batches
from crewplan.optimize.parallel.regions import MAX_AUTO_REGIONS, split_legs
from crewplan.optimize.parallel.workers import Workers
from crewplan.records import Commitments, Stop
from crewplan.settings import Settings
from tests.building import leg, timetable
from tests.optimize.fleets import two_fleets
from tests.optimize.months import routes, shuttle_month

ONE = Stop(iterations=1)
EAST = {"east": ["X"]}


def settings(bases="A,B", more=None, **cluster):
    return Settings.model_validate({"rules": "gerad", "bases": bases, "cluster": cluster, **(more or {})})


def planned(month, chosen, slots, stop=ONE, **more):
    """The outcome, and each work item with the thread that ran it. Items travel pickled, as to a cluster."""
    seen = []

    def run(item, callbacks):
        result = pickle.loads(pickle.dumps(item)).run(callbacks)
        seen.append((item, threading.current_thread(), result))
        return result

    return plan_crews(month, chosen, workers=Workers(slots, run), stop=stop, **more), seen


def test_lanes_are_balanced_and_hold_each_item_once():
    assert split_into_batches([5, 1, 3, 3], 2) == [[0, 1], [2, 3]]
    assert split_into_batches([0, 0], 5) == [[0], [1]]
    assert [share.slots for share in Workers(7).divided(3)] == [3, 2, 2]


def test_a_failing_lane_stops_the_others():
    interrupt, stopped = threading.Event(), []
    with pytest.raises(ZeroDivisionError):
        run_in_threads([lambda: stopped.append(interrupt.wait(60)), lambda: 1 / 0], interrupt)
    assert stopped == [True]


@pytest.mark.parametrize("cluster", [{}, {"islands": 2, "regions": "auto"}])
def test_the_number_of_workers_does_not_change_the_plan(cluster):
    (alone, first), (shared, second) = (planned(two_fleets(), settings(**cluster), slots) for slots in (1, 4))
    assert shared.plan.equals(alone.plan)
    assert list(shared.jobs.items()) == list(alone.jobs.items())
    jobs = [sorted((str(item), item.job.number, item.job.seed) for item, *_ in seen) for seen in (first, second)]
    assert jobs[0] == jobs[1]
    assert len({thread for item, thread, _ in second if item.stage == "duties"}) == 2


def test_fleets_that_share_limited_seats_go_in_turn():
    month = two_fleets(seats=3)
    outcome, seen = planned(month, settings(), 4)
    assert {thread for _, thread, _ in seen} == {threading.current_thread()}
    assert check(outcome.plan, month, settings()).is_legal


def test_one_machine_with_a_time_limit_works_in_turn():
    assert Workers.local(settings(), is_timed=True).slots == 1


@pytest.mark.parametrize(("slots", "share"), [(1, 1 / 4), (2, 1 / 2), (4, 1)])
def test_islands_that_wait_for_each_other_share_the_time(slots, share):
    _, seen = planned(shuttle_month(aircraft=1, days=1), settings(islands=4), slots, Stop(1e6, 1))
    allowed = [item.job.stop.seconds for item, *_ in seen if item.stage == "optimise"]
    assert allowed == pytest.approx([0.95e6 * share] * 4, rel=1e-3)


def test_islands_differ_and_their_merger_is_no_dearer_than_any():
    month, chosen = shuttle_month(aircraft=6), settings(islands=3, more={"method": "kornilakis"})
    outcome, seen = planned(month, chosen, 1)
    islands = [result for item, _, result in seen if item.stage == "optimise"]
    (merged,), checked = outcome.crews.values(), check(outcome.plan, month, chosen)
    assert len({island.cost for island in islands}) > 1
    assert (merged.uncovered.height, merged.cost) <= min((one.uncovered.height, one.cost) for one in islands)
    assert checked.is_legal and checked.objective == pytest.approx(merged.cost)
    assert checked.uncovered.height == merged.uncovered.height


def test_auto_regions_are_the_parts_left_without_the_bases():
    flights = ["AX", "XY", "YA", "AZ", "ZB", "BA"]
    month = timetable([leg(name, *name, f"{day} 08:00", f"{day} 09:00") for day, name in enumerate(flights)])

    def names(chosen):
        regions = split_legs(month, chosen, np.ones(6, bool))
        return {name: month.legs["leg_id"].filter(legs).to_list() for name, legs in regions.items()}

    assert names(settings(regions="auto")) == {"X": ["AX", "XY", "YA", "BA"], "Z": ["AZ", "ZB"]}
    assert names(settings(regions=EAST)) == {"east": ["AX", "XY"], "elsewhere": ["YA", "AZ", "ZB", "BA"]}


def test_the_spokes_of_a_hub_are_bundled():
    month = timetable([leg(f"L{spoke}", "A", f"S{spoke}", "08:00", "09:00") for spoke in range(24)])
    regions = split_legs(month, settings("A", regions="auto"), np.ones(24, bool))
    assert [legs.sum() for legs in regions.values()] == [3] * MAX_AUTO_REGIONS


def test_a_region_deadheads_on_anothers_legs_and_no_bound_is_claimed():
    flights = [("AX", "08:00", "09:00"), ("XY", "10:00", "11:00"), ("YA", "12:00", "13:00")]
    month = timetable([leg(name, *name, *times, pilots=1) for name, *times in flights])
    whole, apart = (solve(month, settings("A", **cluster)) for cluster in ({}, {"regions": EAST}))
    assert routes(whole) == ["AX XY YA"] and whole.lower_bound is not None
    assert routes(apart) == ["(AX) (XY) YA", "AX XY (YA)"]
    assert apart.lower_bound is None and "Regions" in apart.outcome.bound_note


def test_legs_that_only_a_pairing_through_two_regions_can_fly_are_covered():
    flights = [("AX", "08:00", "09:00"), ("XY", "10:00", "11:00"), ("YA", "12:00", "13:00")]
    month = timetable([leg(name, *name, *times, pilots=1, seats=1) for name, *times in flights])
    assert routes(solve(month, settings("A", regions=EAST))) == ["AX XY YA"]


@pytest.mark.parametrize("seed", range(2))
def test_regions_keep_to_the_seats_and_to_locked_pairings(seed):
    month, chosen = shuttle_month(seed, days=3, seats=3, pilots=2), settings(regions="auto", islands=2)
    whole = solve(month, settings(), stop=ONE)
    locked = whole.plan.filter(pl.col("pairing_id").str.ends_with("0002"))
    commitments = Commitments(frozenset(locked["rank", "pairing_id"].rows()))
    outcome, _ = planned(month, chosen, 1, start_from=locked, commitments=commitments)
    checked = check(outcome.plan, month, chosen)
    assert checked.is_legal
    assert checked.uncovered.height == sum(plan.uncovered.height for plan in outcome.crews.values())
    assert locked.height and set(locked.rows()) <= set(checked.legs.rows())


def test_regions_never_spoil_the_plan_that_they_start_from():
    month = shuttle_month(days=3)
    whole = solve(month, settings(), stop=ONE)
    apart = solve(month, settings(regions="auto"), stop=ONE, warm_start=whole.plan)
    assert apart.objective <= whole.objective + 1e-6


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        (settings(regions={"east": ["X9"]}), "names 'X9', which is no airport"),
        (settings(regions={"east": ["X"], "west": ["x"]}), "X is in the regions 'east' and 'west'"),
        (settings(regions="auto", more={"base_limits": {"A": {"crews_per_day": 2}}}), "base_limits"),
    ],
)
def test_regions_that_cannot_work_are_refused(chosen, message):
    with pytest.raises(InputError, match=message):
        solve(shuttle_month(days=2), chosen)


def test_windows_improve_the_first_plan_within_the_seats_on_any_number_of_workers(monkeypatch):
    # A hasty first dive, since a careful one often leaves nothing to gain on a month this small.
    monkeypatch.setattr(params, "SPARSE", params.SPARSE._replace(first_dive=DiveParams(share=0.6, least=1.0)))
    month, chosen = shuttle_month(aircraft=8, days=10, seats=2), settings(windows=2)
    (one, _), (two, seen) = (planned(month, chosen, slots) for slots in (1, 2))
    assert one.plan.equals(two.plan) and check(two.plan, month, chosen).is_legal
    assert sorted(item.part for item, _, _ in seen if item.part) == ["window 1", "window 1", "window 2", "window 2"]
    (plan,) = two.crews.values()
    assert plan.history["step"].to_list() == ["first population", "windows", "windows"]
    assert plan.uncovered.is_empty() and plan.lower_bound <= plan.cost < plan.history["best_cost"][0]
