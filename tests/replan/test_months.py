from collections import Counter
from datetime import date, timedelta

import pytest

from crewplan.checker.plan import check
from crewplan.errors import InputError
from tasks.inputs.crew import read_problem
from tests.replan.office import SETTINGS, changed, leg

MARCH, APRIL = {"month": "2026-03"}, {"month": "2026-04"}
LABEL = [
    leg("M1", "HOME-FAR", "03-31 08:00", "12:00"),
    leg("A1", "FAR-HOME", "04-01 08:00", "12:00"),
    leg("X1", "FAR-HOME", "04-01 14:00", "18:00", deadhead_only="true"),
    leg("A2", "HOME-NEAR", "04-01 00:10", "02:00"),
    leg("A3", "NEAR-HOME", "04-01 03:00", "05:00"),
]


def daily_legs():
    """Every crew sleeps away. One more flight leaves FAR than HOME, so its crews ride out, in scarce seats."""
    legs = []
    for number in range(12):
        day = f"{date(2026, 3, 26) + timedelta(number):%m-%d}"
        legs.append(leg(f"OUT{day}", "HOME-FAR", f"{day} 12:00", "18:00", pilots=2, seats=3))
        legs.append(leg(f"X{day}", "HOME-FAR", f"{day} 09:00", "15:00", seats=2, deadhead_only="true"))
        back = f"{date(2026, 3, 27) + timedelta(number):%m-%d}"
        legs.append(leg(f"IN{back}", "FAR-HOME", f"{back} 06:00", "12:00", pilots=2, seats=3))
        legs.append(leg(f"MORE{back}", "FAR-HOME", f"{back} 07:00", "13:00", pilots=2, seats=2))
    return legs


def test_two_months_fly_each_leg_once_within_its_seats(office):
    legs = daily_legs()
    march = office.plan(legs, flags=MARCH)
    april = office.plan([one for one in legs if "-04-" in one["departure"]], flags=APRIL, carry_in="auto")
    assert (march.uncovered, april.uncovered, april.summary["carry_in_run"]) == ([], [], march.id)
    carried = {name for name, steps in april.pairings.items() if march.pairings.get(name) == steps}
    assert len(carried) == april.summary["carried_pairings"] >= 4

    both = [*march.plan, *(row for row in april.plan if row["pairing_id"] not in carried)]
    operated = Counter((row["leg_id"], row["rank"]) for row in both if row["deadhead"] == "false")
    assert operated == {(one["leg_id"], rank): 1 for one in legs if "pilots" in one for rank in ("CA", "FO")}
    aboard = Counter(row["leg_id"] for row in both)
    assert all(aboard[one["leg_id"]] <= one["seats"] for one in legs)
    assert march.summary["legs"] + april.summary["legs"] == 36

    config, file = office.config(SETTINGS), office.write(legs)
    for month, flags in ((march, MARCH), (april, APRIL)):
        checked = check(month.out / "plan.csv", *read_problem([file], config, flags))
        assert (checked.is_legal, checked.uncovered.height) == (True, 0)
        assert checked.objective == pytest.approx(month.summary["objective"])
        assert 0.99 * checked.objective <= month.summary["lower_bound"] <= checked.objective + 0.01
    whole = office.plan(legs).summary["objective"]
    assert march.summary["objective"] + april.summary["objective"] == pytest.approx(whole, rel=0.02)


@pytest.fixture
def march(office):
    march = office.plan(LABEL, flags=MARCH)
    assert dict(march.pairings) == {"CA-0001": ["M1", "A1"]}
    return march


def test_a_carried_pairing_is_costed_once_and_outlasts_a_replan(office, march):
    april = office.plan(LABEL, flags=APRIL, carry_in=march.id)
    assert dict(april.pairings) == {"CA-0001": ["M1", "A1"], "CA-0002": ["A2", "A3"]}
    assert april.summary["objective"] == office.plan(LABEL[3:]).summary["objective"]
    assert office.replan(LABEL, april).report.inherited.is_unchanged
    after = office.replan(changed(LABEL, without=["A1"]), april)
    assert dict(after.pairings) == {"CA-0001": ["M1", "X1*"], "CA-0002": ["A2", "A3"]}


def test_a_carried_crew_with_no_way_home_is_reported(office, march):
    april = office.plan([*LABEL[3:]], flags=APRIL, carry_in=march.id)
    assert (dict(april.pairings), april.uncovered) == ({"CA-0002": ["A2", "A3"]}, [])
    assert [(row["hold"], row["outcome"]) for row in april.summary["broken_locks"]] == [("carried", "stranded")]


def test_a_replan_takes_a_newer_carry_in(office, march):
    april = office.plan(LABEL, flags=APRIL, carry_in=march.id)
    legs = changed(LABEL, leg("M2", "HOME-FAR", "03-31 09:00", "13:00"))
    newer = office.replan(legs, march)
    after = office.replan(legs, april, carry_in="auto")
    assert after.summary["carry_in_run"] == newer.id
    assert sorted(after.pairings.values()) == sorted([*newer.pairings.values(), ["A2", "A3"]])
    assert after.pairings["CA-0002"] == ["A2", "A3"]


def test_last_months_legs_are_closed_to_other_crews(office, march):
    """Only a ride on M1, which has left, could reach the added leg."""
    april = office.plan([*LABEL, leg("A4", "FAR-HOME", "04-01 09:00", "13:00")], flags=APRIL, carry_in=march.id)
    assert april.uncovered == ["A4"]


def test_monthly_files_may_number_their_legs_afresh(office, march):
    renumbered = [one | {"leg_id": f"M{number}"} for number, one in enumerate(LABEL[1:], 1)]
    april = office.plan(renumbered, flags=APRIL, carry_in=march.id)
    assert april.pairings["CA-0001"] == ["M1-carried", "M1"]


def test_a_forgotten_carry_in_is_pointed_out(office, march):
    assert any(f"--carry-in {march.id}" in text for text in office.plan(LABEL, flags=APRIL).summary["warnings"])


def test_a_forgotten_look_ahead_is_pointed_out(office, march):
    assert any("next month's first days" in text for text in office.replan(LABEL[:1], march).summary["warnings"])


def test_a_seam_that_cannot_join_is_refused(office):
    march = office.plan(changed(LABEL, leg("A2", "HOME-NEAR", "03-31 23:50", "04-01 01:40")), flags=MARCH)
    with pytest.raises(InputError, match="already covers 1 leg of this month: A2"):
        office.plan(LABEL, flags=APRIL, carry_in=march.id)
    with pytest.raises(InputError, match="does not lead into 2026-03"):
        office.plan(LABEL, flags=MARCH, carry_in=march.id)


def test_without_a_look_ahead_the_month_stands_alone(office):
    assert office.plan(LABEL, flags=MARCH | {"look_ahead_days": 0}).uncovered == ["M1"]


def test_the_look_ahead_takes_none_of_a_bases_hours(office):
    limited = office.plan(LABEL, SETTINGS + "[base_limits.HOME]\nmax_block_hours = 4\n", flags=MARCH)
    assert (list(limited.pairings.values()), limited.uncovered) == ([["M1", "A1*"]], [])
