"""Convert a job and its stages' outputs to rows and back."""

from collections.abc import Mapping

import polars as pl

from crewplan.records import Crew, CrewJob, CrewPlan, DutySet, PairingPool, Stop
from warehouse.artifacts.catalog import Frames
from warehouse.artifacts.codecs.rows import one_row
from warehouse.artifacts.store import Kind


def _job_frames(job: CrewJob) -> Frames:
    """A job's rows, without its seconds, which depend on the clock and would keep it from ever being reused."""
    heading = one_row(
        job=job.number,
        fleet=job.crew.fleet,
        rank=job.crew.rank,
        purpose=job.purpose,
        duties_fleet=job.duties_of.fleet,
        duties_rank=job.duties_of.rank,
        follows=job.follows,
        seed=str(job.seed),
        iterations=job.stop.iterations,
        closed_before=job.closed_before,
        change_penalty=job.change_penalty,
    )
    return {
        "jobs": heading,
        "job_seats": _seat_rows(job.seats_left, "seats_left"),
        "job_seats_at_need": _seat_rows(job.seats_at_need, "seats"),
        "job_locked": job.locked,
        "job_warm_starts": job.warm_start,
    }


def _seat_rows(by_leg: Mapping[int, int], column: str) -> pl.DataFrame:
    rows = sorted((int(leg), int(seats)) for leg, seats in by_leg.items())
    return pl.DataFrame(rows, schema={"leg": pl.Int32, column: pl.Int64}, orient="row")


def _job(frames: Frames) -> CrewJob:
    row = frames["jobs"].row(0, named=True)
    return CrewJob(
        number=row["job"],
        crew=Crew(row["fleet"], row["rank"]),
        purpose=row["purpose"],
        duties_of=Crew(row["duties_fleet"], row["duties_rank"]),
        follows=row["follows"],
        seats_left=dict(frames["job_seats"].rows()),
        warm_start=frames["job_warm_starts"],
        seed=int(row["seed"]),
        stop=Stop(iterations=row["iterations"]),
        seats_at_need=dict(frames["job_seats_at_need"].rows()),
        locked=frames["job_locked"],
        closed_before=row["closed_before"],
        change_penalty=row["change_penalty"],
    )


def _pool_frames(pool: PairingPool) -> Frames:
    heading = one_row(is_complete=bool(pool.is_complete), lp_value=pool.lp_value, seconds=pool.seconds)
    return {"pools": heading, "pool_pairings": pool.pairings, "leg_prices": pool.prices}


def _pool(frames: Frames) -> PairingPool:
    return PairingPool(frames["pool_pairings"], frames["leg_prices"], **frames["pools"].row(0, named=True))


def _crew_plan_frames(plan: CrewPlan) -> Frames:
    return {
        "crew_plans": one_row(cost=plan.cost, lp_value=plan.lp_value, lower_bound=plan.lower_bound),
        "chosen_pairings": plan.pairings,
        "crew_uncovered": plan.uncovered,
        "ga_progress": plan.history,
    }


def _crew_plan(frames: Frames) -> CrewPlan:
    heading = frames["crew_plans"].row(0, named=True)
    return CrewPlan(frames["chosen_pairings"], frames["crew_uncovered"], frames["ga_progress"], **heading)


JOB = Kind("job", _job_frames, _job)
DUTIES = Kind[DutySet](
    "duties",
    lambda found: {"duty_sets": one_row(is_complete=bool(found.is_complete)), "duties": found.duties},
    lambda frames: DutySet(frames["duties"], frames["duty_sets"].item()),
)
POOL = Kind("pool", _pool_frames, _pool)
CREW_PLAN = Kind("crew_plan", _crew_plan_frames, _crew_plan)
