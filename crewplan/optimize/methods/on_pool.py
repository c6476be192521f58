"""The methods that solve set covering over the root's pool, and the repair of their cover into a legal plan."""

import numpy as np
from scipy import sparse

from crewplan.generate.network.records import NEVER, Array
from crewplan.generate.pairings.arrays import Pairings, no_pairings
from crewplan.optimize import cover
from crewplan.optimize.column_generation.pool_mip import solve_pool_mip
from crewplan.optimize.methods.hybrid.lp_guidance import MethodInput
from crewplan.optimize.methods.repair import repair
from crewplan.optimize.problem import Plan, Problem

_SEARCH_SHARE = 0.85  # of the time; the rest is for repairing the cover


def cover_problem(problem: Problem, pool: Pairings) -> cover.CoverProblem:
    """The pool as a set covering problem, with a row for each leg that it operates.

    Over-covering a leg is a deadhead, and takes a seat.
    """
    legs, rows = problem.network.legs, np.unique(pool.operated)

    def incidence(is_counted: Array) -> sparse.csr_array:
        entries = np.ones(is_counted.sum()), (pool.legs[is_counted], pool.owners[is_counted])
        return sparse.csr_array(entries, shape=(len(legs), pool.size))[rows]

    base_rows, balance = problem.base_rows, None
    if base_rows.is_balance.any():
        shares = np.zeros(len(problem.airports))
        shares[base_rows.balance_bases] = base_rows.crew_shares[base_rows.is_balance]
        bases = list(problem.bases)
        numbers = np.argsort(bases)[np.searchsorted(sorted(bases), pool.facts["base"])]
        balance = cover.Balance(numbers, pool.facts["release"] - pool.facts["report"], shares[bases])
    is_limited = problem.seats[rows] != NEVER
    return cover.CoverProblem(
        costs=np.maximum(pool.costs, 0),
        matrix=incidence(~pool.deadheads),
        overcover_costs=np.maximum(legs["deadhead_cost"] - legs["operate_cost"], 0)[rows],
        overcover_limits=np.where(is_limited, problem.seats[rows], np.inf) if is_limited.any() else None,
        seat_use=incidence(pool.deadheads) if is_limited.any() else None,
        balance=balance,
    )


def by_covering(method: str, inputs: MethodInput) -> Plan:
    """Solve the pool's set covering problem by the named method, and repair the cover into a plan."""
    guide, budget, pool = inputs.guide, inputs.budget, inputs.guide.root.pool
    if method == "exact" and guide.root.is_complete:
        plan = solve_pool_mip(guide.problem, no_pairings(), pool, None, budget).plan
        if plan is not None:
            inputs.record(0, plan, "all pairings")
            return plan
    unreachable = int(guide.problem.to_operate.sum()) - guide.legs

    def note(milestone: cover.Milestone) -> None:
        inputs.record(milestone.generation, Plan(no_pairings(), milestone.fitness, unreachable), "cover")

    search = cover.CoverSearch(
        seed=inputs.seed,
        seconds=budget.seconds_left * _SEARCH_SHARE if budget.is_timed else None,
        iterations=budget.generations,
        interrupt=budget.callbacks.interrupt,
        on_improvement=note,
        start=np.flatnonzero(np.isin(pool.keys, inputs.warm_start.keys)) if inputs.warm_start.size else None,
        perturbation=inputs.options.perturbation,
        replacement=inputs.options.replacement,
    )
    try:
        result = cover.METHODS[method](cover_problem(guide.problem, pool), search)
        chosen, generation, step = pool.take(result.columns), result.history[-1].generation, "legal plan"
    except cover.NoCoverError:
        chosen, generation, step = inputs.warm_start, 0, "no cover found, so a dive"
    plan = repair(guide, chosen, inputs.seed, budget)
    inputs.record(generation, plan, step)
    return plan
