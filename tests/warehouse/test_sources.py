"""What is stored of how a timetable was read."""

from pathlib import Path

from crewplan.timetable import ReadOptions, read_timetable
from warehouse.artifacts.codecs.inputs import SOURCES, Sources

FILE = Path(__file__).parents[1] / "timetable" / "cases" / "bts_one_bad_row.csv"


def test_the_account_and_the_skipped_rows_come_back():
    timetable = read_timetable(FILE, options=ReadOptions(skip_faulty_rows=True))
    frames = SOURCES.to_frames(Sources.of(timetable))
    assert frames["skipped_rows"].select("source_file", "source_row").rows() == [(str(FILE), 4)]
    again = SOURCES.from_frames(frames)
    assert (again.account, again.skipped) == (timetable.account, timetable.skipped)
