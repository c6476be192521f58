"""Convert each of the engine's records to rows and back."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import polars as pl

from crewplan.checker.result import LIMIT_SCHEMA, CheckResult
from crewplan.records import Crew, CrewJob, CrewPlan, DutySet, PairingPool, Stop
from crewplan.replan.changes import Changes
from crewplan.replan.records import Inheritance
from crewplan.report.records import FinalPlan
from crewplan.timetable.model import LEG_SCHEMA, Airport, SourceFile, Timetable
from warehouse.artifacts.catalog import Frames
from warehouse.artifacts.store import Kind


@dataclass(frozen=True, eq=False)
class Sources:
    """Where a timetable's legs came from."""

    files: tuple[SourceFile, ...]
    rows: pl.DataFrame
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, timetable: Timetable) -> "Sources":
        return cls(timetable.sources, timetable.legs.select("source_file", "source_row"), timetable.warnings)

    def added_to(self, timetable: Timetable) -> Timetable:
        legs = timetable.legs.hstack(self.rows).select(LEG_SCHEMA.names())
        return replace(timetable, legs=legs, sources=self.files, warnings=self.warnings)


def _one_row(**values: object) -> pl.DataFrame:
    return pl.DataFrame([values])


def _warning_rows(warnings: tuple[str, ...]) -> pl.DataFrame:
    return pl.DataFrame({"warning": list(warnings)}, schema={"warning": pl.String})


def _timetable_frames(timetable: Timetable) -> Frames:
    airports = [asdict(airport) for _, airport in sorted(timetable.airports.items())]
    excused = [
        *((leg_id, None, "earlier") for leg_id in sorted(timetable.earlier)),
        *((leg_id, None, "later") for leg_id in sorted(timetable.later)),
        *((leg_id, rank, "flown") for leg_id, rank in sorted(timetable.flown)),
    ]
    return {
        "legs": timetable.legs,
        "airports": pl.DataFrame(airports, infer_schema_length=None),
        "excused_legs": pl.DataFrame(excused, dict.fromkeys(("leg_id", "rank", "why"), pl.String), orient="row"),
    }


def _timetable(frames: Frames) -> Timetable:
    excused = frames["excused_legs"]
    return Timetable(
        frames["legs"],
        {row["code"]: Airport(**row) for row in frames["airports"].to_dicts()},
        earlier=frozenset(excused.filter(why="earlier")["leg_id"]),
        later=frozenset(excused.filter(why="later")["leg_id"]),
        flown=frozenset(excused.filter(why="flown").select("leg_id", "rank").rows()),
    )


def _inheritance_frames(inherited: Inheritance) -> Frames:
    return {
        "commitments": _one_row(freeze_until=inherited.freeze_until, is_unchanged=inherited.is_unchanged),
        "held_legs": inherited.legs,
        "locked_ids": pl.DataFrame({"pairing_id": list(inherited.locks)}, schema={"pairing_id": pl.String}),
        "broken_pairings": inherited.broken,
    }


def _inheritance(frames: Frames) -> Inheritance:
    locks, heading = tuple(frames["locked_ids"]["pairing_id"]), frames["commitments"].row(0, named=True)
    return Inheritance(frames["held_legs"], frames["broken_pairings"], locks, **heading)


def _sources_frames(sources: Sources) -> Frames:
    files = pl.DataFrame([asdict(file) for file in sources.files], schema=list(SourceFile.__annotations__))
    return {"source_files": files, "leg_sources": sources.rows, "source_warnings": _warning_rows(sources.warnings)}


def _sources(frames: Frames) -> Sources:
    files = tuple(SourceFile(**row) for row in frames["source_files"].to_dicts())
    return Sources(files, frames["leg_sources"], tuple(frames["source_warnings"]["warning"]))


