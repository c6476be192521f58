"""What a run inherits from earlier runs."""

from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from crewplan.checker.result import CheckResult
from crewplan.records import PLAN_SCHEMA, Commitments
from crewplan.settings import Settings
from crewplan.timetable.model import Timetable

# How firmly a pairing is held, from the firmest: it began last month, reports before the freeze, is locked by id,
# or may be dropped for a saving.
CARRIED, FROZEN, LOCKED, FREE = HOLDS = ("carried", "frozen", "locked", "free")
HELD_SCHEMA = pl.Schema({**PLAN_SCHEMA, "hold": pl.String()})
# What became of a pairing that is no longer legal: it goes on another way, its legs are planned afresh, or its crew
# has set out and has no legal way on.
REROUTED, RELEASED, STRANDED = "rerouted", "released", "stranded"
BROKEN_SCHEMA = pl.Schema(dict.fromkeys(("rank", "pairing_id", "hold", "outcome", "breach", "action"), pl.String))


class Earlier(NamedTuple):
    """A finished run that a new one inherits from."""

    timetable: Timetable
    settings: Settings
    checked: CheckResult


@dataclass(frozen=True, eq=False)
class Inheritance:
    """Earlier pairings as they stand in the new timetable. Those that are not free are legal together."""

    legs: pl.DataFrame  # HELD_SCHEMA, in flown order
    broken: pl.DataFrame  # BROKEN_SCHEMA
    locks: tuple[str, ...] = ()  # the ids that are locked
    freeze_until: int | None = None
    is_unchanged: bool = False  # the earlier plan stands as it is

    @property
    def broken_locks(self) -> pl.DataFrame:
        return self.broken.filter(pl.col("hold") != FREE)

    @property
    def causes(self) -> dict[tuple[str, str], str]:
        """Why each broken pairing could not stay."""
        return {
            (rank, name): breach if hold == FREE else f"{breach}; it was {hold}, and {action}"
            for rank, name, hold, _, breach, action in self.broken.rows()
        }

    @property
    def plan(self) -> pl.DataFrame:
        """The inherited plan in `PLAN_SCHEMA`.

        A pairing that is gone has one row without a leg, so that no new one takes its id.
        """
        gone = self.broken.filter(pl.col("outcome") != REROUTED).select("rank", "pairing_id")
        # Gaps in the numbering are ids that an earlier re-plan retired.
        number = pl.col("pairing_id").str.extract(r"^[A-Z]+-(\d{4,6})$").cast(pl.Int64)
        highest = (
            self.legs.filter(pl.col("hold") != CARRIED).group_by("rank").agg(number.max()).drop_nulls().sort("rank")
        )
        issued = [(rank, f"{rank}-{n:04}") for rank, most in highest.rows() for n in range(1, most)]
        retired = pl.DataFrame(issued, gone.schema, orient="row").join(self.legs, on=gone.columns, how="anti")
        return pl.concat([self.legs.drop("hold"), gone, retired], how="diagonal")

    def commitments(self, change_penalty: float | None) -> Commitments:
        """The pairings that the search must keep, the freeze, and the penalty for dropping any other."""
        held = self.legs.filter(pl.col("hold") != FREE).select("rank", "pairing_id")
        return Commitments(frozenset(held.rows()), self.freeze_until, change_penalty)
