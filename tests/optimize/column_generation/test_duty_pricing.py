"""Duty pricing, and the bound that rests on it, against full lists of duties and pairings."""

from dataclasses import replace

import numpy as np
import pytest

import crewplan
from crewplan.generate.duties.connections import list_connections
from crewplan.generate.duties.deadheads import EVERY
from crewplan.generate.duties.labeling import DutyPricing, price_duties
from crewplan.optimize.column_generation import loop, relaxed_pricing
from crewplan.optimize.column_generation.duty_pricing import DutyPricer
from crewplan.optimize.column_generation.pricing import Pricer
from crewplan.optimize.column_generation.relaxed_pricing import RelaxedPricer
from crewplan.records import Crew, Stop
from crewplan.stopping import Budget
from tests.generate.worlds import PRESETS, problem_for, settings_for, small_world, spelt_out
from tests.optimize.models import deadhead_seats, optimum
from tests.optimize.months import shuttle_month

CHARGES = {"costs": {"penalties": {"aircraft_change": 40, "tight_connection": {"under": 70, "per_minute": 2}}}}


def random_duals(problem, rng, spread):
    legs = problem.initial_duals + rng.normal(0.3, 1, len(problem.seats)) * spread * problem.scale
    return np.concatenate([legs, np.zeros(len(problem.seats))])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("preset", ["far117", "gerad"])
def test_the_cheapest_duty_to_each_leg_is_that_of_the_full_list(preset, seed):
    table, rng = shuttle_month(seed, aircraft=5, days=2), np.random.default_rng(seed)
    problem = problem_for(
        table, settings_for(preset, "A", "money", {**CHARGES, "deadhead": {"max_in_row": 12, "max_in_row_at_ends": 12}})
    )
    listed, count = Pricer(problem, problem.to_operate), len(problem.seats)
    listed.choice = EVERY
    duties = listed.duties(random_duals(problem, rng, 1), Budget())
    starts, ends = rng.normal(0, 300, count), rng.normal(0, 300, count)
    least = np.full(count, np.inf)
    np.minimum.at(least, duties["last"], starts[duties["first"]] + duties["reduced"])
    threshold = float(np.median(least + ends)) + 0.5

    def priced(width):
        search = DutyPricing(0, problem.bases[0], starts, ends, 1.0, threshold, width, 1, True)
        arcs = list_connections(problem.network)
        return price_duties(problem.network, arcs, problem.duty_limits[True], listed.leg_costs, search).least.min(
            axis=1
        )

    wanted = np.where(least + ends < threshold, least, np.inf)
    assert duties["size"].max() >= 5 and priced(500) == pytest.approx(wanted)
    # With no room, labels are merged: the costs can only fall, and some do.
    assert (priced(1) <= wanted + 1e-6).all() and (priced(1) < wanted - 1).any()


@pytest.mark.parametrize("width", [1, 96])
@pytest.mark.parametrize("preset", PRESETS)
def test_no_legal_pairing_is_further_below_zero_than_the_relaxation_says(preset, width, monkeypatch):
    monkeypatch.setattr(relaxed_pricing, "EXACT_WIDTH", width)
    rng, tight = np.random.default_rng(0), 0
    for seed in range(8):
        table, bases = small_world(seed, labels=7, days=2)
        problem = problem_for(table, settings_for(preset, bases, ("money", "chang", "zeren")[seed % 3]))
        everything = loop.every_pairing(problem)
        problem = replace(problem, connections=list_connections(problem.network))
        for spread in (0.5, 2, 6) if everything is not None else ():
            duals, pricer = random_duals(problem, rng, spread), DutyPricer(problem, problem.to_operate)
            pricer.set_duals(duals)  # and no duty in its pool
            below = everything.total(duals[everything.legs] * ~everything.deadheads) - everything.costs
            for base in problem.bases:
                own = everything.facts["base"] == base
                # A rest at base may part it into pairings of the relaxation, each with its own allowance.
                legs = problem.network.legs[everything.legs]
                is_end = np.roll(legs["departure"], -1) - legs["arrival"] >= problem.network.rules[0]["rest_from"]
                is_end[everything.starts[1:] - 1] = True
                by_end = RelaxedPricer(pricer, base).violations(Budget())[
                    everything.legs, everything.deadheads.astype(int)
                ]
                allowed = everything.total(by_end * (is_end & (legs["destination"] == base)))[own]
                assert (below[own] <= allowed + 1e-6).all()
                tight += ((below[own] > 1) & (below[own] > allowed - 1)).sum()
    assert tight >= 10


@pytest.mark.parametrize(("seed", "objective", "seats"), [(0, "money", None), (1, "money", 2), (2, "zeren", None)])
def test_the_lp_value_and_the_bound_come_close_to_those_over_all_pairings(seed, objective, seats, request):
    table = shuttle_month(seed, aircraft=3, days=2, seats=seats)
    settings = settings_for("gerad", "AB", objective)
    everything = loop.every_pairing(problem_for(table, settings))
    costs = dict(zip(spelt_out(table, everything), everything.costs, strict=True))
    _, value = optimum(costs, deadhead_seats(table, settings), is_integer=False)
    request.getfixturevalue("duties_priced")
    solution = crewplan.solve(table, settings, stop=Stop(iterations=1))
    assert solution.outcome.crews[Crew("", "CA")].lp_value == pytest.approx(value, rel=5e-3)
    assert 0.98 * value <= solution.lower_bound <= value + 1e-6


def test_a_seed_gives_one_plan_on_any_number_of_threads(duties_priced):
    table = shuttle_month(pilots=2, seats=3)
    one, three = (
        crewplan.solve(table, settings_for("far117", "AB", seed=5, search={"threads": threads, "iterations": 2}))
        for threads in (1, 3)
    )
    assert one.plan.equals(three.plan) and one.lower_bound == three.lower_bound


def test_pairings_keep_rules_that_shortest_paths_do_not_know(request):
    """Most of the cheapest paths break these limits, so labeling has to find the columns."""
    rules = {
        "pairing": {"max_minutes": "40:00"},
        "rolling": [{"quantity": "block", "limit": "9:00", "window": "48:00"}],
    }
    table, settings = shuttle_month(aircraft=6), settings_for("far117", "AB", rules=rules)
    (listed,) = crewplan.solve(table, settings, stop=Stop(iterations=0)).outcome.crews.values()
    request.getfixturevalue("duties_priced")
    (priced,) = crewplan.solve(table, settings, stop=Stop(iterations=0)).outcome.crews.values()
    assert priced.uncovered.height == listed.uncovered.height
    assert priced.lp_value == pytest.approx(listed.lp_value, rel=5e-3)
