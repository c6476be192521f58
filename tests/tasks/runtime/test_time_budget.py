import pytest

from crewplan.settings import Settings
from tasks.runtime.time_budget import crew_budget
from tests.building import leg, timetable

# 1,000 legs of two pilots need a reserve of 1.9 s. Passenger flights add nothing to it.
MONTH = timetable([leg(str(n), "A", "B", n, n + 60, deadhead_only=n >= 1000) for n in range(1500)])


@pytest.mark.parametrize(
    ("limit", "elapsed", "seconds", "is_slow_start"),
    [(None, 99, None, False), (30, 6, 22.1, False), (5, 6, 0, False), (30, 70, 10, True), (900, 70, 828.1, False)],
)
def test_the_search_gets_what_is_really_left(limit, elapsed, seconds, is_slow_start):
    budget = crew_budget(MONTH, Settings(rules={}, bases=["A"], time_limit=limit), elapsed)
    assert budget == (pytest.approx(seconds), is_slow_start)
