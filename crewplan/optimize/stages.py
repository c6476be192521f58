"""The three stages of one job: duties, pairings and optimisation. Each takes and returns plain records."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from crewplan.generate.duties.depth_first import list_duties
from crewplan.generate.network.build import airport_codes, build_network
from crewplan.generate.pairings.arrays import join, no_pairings
from crewplan.optimize.column_generation.loop import RootRelaxation, solve_root, with_base_duals, with_missing_legs
from crewplan.optimize.column_generation.lower_bound import bound_by_listing, prove_bound
from crewplan.optimize.column_generation.uncovered import CUT_DUTIES, FROZEN, NO_PAIRING, explain_uncovered
from crewplan.optimize.frames import duty_frame, pairing_frame
from crewplan.optimize.job_context import JobContext
from crewplan.optimize.methods.hybrid.lp_guidance import LpGuide, MethodInput
from crewplan.optimize.methods.registry import METHODS
from crewplan.optimize.methods.repair import repair, repair_with_seats
from crewplan.optimize.problem import Plan
from crewplan.records import (
    HISTORY_SCHEMA,
    PAIRING_SCHEMA,
    PRICE_SCHEMA,
    UNCOVERED_SCHEMA,
    Crew,
    CrewJob,
    CrewPlan,
    DutySet,
    PairingPool,
    Progress,
    SearchCallbacks,
    Stop,
)
from crewplan.settings import Settings
from crewplan.timetable.model import LEG_SCHEMA, Airport, Timetable

DUTIES_PER_LEG = 40  # the cap on duties is at least this many a leg, so that it grows with the month
ROOT_SHARE = 0.4  # of a job's time, at most, for root column generation; the method needs the rest


def duty_inputs(settings: Settings) -> dict[str, Any]:
    """The settings that duty generation reads."""
    rules = settings.rules.model_dump(
        mode="json", include={"crew", "connection", "duty", "fdp", "acclimation", "deadhead", "buffers"}
    )
    costs = settings.rules.costs
    charged_under = (
        costs.objective == "credit" and costs.credit.short_connection.under,
        costs.penalties.tight_connection.under,
    )
    return {
        "rules": rules,
        "charged_under": charged_under,
        "bases": sorted(settings.bases),
        "max_duties": settings.search.max_duties,
    }


def generate_duties(timetable: Timetable, settings: Settings, crew: Crew) -> DutySet:
    """Enumerate a crew's legal duties, up to the cap on their number."""
    network = build_network(timetable, settings.rules, settings.bases, crew)
    bases = [airport_codes(timetable).index(base) for base in settings.bases]
    duties, is_complete = list_duties(
        network, bases, max(settings.search.max_duties, DUTIES_PER_LEG * len(network.legs))
    )
    return DutySet(duty_frame(duties), is_complete)


def generate_pairings(
    timetable: Timetable,
    settings: Settings,
    job: CrewJob,
    duties: DutySet,
    earlier: PairingPool | None,
    callbacks: SearchCallbacks,
) -> PairingPool:
    """Build a job's pool by column generation at the root, warm-started from an earlier pool if there is one."""
    context = JobContext(timetable, settings, job, duties, callbacks)
    problem, legs = context.problem, len(context.problem.seats)
    root = None if earlier is None else context.root(earlier)
    if root is None or job.purpose == "plan":

        def show(value: float) -> None:
            callbacks.report(Progress(job.crew, "pairings", reference=value))

        root = solve_root(problem, root, context.warm_start, job.seed, context.budget().part(ROOT_SHARE), show)
    else:
        # A copy or a repair needs no new duals, and only the columns with a positive primal value.
        is_used = root.primal > 0
        pool = join([root.pool.take(is_used), context.warm_start]).distinct()
        primal = np.append(root.primal[is_used], np.zeros(pool.size - is_used.sum()))
        root = RootRelaxation(pool, primal, root.duals, root.value if job.purpose == "copy" else None)
    leg_duals, seat_duals = root.duals[:legs] * problem.to_operate, np.abs(root.duals[legs : 2 * legs])
    priced = np.flatnonzero(problem.to_operate | (seat_duals > 0))
    return PairingPool(
        pairing_frame(root.pool, problem.airports).with_columns(share=pl.Series(root.primal, dtype=pl.Float64)),
        pl.DataFrame([priced, leg_duals[priced], seat_duals[priced]], schema=PRICE_SCHEMA, orient="col"),
        root.is_complete,
        root.value,
        time.monotonic() - context.began,
    )


