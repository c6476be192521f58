"""How much of the time limit the search may use."""

from typing import NamedTuple

from crewplan.settings import Settings
from crewplan.timetable.model import Timetable

# Kept back for the check, the report and stopping Prefect.
RESERVE_SECONDS = 1.5
RESERVE_SECONDS_PER_PILOT_LEG = 2e-4
# A start slower than this has built Prefect's database or waited for a lock.
SLOW_START_SECONDS = 15
MIN_SECONDS_AFTER_SLOW_START = 10


class Allowance(NamedTuple):
    seconds: float | None
    is_starved: bool  # a slow start took so much that a later run should not be handed this one's plan


def allowance(timetable: Timetable, settings: Settings, elapsed: float) -> Allowance:
    limit, legs = settings.time_limit, timetable.legs
    if limit is None:
        return Allowance(None, is_starved=False)
    pilot_legs = int(legs["pilots"].filter(~legs["deadhead_only"]).fill_null(settings.rules.crew.pilots).sum())
    left = limit - elapsed - RESERVE_SECONDS - RESERVE_SECONDS_PER_PILOT_LEG * pilot_legs
    if elapsed < max(SLOW_START_SECONDS, limit / 5):
        return Allowance(max(left, 0), is_starved=False)
    return Allowance(max(left, min(limit / 2, MIN_SECONDS_AFTER_SLOW_START)), is_starved=True)
