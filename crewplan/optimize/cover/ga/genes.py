"""Crossover and mutation. They touch only the genes that are or become 1, however long the chromosome is."""

import math

import numpy as np
from scipy.special import expit

from crewplan.optimize.cover.ga.fitness import Individual
from crewplan.optimize.cover.problem import Indices

# Zeren and Özkol's values for equation 2.
LENGTH_PER_MUTATION = 90  # m_f is the chromosome's length over this
HALFWAY_CHILD = 200  # m_c: offspring born when half the final mutation rate is reached
GRADIENT = 0.4  # m_g: genes per offspring, the slope at that point


def uniform_crossover(first: Individual, second: Individual, rng: np.random.Generator) -> Indices:
    """Cross two parents, taking each gene on which they differ from either with equal chance."""
    return _mix(first.columns, second.columns, 0.5, rng)


def fusion_crossover(first: Individual, second: Individual, rng: np.random.Generator) -> Indices:
    """Cross two parents by Beasley and Chu's fusion: a differing gene more likely comes from the fitter."""
    total = first.fitness + second.fitness
    return _mix(first.columns, second.columns, second.fitness / total if total > 0 else 0.5, rng)


def _mix(first: Indices, second: Indices, first_chance: float, rng: np.random.Generator) -> Indices:
    only_first = np.setdiff1d(first, second, assume_unique=True)
    only_second = np.setdiff1d(second, first, assume_unique=True)
    lost = only_first[rng.random(len(only_first)) >= first_chance]
    gained = only_second[rng.random(len(only_second)) >= first_chance]
    return np.setxor1d(first, np.concatenate([lost, gained]), assume_unique=True)


def mutate(columns: Indices, length: int, num_genes: float, density: float, rng: np.random.Generator) -> Indices:
    """Pick `num_genes` genes on average; each becomes 1 with chance `density`, and otherwise 0."""
    chance = min(num_genes / max(length, 1), 1.0)
    kept = columns[rng.random(len(columns)) >= chance * (1 - density)]
    raised = rng.choice(length, rng.binomial(length, chance * density), replace=False)
    return np.sort(np.concatenate([kept, np.setdiff1d(raised, columns, assume_unique=True)]))


def variable_mutation_count(length: int, num_children: int) -> int:
    """The number of genes to mutate, which rises with the offspring so far (Zeren and Özkol's equation 2)."""
    most = max(length, 1) / LENGTH_PER_MUTATION
    return max(math.ceil(most * expit(4 * GRADIENT * (num_children - HALFWAY_CHILD) / most)), 1)
