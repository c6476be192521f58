"""What the checker finds. Instants are minutes since 1970 in UTC, and lengths are minutes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

MONEY_LINES = ("per_diem", "hotel", "deadhead_tickets", "pay_time", "flight_time", "man_days", "duty_time")
HALF_CENT = 0.005 + 1e-9
MAX_ROUNDING = HALF_CENT * len(MONEY_LINES)  # of a pairing's total, as each line is rounded to the cent
# For each pairing, whether its objective is its total cost but for that rounding.
IS_TOTAL = (pl.col("objective") - pl.sum_horizontal(MONEY_LINES)).abs() <= MAX_ROUNDING

_PAIRING = {"rank": pl.String, "pairing_id": pl.String}
_TESTED = {**_PAIRING, "leg_id": pl.String, "rule": pl.String, "value": pl.Float64, "limit": pl.Float64}

# rule: the setting that holds the limit, or a name that starts with "plan.". What does not apply is null.
BREACH_SCHEMA = pl.Schema({**_TESTED, "message": pl.String})
# margin: how far the value is inside the limit, negative for a breach. unit: "minutes" or "count".
LIMIT_SCHEMA = pl.Schema({**_TESTED, "margin": pl.Float64, "unit": pl.String})
UNCOVERED_SCHEMA = pl.Schema({"leg_id": pl.String, "rank": pl.String})
PAIRING_SCHEMA = pl.Schema(
    {
        **_PAIRING,
        "fleet": pl.String,
        "base": pl.String,
        **dict.fromkeys(("report", "release", "duties", "days", "block", "deadheads"), pl.Int64),
        **dict.fromkeys(MONEY_LINES, pl.Float64),  # each to the cent
        "objective": pl.Float64,  # not rounded; penalties and the hook's charge included
        "carried": pl.Boolean,  # it began last month, whose plan bears its costs: here they are zero
    }
)
# In flown order. duty counts from 1, and is null in a pairing that names an unknown leg or base.
LEG_SCHEMA = pl.Schema({**_PAIRING, "base": pl.String, "duty": pl.Int64, "leg_id": pl.String, "deadhead": pl.Boolean})
DUTY_SCHEMA = pl.Schema(
    {
        **_PAIRING,
        "duty": pl.Int64,
        "origin": pl.String,
        "destination": pl.String,
        **dict.fromkeys(("report", "release", "legs", "deadheads", "block"), pl.Int64),
        "fdp": pl.Int64,  # null for deadheads alone
        "acclimated": pl.Boolean,
        "augmented": pl.Boolean,
    }
)
# A row for each rest. One at the pairing's own base has no hotel nights.
LAYOVER_SCHEMA = pl.Schema(
    {
        **_PAIRING,
        "after_duty": pl.Int64,
        "station": pl.String,
        "release": pl.Int64,
        "report": pl.Int64,
        "hotel_nights": pl.Int64,
        "hotel": pl.Float64,
    }
)
# A row for each priced pairing. rest runs from its last release to earliest_report, and holds its nights. The next
# weekly rest, if any, is weekly_rest long and due at weekly_rest_by. conditions: what some next duties need.
REST_OWED_SCHEMA = pl.Schema(
    {
        **_PAIRING,
        "rest": pl.Int64,
        "nights": pl.Int64,
        "rule": pl.String,
        **dict.fromkeys(("earliest_report", "weekly_rest", "weekly_rest_by"), pl.Int64),
        "conditions": pl.String,
    }
)
# kind: "block_hours" (no date) or "crews" (a row for each date worked). limit is null where none is set.
BASE_LOAD_SCHEMA = pl.Schema(
    {
        **dict.fromkeys(("fleet", "rank", "base", "kind"), pl.String),
        "date": pl.Date,
        "load": pl.Float64,
        "limit": pl.Float64,
    }
)


@dataclass(frozen=True, eq=False)
class CheckResult:
    """A plan's legality and cost. A pairing that names an unknown leg or base is a breach, and is not priced."""

    breaches: pl.DataFrame  # BREACH_SCHEMA
    uncovered: pl.DataFrame  # UNCOVERED_SCHEMA
    pairings: pl.DataFrame  # PAIRING_SCHEMA
    legs: pl.DataFrame  # LEG_SCHEMA
    duties: pl.DataFrame  # DUTY_SCHEMA
    layovers: pl.DataFrame  # LAYOVER_SCHEMA
    base_loads: pl.DataFrame  # BASE_LOAD_SCHEMA
    limits: pl.DataFrame  # LIMIT_SCHEMA; empty unless asked for
    objective: float  # pairings, priced base excess and the zeren balance term; nothing for uncovered legs
    warnings: tuple[str, ...]
    rests_owed: pl.DataFrame = field(default_factory=REST_OWED_SCHEMA.to_frame)  # empty for runs of format 1

    @property
    def is_legal(self) -> bool:
        """Whether no rule is broken. Legs may still be uncovered."""
        return self.breaches.is_empty()

    @property
    def costs(self) -> Mapping[str, float]:
        """Each money line over the whole plan, then their "total"."""
        lines = {line: round(float(self.pairings[line].sum()), 2) for line in MONEY_LINES}
        return {**lines, "total": round(sum(lines.values()), 2)}


def compare_costs(before: CheckResult, after: CheckResult) -> pl.DataFrame:
    """The saving on each money line, their total and the objective, like Chang's Table 3.

    The columns are line, before, after and saving.
    """
    old, new = ({**result.costs, "objective": result.objective} for result in (before, after))
    return pl.DataFrame(
        [(line, old[line], new[line], round(old[line] - new[line], 2)) for line in old],
        schema={"line": pl.String, "before": pl.Float64, "after": pl.Float64, "saving": pl.Float64},
        orient="row",
    )
