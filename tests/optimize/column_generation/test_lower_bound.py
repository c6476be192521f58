"""Exact pricing, the master LP and the proven bound, against full lists of pairings and HiGHS."""

import numpy as np
import pytest

import crewplan
from crewplan.generate.duties.deadheads import THOROUGH
from crewplan.generate.pairings.arrays import PRICED, no_pairings
from crewplan.generate.pairings.labeling import LabelingParams
from crewplan.optimize import stages
from crewplan.optimize.column_generation import loop
from crewplan.optimize.column_generation.lower_bound import relaxed_for_bound
from crewplan.optimize.column_generation.pricing import Pricer
from crewplan.records import PAIRING_SCHEMA, Crew, CrewJob, SearchCallbacks, Stop
from crewplan.stopping import Budget
from tests.generate.worlds import OBJECTIVES, PRESETS, legal_costs, problem_for, settings_for, small_world, spelt_out
from tests.optimize.models import deadhead_seats, optimum
from tests.optimize.months import shuttle_month


def reduced_costs(problem, pairings, duals):
    return pairings.costs - pairings.total(duals[pairings.legs + len(problem.seats) * pairings.deadheads])


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("preset", PRESETS)
def test_exact_pricing_finds_the_least_reduced_cost(preset, objective):
    rng, tried = np.random.default_rng(0), 0
    for seed in range(6):
        table, bases = small_world(seed, labels=7, days=2)
        problem = relaxed_for_bound(problem_for(table, settings_for(preset, bases, objective)))
        everything, pricer = loop.every_pairing(problem), Pricer(problem, problem.to_operate)
        pricer.choice = THOROUGH
        for spread in (0.3, 1, 1, 3, 3, 10) if everything is not None else ():
            leg_prices = problem.initial_duals + rng.normal(0.5, 1, len(problem.seats)) * spread * problem.scale
            seat_prices = -rng.exponential(problem.scale, len(problem.seats)) * (problem.seats < 10)
            duals = np.concatenate([leg_prices, seat_prices])
            least = reduced_costs(problem, everything, duals).min()
            found, reduced, is_exhaustive = pricer.propose(duals, LabelingParams(512, True, least + 1), Budget())
            assert is_exhaustive and reduced.min(initial=np.inf) == pytest.approx(least)
            assert reduced == pytest.approx(reduced_costs(problem, problem.evaluate(found, PRICED), duals))
            tried += 1
    assert tried >= 24


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("path", ["never_listed", "duties_priced"])
def test_the_proven_bound_is_at_most_the_optimum_for_the_legs_covered(preset, seed, path, request):
    request.getfixturevalue(path)
    table, bases = small_world(seed)
    objective = "money" if path == "duties_priced" and OBJECTIVES[seed] == "credit" else OBJECTIVES[seed]
    settings = settings_for(preset, bases, objective)
    crew = Crew("", "CA")
    job = CrewJob(1, crew, "plan", crew, None, {}, PAIRING_SCHEMA.to_frame(), 0, Stop(iterations=1))
    duties = stages.generate_duties(table, settings, crew)
    pool = stages.generate_pairings(table, settings, job, duties, None, SearchCallbacks())
    plan = stages.optimise(table, settings, job, duties, pool, SearchCallbacks())
    covered = set(table.legs["leg_id"]) - set(table.legs["leg_id"].gather(plan.uncovered["leg"]))
    covered -= set(table.legs.filter("deadhead_only")["leg_id"])
    costs = {
        (base, flown): cost
        for (base, flown), cost in legal_costs(preset, seed, "CA", objective).items()
        if all(is_deadhead or name in covered for name, is_deadhead in flown)
    }
    legs, least = optimum(costs, deadhead_seats(table, settings))
    assert legs == len(covered)
    assert 0 < plan.lower_bound <= least + 0.04 * legs


@pytest.mark.parametrize(("seed", "objective", "seats"), [(0, "credit", None), (1, "money", 2), (2, "zeren", None)])
def test_the_master_and_the_bound_come_close_to_the_lp_value(seed, objective, seats, monkeypatch):
    table = shuttle_month(seed, aircraft=3, days=2, seats=seats)
    settings = settings_for("gerad", "AB", objective)
    problem = problem_for(table, settings)
    everything = loop.every_pairing(problem)
    costs = dict(zip(spelt_out(table, everything), everything.costs, strict=True))
    legs, value = optimum(costs, deadhead_seats(table, settings), is_integer=False)
    assert legs == table.legs.height and everything.size > 500

    assert loop.solve_root(problem, None, no_pairings(), 0, Budget(), lambda _: None).value == pytest.approx(
        value, rel=2e-3
    )
    monkeypatch.setattr(loop, "_SMALL_DUTIES", -1)
    solution = crewplan.solve(table, settings, stop=Stop(iterations=1))
    assert solution.outcome.crews[Crew("", "CA")].lp_value == pytest.approx(value, rel=5e-3)
    assert 0.99 * value <= solution.lower_bound <= value + 1e-6
