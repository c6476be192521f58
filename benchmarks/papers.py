"""The papers' methods: beside `hybrid` on a real month, and against their own claims on synthetic ones."""

import numpy as np

import crewplan
from benchmarks import gerad
from benchmarks.command import Bench
from benchmarks.tables import above, table
from crewplan.generate.pairings.arrays import DEPTH_FIRST, join
from crewplan.optimize import cover, stages
from crewplan.optimize.column_generation.loop import converge, first_pool
from crewplan.optimize.column_generation.pricing import Pricer
from crewplan.optimize.column_generation.restricted_master import RestrictedMaster
from crewplan.optimize.frames import duty_arrays
from crewplan.optimize.methods.on_pool import cover_problem
from crewplan.optimize.methods.registry import METHODS
from crewplan.optimize.problem import build_problem
from crewplan.records import Crew
from crewplan.stopping import Budget
from crewplan.synthetic import passenger_month
from crewplan.timetable import timetable_from_frame

SEEDS = range(3)
ZEREN_GENERATIONS, NEAR = 500, 1.005


def methods(bench: Bench) -> str:
    rows = []
    for method in METHODS:
        stages.compile_kernels(method)
        found = crewplan.solve(*gerad.load(bench, 1, method=method, time_limit=12))
        (plan,) = found.outcome.crews.values()
        repaired = (plan.pairings["origin"] == "repair").mean()
        gap, deadheads = above(found.objective, gerad.LP_VALUES[1]), found.plan["deadhead"].sum()
        rows.append((f"`{method}`", found.objective, gap, deadheads, f"{repaired:.0%}", found.uncovered.height))
    return table(("Method", "Cost", "To LP", "Deadheads", "Pairings made by repair", "Uncovered"), rows)


def paper_pool(legs: int, bases: int, size: int) -> cover.CoverProblem:
    """A pool of the paper's size: the pairings that the relaxation uses, so that a good plan is there to be found,
    and depth-first ones without deadheads."""
    month, codes = passenger_month(legs, region="europe", bases=bases)
    timetable, settings = timetable_from_frame(month), crewplan.Settings(rules="shgm", bases=codes)
    crew = Crew(timetable.legs["fleet"][0], "CA")
    problem = build_problem(
        timetable, settings, crew, duty_arrays(stages.generate_duties(timetable, settings, crew).duties), {}
    )
    rng = np.random.default_rng(0)
    lp = RestrictedMaster(Pricer(problem, problem.to_operate), None, rng, DEPTH_FIRST)
    listed = first_pool(lp, Budget(), choices=8, per_start=8)
    converge(lp, Budget(), is_warm=False)
    listed = listed.take(listed.total(listed.deadheads) == 0)
    pool = join([lp.pool.take(lp.primal > 1e-3), listed.take(rng.permutation(listed.size))]).distinct()
    return cover_problem(problem, pool.take(np.arange(min(size, pool.size))))


def zeren(bench: Bench) -> str:
    problem = paper_pool(710, 2, 3308)
    exact = cover.METHODS["exact"](problem, cover.CoverSearch(seconds=60))
    cover.METHODS["zeren"](problem, cover.CoverSearch(iterations=50, perturbation="multiple"))  # compiles the kernels
    runs = {
        name: [
            cover.METHODS["zeren"](problem, cover.CoverSearch(seed, iterations=ZEREN_GENERATIONS, perturbation=kind))
            for seed in SEEDS
        ]
        for name, kind in (("Without perturbation", "none"), ("With perturbation", "single"))
    }
    rows = []
    for name, results in runs.items():
        near = [next((step for step in run.history if step.fitness <= NEAR * exact.fitness), None) for run in results]
        gaps = ", ".join(above(result.fitness, exact.fitness) for result in results)
        when = "; ".join(f"{step.generation} ({step.seconds:.1f} s)" if step else "never" for step in near)
        rows.append((name, gaps, when))
    proof = "the optimum" if exact.is_optimal else "not proven optimal"
    return (
        f"The pool has {len(problem.costs):,} pairings over {problem.matrix.shape[0]} legs. `exact` finds "
        f"{exact.fitness:,.0f} ({proof}) in {exact.history[-1].seconds:.1f} s.\n\n"
        + table(("GA", "Final gap to `exact`, by seed", "Generations to come within 0.5%"), rows)
    )


def kornilakis(bench: Bench) -> str:
    problem, best_by_generation = paper_pool(2100, 1, 11_981), (100, 1000, 5000, 10_000, 20_000)
    exact = cover.METHODS["exact"](problem, cover.CoverSearch(seconds=20))
    rows = []
    for seed in SEEDS:
        result = cover.METHODS["kornilakis"](problem, cover.CoverSearch(seed, iterations=best_by_generation[-1]))
        counts = [
            [step for step in result.history if step.generation <= mark][-1].overcovers for mark in best_by_generation
        ]
        rows.append((seed, *counts, above(result.fitness, exact.fitness)))
    return (
        f"The pool has {len(problem.costs):,} pairings over {problem.matrix.shape[0]:,} legs, and `exact` covers "
        f"{exact.overcovers} of them twice. Legs covered twice, by generation:\n\n"
        + table(("Seed", *(f"{mark:,}" for mark in best_by_generation), "Fitness to `exact`"), rows)
    )
