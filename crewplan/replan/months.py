"""The boundary between months. A pairing belongs to the first month that any of its legs departs in."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from crewplan.generate.network.crews import pilots_needed, seat_quotas
from crewplan.optimize.month import leg_numbers, own_pairings
from crewplan.optimize.seat_ledger import SeatLedger
from crewplan.records import Crew, CrewPlan, Outcome
from crewplan.settings import Settings
from crewplan.timetable import Timetable, group_fleets, read_timetable
from crewplan.timetable.parse.dates import day_text, month_days
from crewplan.timetable.parse.times import DAY

MAX_PAIRING_DAYS = 40  # the most that pairing.max_days and look_ahead_days allow
DAYS_PER_DUTY = 2  # a duty and a long layover; assumed when the rules do not limit a pairing's length


def month_before(month: str) -> str:
    return day_text(month_days(month)[0] - 1)[:7]


def longest_pairing_days(settings: Settings) -> int:
    """The most days that a pairing can last under the rules, up to `MAX_PAIRING_DAYS`."""
    rules = settings.rules.pairing
    limits = [rules.max_days, rules.max_minutes and -(-rules.max_minutes // DAY)]
    return min(min(filter(None, limits), default=DAYS_PER_DUTY * rules.max_duties), MAX_PAIRING_DAYS)


def read_to_plan(files: Sequence[Path], settings: Settings) -> Timetable:
    """Read the month, and whatever the files hold of its look-ahead."""
    timetable = _read(files, settings, 0)
    if not any(
        limit.max_block_hours is not None or limit.max_share is not None for limit in settings.base_limits.values()
    ):
        return timetable
    # The look-ahead's hours would count against the month's limits, so its legs only bring crews home.
    is_look_ahead = pl.col("leg_id").is_in(list(timetable.later)) & ~pl.col("deadhead_only")
    aboard = pl.Series(pilots_needed(timetable, settings.rules), dtype=pl.Int64)
    legs = timetable.legs.with_columns(
        pilots=pl.when(is_look_ahead).then(aboard).otherwise("pilots"),
        deadhead_only=is_look_ahead | pl.col("deadhead_only"),
    )
    return replace(timetable, legs=legs)


def read_to_check(files: Sequence[Path], settings: Settings) -> Timetable:
    """Read the month, and the days on both sides that its plan's pairings may touch."""
    return _read(files, settings, max(longest_pairing_days(settings), settings.look_ahead_days or 0))


def _read(files: Sequence[Path], settings: Settings, days_before: int) -> Timetable:
    days_after = longest_pairing_days(settings) if settings.look_ahead_days is None else settings.look_ahead_days
    timetable = read_timetable(
        files, times=settings.times, month=settings.month, options=settings.timetable, margins=(days_before, days_after)
    )
    return group_fleets(timetable, settings.fleet_groups)


def within_month(outcome: Outcome, timetable: Timetable, settings: Settings) -> Outcome:
    """Drop the pairings that lie wholly in the look-ahead, which next month plans again."""
    if not (timetable.earlier or timetable.later or timetable.flown):
        return outcome
    crews = {crew: _own_part(crew, plan, timetable) for crew, plan in outcome.crews.items()}
    ledger = SeatLedger(seat_quotas(timetable, settings.rules))
    for crew, plan in crews.items():
        ledger.enter(crew, plan.pairings)
    is_later = pl.col("leg").is_in(leg_numbers(timetable, timetable.later))
    return replace(
        outcome,
        crews=crews,
        plan=outcome.plan.filter(~pl.col("leg_id").is_in(list(timetable.later)).all().over("rank", "pairing_id")),
        ledger=pl.concat([outcome.ledger.filter(~is_later), ledger.frame(list(crews)).filter(is_later)]),
    )


def _own_part(crew: Crew, plan: CrewPlan, timetable: Timetable) -> CrewPlan:
    earlier, later = leg_numbers(timetable, timetable.earlier), leg_numbers(timetable, timetable.later)
    flown = leg_numbers(timetable, frozenset(leg_id for leg_id, rank in timetable.flown if rank == crew.rank))
    plan = replace(plan, uncovered=plan.uncovered.filter(~pl.col("leg").is_in(earlier + later + flown)))
    if not earlier and not later:
        return plan
    is_ahead = pl.col("legs").list.eval(pl.element().is_in(later)).list.all()
    return replace(
        plan,
        pairings=plan.pairings.filter(~is_ahead),
        history=plan.history.clear(),
        cost=plan.cost
        - float(plan.pairings["cost"].sum())
        + float(own_pairings(plan.pairings, timetable)["cost"].sum()),
    )
