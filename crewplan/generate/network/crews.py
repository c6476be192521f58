"""Which crews a timetable needs, and the seats that are left for deadheading."""

import numpy as np
import polars as pl

from crewplan.generate.network.records import NEVER, Array
from crewplan.records import Crew
from crewplan.rules.cost_model import RANKS
from crewplan.rules.model import RuleSet
from crewplan.timetable import Timetable


def pilots_needed(timetable: Timetable, rules: RuleSet) -> Array:
    """The number of our pilots who operate each leg; zero on a flight that is only for deadheading."""
    legs = timetable.legs
    minutes = (legs["arrival"] - legs["departure"]).to_numpy()
    by_rule = np.full(len(legs), rules.crew.pilots)
    for pilots, over in ((3, rules.crew.three_pilots_over), (4, rules.crew.four_pilots_over)):
        if over is not None:
            by_rule[minutes > over] = np.maximum(by_rule[minutes > over], pilots)
    given = legs["pilots"].fill_null(-1).to_numpy()
    return np.where(legs["deadhead_only"].to_numpy(), 0, np.where(given < 0, by_rule, given))


def seat_quotas(timetable: Timetable, rules: RuleSet) -> Array:
    """Seats for deadheading on each leg, all ranks together; `NEVER` where there is no limit."""
    seats = timetable.legs["seats"].fill_null(-1).to_numpy()
    by_rule = NEVER if rules.crew.deadhead_seats is None else rules.crew.deadhead_seats
    # Another airline's pilots take seats too, where the timetable gives their number.
    aboard = np.maximum(pilots_needed(timetable, rules), timetable.legs["pilots"].fill_null(0).to_numpy())
    return np.where(seats < 0, by_rule, np.maximum(seats - aboard, 0))


def legs_of(timetable: Timetable, rules: RuleSet, crew: Crew) -> Array:
    """Whether the crew operates each leg."""
    in_fleet = (timetable.legs["fleet"] == crew.fleet).to_numpy()
    return in_fleet & (pilots_needed(timetable, rules) > RANKS.index(crew.rank))


def list_crews(timetable: Timetable, rules: RuleSet) -> list[Crew]:
    """Every fleet and rank with a leg to fly, in planning order."""
    legs = pl.DataFrame({"fleet": timetable.legs["fleet"], "pilots": pilots_needed(timetable, rules)})
    most = legs.group_by("fleet").agg(pl.col("pilots").max()).sort("fleet")
    return [Crew(fleet, rank) for fleet, pilots in most.iter_rows() for rank in RANKS[:pilots]]
