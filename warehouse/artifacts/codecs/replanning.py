"""Convert what a run took over, and what a re-plan changed, to rows and back."""

import polars as pl

from crewplan.replan.changes import Changes
from crewplan.replan.records import Inheritance
from warehouse.artifacts.catalog import Frames
from warehouse.artifacts.codecs.rows import one_row
from warehouse.artifacts.store import Kind


def _inheritance_frames(inherited: Inheritance) -> Frames:
    return {
        "commitments": one_row(freeze_until=inherited.freeze_until, is_unchanged=inherited.is_unchanged),
        "held_legs": inherited.legs,
        "locked_ids": pl.DataFrame({"pairing_id": list(inherited.locks)}, schema={"pairing_id": pl.String}),
        "broken_pairings": inherited.broken,
    }


def _inheritance(frames: Frames) -> Inheritance:
    locks, heading = tuple(frames["locked_ids"]["pairing_id"]), frames["commitments"].row(0, named=True)
    return Inheritance(frames["held_legs"], frames["broken_pairings"], locks, **heading)


COMMITMENTS = Kind("commitments", _inheritance_frames, _inheritance)
CHANGES = Kind[Changes](
    "changes",
    lambda changes: {"leg_changes": changes.legs, "pairing_changes": changes.pairings},
    lambda frames: Changes(frames["leg_changes"], frames["pairing_changes"]),
)
