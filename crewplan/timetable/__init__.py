"""Readers that turn timetable files into one table of dated legs."""

from crewplan.timetable.airports import resolve_airport
from crewplan.timetable.fleets import group_fleets
from crewplan.timetable.model import Airport, SourceFile, Timetable
from crewplan.timetable.options import ReadOptions
from crewplan.timetable.reading import read_timetable, timetable_from_frame
from crewplan.timetable.writing import timetable_csv

__all__ = [
    "Airport",
    "ReadOptions",
    "SourceFile",
    "Timetable",
    "group_fleets",
    "read_timetable",
    "resolve_airport",
    "timetable_csv",
    "timetable_from_frame",
]
