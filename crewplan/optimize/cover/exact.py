"""The `exact` method: HiGHS branch and bound on every column."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from crewplan.highs import solve_binary
from crewplan.optimize.cover.ga.fitness import NO_LIMIT, Landscape
from crewplan.optimize.cover.incidence import without_redundant
from crewplan.optimize.cover.incumbent import Incumbent
from crewplan.optimize.cover.papers import starting_cover
from crewplan.optimize.cover.problem import CoverProblem, CoverResult, CoverSearch, Floats, Indices


def exact(problem: CoverProblem, search: CoverSearch) -> CoverResult:
    """Minimise cost plus over-cover costs within the limits. The balance term is not linear, and is left out."""
    incumbent = Incumbent(search)
    landscape = Landscape(replace(problem, partition=False, balance=None))
    ones, terms = landscape.ones, landscape.terms

    def offer(columns: Indices) -> None:
        cover = landscape.rate(without_redundant(landscape.pool.costs, ones, columns))
        if not cover.excess and not (problem.partition and cover.overcovers):
            incumbent.offer(cover)

    def offer_values(values: Floats) -> None:
        offer(np.flatnonzero(values > 0.5))

    offer(starting_cover(landscape, search).columns)
    limited = np.flatnonzero(terms.limits < NO_LIMIT)
    aboard = ones if problem.seat_use is None else ones + sparse.csc_array(problem.seat_use)
    # Every row is covered, so its extra covers are its covers less one, and both their cost and limit are linear.
    solved = solve_binary(
        landscape.pool.costs + ones.T @ terms.overcover_costs,
        sparse.vstack([ones, aboard[limited]]),
        np.concatenate([np.ones(landscape.num_rows), np.zeros(len(limited))]),
        np.concatenate([np.full(landscape.num_rows, 1 if problem.partition else math.inf), terms.limits[limited] + 1]),
        start=None if incumbent.best is None else landscape.unpack(incumbent.best.columns).is_chosen,
        seconds=incumbent.seconds_left,
        nodes=search.iterations,
        seed=search.seed,
        interrupt=search.interrupt,
        on_solution=offer_values,
    )
    if solved.values is not None:
        offer_values(solved.values)
    if solved.is_optimal and incumbent.best is not None:
        incumbent.prove(incumbent.best.fitness)
    elif solved.bound > -math.inf:
        incumbent.prove(solved.bound - float(terms.overcover_costs.sum()))
    return incumbent.result(problem.partition)
