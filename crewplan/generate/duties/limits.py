"""The limits on a duty as duty pricing sees them: a few classes, of which the time of report picks one.

Duty pricing proves a lower bound with these, so no legal duty may be outside them. `measure_duty` has the last word on
each duty that it finds.
"""

from typing import NamedTuple

import numpy as np

from crewplan.generate.network import records
from crewplan.generate.network.records import ANY_CLOCK, DAY, MAX_LEGS, NEVER, Array, Network


class DutyLimits(NamedTuple):
    class_at: Array  # by minute of the body clock at report
    fdp: Array  # by class and sectors less one: the longest FDP with that many sectors or more
    block: Array  # by class
    pilots: Array  # by class: the fewest that each of its sectors must have
    first_extended: int  # this class and later ones hold at any time of report: augmented crews and extended range


def duty_limits(network: Network, is_extended: bool) -> DutyLimits:
    """Group the minutes of the day by their limits.

    If `is_extended`, allow for split duty and planned extensions, and add a class for each other way past the tables.
    """
    rules, tables = network.rules[0], network.tables.astype(np.int64)
    by_minute = np.column_stack([tables[records.FDP_TABLE, :DAY], tables[records.BLOCK_TABLE, :DAY].max(axis=1)])
    classes, class_at = np.unique(by_minute, axis=0, return_inverse=True)
    rows = [(row[:MAX_LEGS] + is_extended * rules["max_fdp_extension"], row[MAX_LEGS], 0) for row in classes]
    if is_extended and rules["has_augmented"].any():
        augmented = tables[records.THREE_PILOT_TABLE : records.FOUR_PILOT_TABLE + 1, ANY_CLOCK][
            rules["has_augmented"] > 0
        ]
        longest = augmented.max(axis=0) + rules["long_sector_bonus"]
        rows.append((longest, rules["augmented_block"].max(), 3 if rules["augmented_every_leg"] else 0))
    if is_extended and rules["extended_leg_over"] != NEVER:
        rows.append((np.full(MAX_LEGS, rules["extended_limits"].max()), NEVER, 0))
    fdp = np.maximum.accumulate(np.array([row[0] for row in rows])[:, ::-1], axis=1)[:, ::-1] - rules["duty_buffer"]
    block = np.minimum([row[1] for row in rows], min(rules["max_block"], rules["max_duty"]))
    pilots = np.array([row[2] for row in rows], np.int32)
    fdp = np.minimum(fdp, rules["max_duty"])
    return DutyLimits(class_at.astype(np.int32), fdp.astype(np.int32), block.astype(np.int32), pilots, len(classes))