def optimise(
    timetable: Timetable,
    settings: Settings,
    job: CrewJob,
    duties: DutySet,
    pool: PairingPool,
    callbacks: SearchCallbacks,
) -> CrewPlan:
    """Choose a job's plan by the configured method, or repair its warm start; then bound it and explain any gaps."""
    context = JobContext(timetable, settings, job, duties, callbacks)
    problem, budget, root = context.problem, context.budget(pool.seconds), context.root(pool)
    is_bounded = duties.is_complete and not job.locked.height and job.closed_before is None
    lp_value = None if root.value is None or problem.change_penalty else root.value + float(context.locked.costs.sum())
    is_proving = is_bounded and not root.is_complete and not problem.change_penalty
    history: list[tuple[int, float, float, int, str]] = []

    def record(generation: int, plan: Plan, step: str) -> None:
        cost = context.true_cost(plan)
        history.append((generation, pool.seconds + time.monotonic() - context.began, cost, plan.uncovered, step))
        callbacks.report(Progress(job.crew, "optimise", cost, lp_value))
        if plan.pairings.size:
            callbacks.checkpoint(lambda: pairing_frame(plan.pairings, problem.airports).select(PAIRING_SCHEMA.names()))

    if job.purpose == "plan":
        guide = LpGuide(problem, with_base_duals(problem, root))
        proof = prove_bound(problem, root, budget) if is_proving else None
        is_following = job.follows is not None or job.resumed is not None
        inputs = MethodInput(guide, context.warm_start, is_following, settings.search, job.seed, budget, record)
        plan = METHODS[settings.method](inputs) if guide.legs else problem.plan(no_pairings())
        if context.warm_start.size:
            plan = min(plan, problem.plan(context.warm_start), key=lambda some: some.fitness)
        pairings = plan.pairings
    else:
        guide, proof = LpGuide(problem, with_missing_legs(problem, root, budget)), None
        plan = repair(guide, context.warm_start, job.seed, budget)
        record(0, plan, job.purpose)
        pairings = plan.pairings
        if job.seats_at_need and plan.uncovered:
            seats = problem.seats.copy()
            for leg, most in job.seats_at_need.items():
                seats[leg] += most - context.whole.seats[leg]
            pairings = repair_with_seats(guide, plan, seats, job.seed, budget)
        # An earlier job's bound stands unless this one covers other legs.
        if is_proving and len(pairings.operated) != job.warm_start["deadheads"].explode().not_().sum():
            proof = prove_bound(problem, guide.root, budget)
    final = context.finished(pairings)
    bound = None if proof is None else proof.bound(pairings.operated)
    if is_bounded and root.is_complete:
        bound = bound_by_listing(problem, pairings, budget)
    reasons = explain_uncovered(problem, pairings, guide.is_reachable, budget)
    if not duties.is_complete:
        reasons = {leg: CUT_DUTIES if reason == NO_PAIRING else reason for leg, reason in reasons.items()}
    lost = np.flatnonzero(context.whole.to_operate & (problem.count_by_leg(final.pairings.operated) == 0))
    return CrewPlan(
        pairing_frame(final.pairings, problem.airports),
        pl.DataFrame([(leg, reasons.get(leg, FROZEN)) for leg in lost.tolist()], UNCOVERED_SCHEMA, orient="row"),
        pl.DataFrame(history, HISTORY_SCHEMA, orient="row"),
        final.cost,
        lp_value,
        bound,
    )


def compile_kernels(method: str = "hybrid") -> None:
    """Compile the search's kernels, or load them from the cache, by planning one round trip."""
    flights = {"leg_id": ["out", "back"], "origin": ["A", "B"], "destination": ["B", "A"], "departure": [600, 720]}
    fixed = {"arrival": pl.col("departure") + 60, "fleet": pl.lit(""), "deadhead_only": pl.lit(False)}
    legs = pl.concat([LEG_SCHEMA.to_frame(), pl.DataFrame(flights).with_columns(**fixed)], how="diagonal")
    timetable = Timetable(legs, {code: Airport(code) for code in "AB"})
    settings, crew, callbacks = (
        Settings.model_validate({"rules": "gerad", "bases": ["A"], "method": method}),
        Crew("", "CA"),
        SearchCallbacks(),
    )
    job = CrewJob(1, crew, "plan", crew, None, {}, PAIRING_SCHEMA.to_frame(), 0, Stop(iterations=1))
    duties = generate_duties(timetable, settings, crew)
    pool = generate_pairings(timetable, settings, job, duties, None, callbacks)
    optimise(timetable, settings, job, duties, replace(pool, is_complete=False), callbacks)
