"""Synthetic pairings at real airports, with model-labelled verdicts, through the checker and the kernels."""

from pathlib import Path

import polars as pl
import pytest

import crewplan
from tests.checker.trips import kernels_allow

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize("case", pl.read_csv(CASES / "verdicts.csv").to_dicts(), ids=lambda case: case["case"])
def test_verdict(case):
    folder, is_legal = CASES / case["case"], case["verdict"] == "legal"
    rules = folder / case["rules"] if case["rules"].endswith(".toml") else case["rules"]
    table = crewplan.read_timetable(folder / "timetable.csv")
    settings = crewplan.Settings(rules=rules, bases=case["bases"])
    result = crewplan.check(folder / "plan.csv", table, settings)
    assert result.is_legal == is_legal, (case["why"], result.breaches["message"].to_list())
    for (base, _), legs in result.legs.group_by("base", "pairing_id"):
        assert kernels_allow(table, settings, base, legs.select("leg_id", "deadhead").rows()) == is_legal
