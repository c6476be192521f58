from itertools import pairwise
from random import Random

import numpy as np
import pytest

from crewplan.airport.gates import GateSettings
from crewplan.airport.gates.search.chromosome import decode, encode, seed_kernels
from crewplan.airport.gates.search.operators import mutate, position_crossover, uniform_crossover
from crewplan.airport.gates.search.problem import build_problem
from crewplan.airport.gates.search.starts import random_queues


def genes(after, problem):
    """Each turn's gate, and each pair of neighbours, with None before a queue's first. The plan must be feasible."""
    queues = decode(after, problem.num_turns)
    gates = [(turn, gate) for gate, queue in enumerate(queues) for turn in queue]
    assert sorted(turn for turn, _ in gates) == list(range(problem.num_turns))
    assert all(problem.allowed[pair] for pair in gates)
    return set(gates), {pair for queue in queues for pair in pairwise([None, *queue])}


@pytest.mark.parametrize("seed", range(10))
def test_children_are_feasible_and_keep_what_parents_share(seed, random_day):
    problem = build_problem(random_day(Random(seed), 12, 3, is_limited=True), GateSettings(max_wait=30))
    random, new_children = np.random.default_rng(seed), 0
    seed_kernels(seed)
    for changes in range(100):
        mother = encode(random_queues(problem, random))
        father, child = mother.copy(), mother.copy()
        for _ in range(changes):
            mutate(problem, father)
        position_crossover(problem, mother, father, child)
        genes(child, problem)
        uniform_crossover(problem, mother, father, child, random.permutation(12))
        hers, his, its = (genes(after, problem) for after in (mother, father, child))
        assert hers[0] & his[0] <= its[0] <= hers[0] | his[0]
        assert hers[1] & his[1] <= its[1]
        new_children += its not in (hers, his)
    assert new_children > 50


def test_position_crossover_swaps_only_places_that_hold_the_same_turns(random_day):
    problem = build_problem(random_day(Random(0), 5, 2, is_limited=False), GateSettings())
    mother, father = encode([[0, 2, 4], [1, 3], []]), encode([[4, 3], [0, 2, 1], []])
    child = mother.copy()
    position_crossover(problem, mother, father, child)
    assert decode(child, 5) == [[0, 3, 4], [1, 2], []]
