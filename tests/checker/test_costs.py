"""One pairing, priced by hand under each objective.

Report 07:00. Operate 08:00-10:00, deadhead 10:40-12:00, release 12:30 at OUT.
Next day report 05:00, operate 06:00-09:00, release 09:30. Away 26:30, duty 10:00, block 5:00, deadhead 1:20, 2 days.
"""

import pytest

from tests.building import at
from tests.checker.trips import Hop, audit, hm

LABEL = [Hop("VIA", 120, tail="A"), Hop("OUT", 80, 40, deadhead=True, tail="B"), Hop("HOM", 180, 18 * 60)]
MONEY = {
    "per_diem_per_hour": 4,
    "hotel": {"rate": 100, "check_in": "14:00"},
    "deadhead_ticket": 55,
    "pay_per_hour": {"CA": 90, "FO": 60},
    "flight_per_hour": {"CA": 10, "FO": 7},
    "man_day": {"CA": 300, "FO": 200},
    "duty_per_hour": {"CA": 2, "FO": 1},
}


def priced(hops=LABEL, rank="CA", departure="08:00", **costs):
    rules = {"extends": "gerad", "duty": {"briefing": 60, "debriefing": 30}, "costs": costs}
    return audit(rules, departure, hops, rank=rank)


@pytest.mark.parametrize(
    ("rank", "lines"), [("CA", (106, 200, 55, 510, 50, 600, 20)), ("FO", (106, 200, 55, 340, 35, 400, 10))]
)
def test_money(rank, lines):
    found = priced(rank=rank, objective="money", money=MONEY)
    assert found.money == pytest.approx(lines)
    assert found.objective == pytest.approx(sum(lines))


def test_credit():
    assert priced().objective == pytest.approx(2 * 240 + 400 + 80 * 5 / 6 + 20 * 6)
    assert priced([Hop("OUT", 300), Hop("HOM", 60, 600)]).objective == pytest.approx(300 + 240 + 90 * 5 / 3)
    assert priced([Hop("OUT", 60), Hop("HOM", 60, 3000)]).objective == pytest.approx((3120 + 90) / 4)


@pytest.mark.parametrize(("long_after", "charge"), [(2, 0), (1, 1000)])
def test_chang(long_after, charge):
    weights = {"deadhead": 7, "deadhead_hour": 30, "away_hour": 2, "man_day": 50, "long_pairing": 1000}
    found = priced(objective="chang", chang={**weights, "long_pairing_days": long_after})
    assert found.objective == pytest.approx(7 + 40 + 53 + 100 + charge)


def test_zeren():
    assert priced(objective="zeren").objective == hm("26:30") + 3 * 80


@pytest.mark.parametrize(("tails", "charge"), [("AB", 25 + 20), ("AA", 0), (("A", None), 20)])
def test_penalties(tails, charge):
    hops = [hop._replace(tail=tail) for hop, tail in zip(LABEL, [*tails, "C"], strict=True)]
    penalties = {"aircraft_change": 25, "tight_connection": {"under": 50, "per_minute": 2}}
    assert priced(hops, objective="zeren", penalties=penalties).objective == hm("26:30") + 240 + charge


@pytest.mark.parametrize(
    ("release", "rest", "nights"),
    [("15:00", "20:00", 1), ("14:59", "20:00", 2), ("03:00", "12:00", 1), ("15:00", "8:30", 1), ("23:00", "49:00", 3)],
)
def test_hotel_nights_go_by_that_hotels_check_in_and_clock(release, rest, nights):
    money = {"hotels": {"E5": {"rate": 80, "check_in": "15:00"}}}
    hops = [Hop("E5", 60), Hop("HOM", 60, hm(rest) + 90)]
    assert priced(hops, departure=at(release) - 5 * 60 - 90, money=money).stays == [(nights, 80 * nights)]


def test_a_hotel_given_only_a_rate_keeps_the_general_check_in_time():
    money = {"hotel": {"check_in": "12:00"}, "hotels": {"OUT": {"rate": 80}}}
    assert priced(money=money).stays == [(1, 80)]
