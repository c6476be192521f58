from dataclasses import replace

import polars as pl
import pytest

from crewplan.checker.plan import check
from crewplan.report.margins import margins_of
from crewplan.rules import PRESETS
from crewplan.settings import Settings
from tests.report.month import make_report


@pytest.mark.parametrize("preset", PRESETS)
def test_margins_are_the_checkers_tightest_for_every_rank(preset):
    report = make_report(settings=Settings(rules=preset, bases=["JFK", "ORD"]))
    limits = check(report.plan.legs, report.timetable, report.settings, list_limits=True).limits
    expected = {row[:3]: row[3] for row in limits.group_by("rank", "pairing_id", "rule").agg(pl.min("margin")).rows()}
    margins, found = margins_of(report), {}
    for rank, name, place in margins.list_of.rows():
        for tightest in margins.lists[place]:
            rule = margins.rules[tightest.rule]
            found[rank, name, rule.rule] = tightest.margin
            assert tightest.margin == (tightest.value - tightest.limit) * (1 if rule.is_minimum else -1)
    assert found == expected


def test_the_hooks_file_is_not_needed():
    report = make_report()
    settings = report.settings.model_copy(update={"hook": "gone.py:price"})
    assert margins_of(replace(report, settings=settings)).lists == margins_of(report).lists
