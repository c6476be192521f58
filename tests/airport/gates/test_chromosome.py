from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from benchmarks.gates import paper_day
from crewplan.airport.gates import GateSettings
from crewplan.airport.gates.search.chromosome import encode
from crewplan.airport.gates.search.methods import score
from crewplan.airport.gates.search.problem import build_problem

# Hu and Di Paolo, Table I.
PLANNED = "28 26 5 12 43 27 34 10 48 56 25 52 7 56 56 49 39 47 13 52 25 35 16 20 56 4 8 54 45 28"
GROUND = "40 50 40 45 50 45 40 35 30 35 35 35 50 40 60 35 30 40 40 35 50 40 50 35 45 40 55 50 35 45"
GA1 = (
    "28 26 5 12 43 27 34 10 48 56 25 53 7 63 60 49 39 47 13 57 25 35 16 20 66 4 8 57 45 28",
    "3 16 9 7 19 4 2 12 12 14 15 13 11 8 15 20 1 9 13 11 5 18 6 14 6 10 8 7 10 17",
)
GA2 = (
    "28 26 5 12 43 27 34 10 48 56 25 53 7 57 60 49 39 47 13 63 25 35 16 20 66 4 8 57 45 28",
    "3 16 9 7 19 4 2 12 12 14 15 13 8 8 15 5 1 9 13 11 20 18 6 14 6 10 11 7 10 17",
)


def numbers(text):
    return np.array(text.split(), dtype=np.int64)


@pytest.mark.parametrize(("entering", "gates"), [GA1, GA2])
def test_table_one_entering_times_follow_from_its_queues(entering, gates):
    entering, gates, day = numbers(entering), numbers(gates), paper_day(30, 0)
    turns = day.turns.with_columns(planned=pl.Series(numbers(PLANNED)), ground_minutes=pl.Series(numbers(GROUND)))
    problem = build_problem(replace(day, turns=turns), GateSettings())
    queues = [[turn for turn in np.argsort(entering) if gates[turn] == gate] for gate in range(1, 22)]
    assert score(problem, encode(queues)).entering.tolist() == entering.tolist()
