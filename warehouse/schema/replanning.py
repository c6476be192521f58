"""What a run took over from earlier runs, and what a re-plan changed."""

from warehouse.schema.common import BASE, PAIRING_ID, PLAN_LEG, RANK
from warehouse.schema.declare import part

HOLD = ("hold", "VARCHAR", "carried (from last month), frozen, locked or free.")

PARTS = {
    "commitments": (
        part(
            "commitments",
            "A row for each set of pairings that a run took over.",
            ("freeze_until", "TIMESTAMP", "Only held pairings report before this."),
            ("is_unchanged", "BOOLEAN", "True when nothing had changed, so the earlier plan stood."),
        ),
        part("held_legs", "Each leg of each earlier pairing that could stay, in flown order.", *PLAN_LEG, HOLD),
        part("locked_ids", "The pairings that were locked by id.", PAIRING_ID),
        part(
            "broken_pairings",
            "Earlier pairings that were no longer legal.",
            RANK,
            PAIRING_ID,
            HOLD,
            ("outcome", "VARCHAR", "rerouted, released or stranded."),
            ("breach", "VARCHAR", "Why it could not stay."),
            ("action", "VARCHAR", "The outcome in words."),
        ),
    ),
    "changes": (
        part(
            "leg_changes",
            "A row for each change to a leg.",
            ("change", "VARCHAR", "added, cancelled, retimed, refleeted or altered."),
            ("leg_id", "VARCHAR", "Its id now. Null when it is cancelled."),
            ("old_leg_id", "VARCHAR", "Its id before. Null when it is added."),
            ("flight", "VARCHAR", "The flight number."),
            ("origin", "VARCHAR", "The airport that it leaves."),
            ("destination", "VARCHAR", "The airport that it reaches."),
            ("departure", "TIMESTAMP", "Departure now."),
            ("arrival", "TIMESTAMP", "Arrival now."),
            ("old_departure", "TIMESTAMP", "Departure before."),
            ("old_arrival", "TIMESTAMP", "Arrival before."),
            ("detail", "VARCHAR", "The change in words."),
        ),
        part(
            "pairing_changes",
            "A row for each pairing of the earlier plan or the new one.",
            ("change", "VARCHAR", "kept, changed, new or dropped."),
            RANK,
            ("pairing_id", "VARCHAR", "Its id now. Null when it is dropped."),
            ("old_pairing_id", "VARCHAR", "Its id before. Null when it is new."),
            BASE,
            ("report", "TIMESTAMP", "First report."),
            ("objective", "DOUBLE", "Its cost now."),
            ("old_objective", "DOUBLE", "Its cost before."),
            ("difference", "DOUBLE", "What it adds to the plan's cost."),
            ("legs", "VARCHAR", "Its legs' ids now, with (DH) after a deadhead."),
            ("old_legs", "VARCHAR", "The same, before."),
            ("reason", "VARCHAR", "Why it is not kept."),
        ),
    ),
}
