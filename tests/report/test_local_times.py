import polars as pl

from crewplan.checker.clocks import Clocks
from crewplan.report.local_times import LocalTimes
from crewplan.timetable.model import Airport
from tests.building import at, leg, timetable


def test_every_quarter_hour_and_the_minute_before_agree_with_the_checker():
    """New York and Lord Howe Island change their clocks in these weeks, the island by half an hour."""
    airports = [Airport("JFK", "America/New_York"), Airport("LDH", "Australia/Lord_Howe")]
    table = timetable(
        [leg("a", "JFK", "LDH", "00:00", "20:00"), leg("b", "LDH", "JFK", "40 00:00", "40 20:00")], airports
    )
    instants = [minute - back for minute in range(at("00:00"), at("41 00:00"), 15) for back in (0, 1)]
    rows = [(airport.code, instant) for airport in airports for instant in instants]
    local = pl.DataFrame(rows, ["airport", "instant"], orient="row").select(LocalTimes(table).at("airport", "instant"))
    clocks = Clocks(table.airports)
    assert local.to_series().to_list() == [instant + clocks.offset(airport, instant) for airport, instant in rows]
    assert len({clocks.offset(*row) for row in rows}) == 4
