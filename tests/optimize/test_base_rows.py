"""Base limits and balance, on two shuttles that either base can fly."""

import pytest

import crewplan
from tests.building import leg, timetable
from tests.generate.worlds import settings_for
from tests.optimize.months import shuttle_month

# A's crew flies a day's round trip in 180 minutes. B's needs 420, and deadheads to it for 2 x 60 minutes at 3 each.
FROM_A, FROM_B = 180, 420 + 360
TABLE = timetable(
    [
        flight
        for day in (0, 7)
        for flight in (
            leg(f"to{day}", "B", "A", f"{day} 06:00", f"{day} 07:00", deadhead_only=True),
            leg(f"out{day}", "A", "X", f"{day} 08:00", f"{day} 09:00", seats=1),
            leg(f"back{day}", "X", "A", f"{day} 10:00", f"{day} 11:00", seats=1),
            leg(f"from{day}", "A", "B", f"{day} 12:00", f"{day} 13:00", deadhead_only=True),
        )
    ]
)


@pytest.mark.parametrize(
    ("limit", "bases", "cost"),
    [
        ({}, "AA", 2 * FROM_A),
        ({"max_block_hours": 4}, "AA", 2 * FROM_A),
        ({"max_block_hours": 3.9}, "AB", FROM_A + FROM_B),
        ({"max_share": 0.5}, "AB", FROM_A + FROM_B),
        ({"max_block_hours": 2, "excess_hour_price": 100}, "AA", 2 * FROM_A + 200),
        ({"max_block_hours": 2, "excess_hour_price": 400}, "AB", FROM_A + FROM_B),
        ({"crews_per_day": 0}, "BB", 2 * FROM_B),
        ({"crews_per_day": 1, "crews_by_date": {"2026-03-09": 0}}, "AB", FROM_A + FROM_B),
        ({"crews_per_day": 0, "excess_crew_price": 500}, "AA", 2 * FROM_A + 1000),
        ({"crews_per_day": 0, "excess_crew_price": 700}, "BB", 2 * FROM_B),
    ],
)
def test_a_limit_moves_work_when_it_is_hard_or_dear_enough(limit, bases, cost, either_path):
    solution = crewplan.solve(TABLE, settings_for("gerad", "AB", "zeren", base_limits={"A": limit}))
    assert "".join(sorted(solution.checked.pairings["base"])) == bases
    assert solution.objective == pytest.approx(cost)
    assert sum(plan.cost for plan in solution.outcome.crews.values()) == pytest.approx(cost)


def test_the_zeren_balance_moves_work_to_the_base_with_the_crew(either_path):
    # A's crew takes 1,380 minutes for "there" and "back", B's 1,500 for "back" and "again"; the third is a deadhead.
    legs = [
        leg("there", "A", "B", "10:00", "10:30", deadhead_only=True),
        leg("back", "B", "A", "1 08:30", "1 09:00"),
        leg("again", "A", "B", "2 09:00", "2 09:30", deadhead_only=True),
    ]
    for crews, base, cost in (((1, 1), "A", 1380 * 1.5 + 90), ((1, 9), "B", 1500 * 1.1 + 90)):
        limits = {code: {"crew": crew} for code, crew in zip("AB", crews, strict=True)}
        solution = crewplan.solve(timetable(legs), settings_for("gerad", "AB", "zeren", base_limits=limits))
        assert solution.checked.pairings["base"].to_list() == [base]
        assert solution.objective == pytest.approx(cost)


def test_hard_limits_hold_on_a_larger_month():
    table, search = shuttle_month(days=3), {"iterations": 1}
    limits = {"A": {"max_share": 0.35, "crews_per_day": 3}}
    free, limited = (
        crewplan.solve(table, settings_for("gerad", "AB", base_limits=some, search=search)) for some in ({}, limits)
    )
    most = 0.35 * (table.legs["arrival"] - table.legs["departure"]).sum()
    assert limited.checked.pairings.filter(base="A")["block"].sum() <= most
    assert free.checked.pairings.filter(base="A")["block"].sum() > most
    assert limited.checked.base_loads.filter(base="A", kind="crews")["load"].max() <= 3
