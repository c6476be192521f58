"""Which of a search's pairings belong to the month that is planned."""

import polars as pl

from crewplan.timetable import Timetable


def leg_numbers(timetable: Timetable, leg_ids: frozenset[str]) -> list[int]:
    return timetable.legs["leg_id"].is_in(list(leg_ids)).arg_true().to_list()


def own_pairings(pairings: pl.DataFrame, timetable: Timetable) -> pl.DataFrame:
    """The pairings that are neither carried in, nor wholly in the look-ahead."""
    earlier, later = (pl.element().is_in(leg_numbers(timetable, ids)) for ids in (timetable.earlier, timetable.later))
    return pairings.filter(~pl.col("legs").list.eval(earlier).list.any(), ~pl.col("legs").list.eval(later).list.all())


def own_legs(pairings: pl.DataFrame, timetable: Timetable) -> pl.Series:
    """The legs that those pairings operate, in order. A bound holds for the plans that operate the same."""
    flown = own_pairings(pairings, timetable).select("legs", "deadheads").explode("legs", "deadheads")
    return flown.filter(~pl.col("deadheads"))["legs"].sort()