def _job_frames(job: CrewJob) -> Frames:
    """A job's rows, without its seconds, which depend on the clock and would keep it from ever being reused."""
    heading = _one_row(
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
    heading = _one_row(is_complete=bool(pool.is_complete), lp_value=pool.lp_value, seconds=pool.seconds)
    return {"pools": heading, "pool_pairings": pool.pairings, "leg_prices": pool.prices}


def _pool(frames: Frames) -> PairingPool:
    return PairingPool(frames["pool_pairings"], frames["leg_prices"], **frames["pools"].row(0, named=True))


def _crew_plan_frames(plan: CrewPlan) -> Frames:
    return {
        "crew_plans": _one_row(cost=plan.cost, lp_value=plan.lp_value, lower_bound=plan.lower_bound),
        "chosen_pairings": plan.pairings,
        "crew_uncovered": plan.uncovered,
        "ga_progress": plan.history,
    }


def _crew_plan(frames: Frames) -> CrewPlan:
    heading = frames["crew_plans"].row(0, named=True)
    return CrewPlan(frames["chosen_pairings"], frames["crew_uncovered"], frames["ga_progress"], **heading)


_PLAN_TABLES = {"crews": "plan_crews", "legs": "plan_legs", "uncovered": "plan_uncovered", "ledger": "seat_ledger"}
_CHECK_TABLES = {
    "breaches": "breaches",
    "uncovered": "checked_uncovered",
    "pairings": "pairing_costs",
    "legs": "checked_legs",
    "duties": "checked_duties",
    "layovers": "layovers",
    "base_loads": "base_loads",
}


def _plan_frames(plan: FinalPlan) -> Frames:
    heading = _one_row(lower_bound=plan.lower_bound, bound_note=plan.bound_note)
    return {"plans": heading, **{table: getattr(plan, name) for name, table in _PLAN_TABLES.items()}}


def _plan(frames: Frames) -> FinalPlan:
    parts: dict[str, Any] = {name: frames[table] for name, table in _PLAN_TABLES.items()}
    return FinalPlan(**parts, **frames["plans"].row(0, named=True))


def _check_frames(result: CheckResult) -> Frames:
    """A check's rows, without the margin to every limit, which is bulky and which the checker can list again."""
    parts = {table: getattr(result, name) for name, table in _CHECK_TABLES.items()}
    return {"checks": _one_row(objective=result.objective), "check_warnings": _warning_rows(result.warnings), **parts}


def _check(frames: Frames) -> CheckResult:
    return CheckResult(
        **{name: frames[table] for name, table in _CHECK_TABLES.items()},
        limits=pl.DataFrame(schema=LIMIT_SCHEMA),
        objective=frames["checks"].item(),
        warnings=tuple(frames["check_warnings"]["warning"]),
    )


TIMETABLE = Kind("timetable", _timetable_frames, _timetable)  # without the source columns: see Sources
SOURCES = Kind("sources", _sources_frames, _sources)
START_PLAN = Kind[pl.DataFrame](
    "start_plan", lambda plan: {"start_plan_legs": plan}, lambda frames: frames["start_plan_legs"]
)
JOB = Kind("job", _job_frames, _job)
DUTIES = Kind[DutySet](
    "duties",
    lambda found: {"duty_sets": _one_row(is_complete=bool(found.is_complete)), "duties": found.duties},
    lambda frames: DutySet(frames["duties"], frames["duty_sets"].item()),
)
POOL = Kind("pool", _pool_frames, _pool)
CREW_PLAN = Kind("crew_plan", _crew_plan_frames, _crew_plan)
PLAN = Kind("plan", _plan_frames, _plan)
CHECK = Kind("check", _check_frames, _check)
COMMITMENTS = Kind("commitments", _inheritance_frames, _inheritance)
CHANGES = Kind[Changes](
    "changes",
    lambda changes: {"leg_changes": changes.legs, "pairing_changes": changes.pairings},
    lambda frames: Changes(frames["leg_changes"], frames["pairing_changes"]),
)
