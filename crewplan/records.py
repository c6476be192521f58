"""The records that the planning stages hand to each other. Legs are numbered by their row in the timetable."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import polars as pl

DUTY_SCHEMA = pl.Schema({"legs": pl.List(pl.Int32)})
PAIRING_SCHEMA = pl.Schema({"base": pl.String(), "legs": pl.List(pl.Int32), "deadheads": pl.List(pl.Boolean)})
# origin: the step that first made the pairing. share: its primal value in the root LP.
POOL_SCHEMA = pl.Schema({**PAIRING_SCHEMA, "cost": pl.Float64(), "origin": pl.String(), "share": pl.Float64()})
CHOSEN_SCHEMA = pl.Schema({**PAIRING_SCHEMA, "cost": pl.Float64(), "origin": pl.String()})
# price: the dual of the leg's covering row. seat_price: the negated dual of its seat row, or what one more seat saves.
PRICE_SCHEMA = pl.Schema({"leg": pl.Int32, "price": pl.Float64, "seat_price": pl.Float64})
# Generation 0 is the first population. best_cost leaves out any penalty for uncovered legs.
HISTORY_SCHEMA = pl.Schema(
    {"generation": pl.Int64, "seconds": pl.Float64, "best_cost": pl.Float64, "uncovered": pl.Int64, "step": pl.String}
)
UNCOVERED_SCHEMA = pl.Schema({"leg": pl.Int32, "reason": pl.String})
# A row for each leg of each pairing, in flown order.
PLAN_SCHEMA = pl.Schema(
    {"rank": pl.String, "pairing_id": pl.String, "base": pl.String, "leg_id": pl.String, "deadhead": pl.Boolean}
)
# A row for each crew and each leg with a seat limit that any crew deadheads on.
LEDGER_SCHEMA = pl.Schema(
    {
        "fleet": pl.String,
        "rank": pl.String,
        "leg": pl.Int32,
        "quota": pl.Int64,  # seats less operating pilots
        "left_before": pl.Int64,  # after the crews planned earlier
        "reserved": pl.Int64,  # of those, held for crews planned later
        "used": pl.Int64,
    }
)


@dataclass(frozen=True)
class Crew:
    """One rank of one fleet: the unit that is planned by itself."""

    fleet: str
    rank: str

    def __str__(self) -> str:
        return f"{self.fleet} {self.rank}".strip()


@dataclass(frozen=True)
class Stop:
    """When to stop searching: at whichever limit comes first, or when progress stalls."""

    seconds: float | None = None
    iterations: int | None = None


@dataclass(frozen=True)
class Progress:
    """A progress report from a search. `reference` is the root LP's value: an estimate, not a proven bound."""

    crew: Crew
    stage: str
    best_cost: float | None = None
    reference: float | None = None


@dataclass(frozen=True)
class SearchCallbacks:
    """Callbacks to follow and interrupt a search. Once `interrupt` is set, each stage ends as soon as it has a plan."""

    report: Callable[[Progress], None] = lambda progress: None
    interrupt: threading.Event = field(default_factory=threading.Event)
    # Told of each new best plan; the function that it is given builds that plan in PAIRING_SCHEMA.
    checkpoint: Callable[[Callable[[], pl.DataFrame]], None] = lambda build: None


@dataclass(frozen=True)
class Commitments:
    """How firmly to hold to the plan that a run starts from."""

    locked: frozenset[tuple[str, str]] = frozenset()  # rank and id of pairings that must stay, if still legal
    closed_before: int | None = None  # no other pairing reports before this minute
    change_penalty: float | None = 0.0  # what dropping any other pairing must save; None for the default


@dataclass(frozen=True, eq=False)
class CrewJob:
    """One solve of one crew. A crew has several jobs when ranks have to give way to each other."""

    number: int  # 1, 2, 3... through the run
    crew: Crew
    # "plan", "follow" (keep to an earlier rank's plan), "copy" (take it as it is), "probe" (which taken seats would
    # help?), "give way" or "settle".
    purpose: str
    duties_of: Crew  # the first crew that operates the same legs, and so has the same duties
    follows: int | None  # an earlier job whose pool this one starts from
    seats_left: Mapping[int, int]  # by leg, where earlier crews or reservations have cut the quota
    warm_start: pl.DataFrame  # PAIRING_SCHEMA; may be empty
    seed: int
    stop: Stop  # seconds cover pairing generation and optimisation together
    seats_at_need: Mapping[int, int] = field(default_factory=dict)  # more than seats_left, if a leg is otherwise lost
    locked: pl.DataFrame = field(default_factory=PAIRING_SCHEMA.to_frame)  # legal pairings that must stay
    closed_before: int | None = None  # no other pairing reports before this minute
    change_penalty: float | None = 0.0  # what dropping a warm-start pairing must save; None for the default
    # A checkpoint to go on from, in place of warm_start. It is no part of what the job is, and is not stored with it.
    resumed: pl.DataFrame | None = None
    is_proving: bool = True  # false for a part of a job, whose bound would be of no use; not stored either

    @property
    def is_held(self) -> bool:
        """Whether a change penalty holds the job to its warm start, as in a re-plan."""
        return self.change_penalty != 0 and self.warm_start.height > 0

    @property
    def is_search(self) -> bool:
        """Whether the job runs the method, or only repairs its warm start."""
        return self.purpose in ("plan", "follow")


@dataclass(frozen=True, eq=False)
class DutySet:
    """Leg sequences that are a legal duty with some choice of deadheads. A duty's number is its row."""

    duties: pl.DataFrame  # DUTY_SCHEMA
    is_complete: bool  # false when there were too many and duty pricing has to generate the rest


@dataclass(frozen=True, eq=False)
class PairingPool:
    """The columns generated for a job, with the root LP's primal values and duals."""

    pairings: pl.DataFrame  # POOL_SCHEMA
    prices: pl.DataFrame  # PRICE_SCHEMA
    is_complete: bool  # true when these are all the legal pairings
    lp_value: float | None  # an estimate, not a bound
    seconds: float


@dataclass(frozen=True, eq=False)
class CrewPlan:
    """The pairings chosen for a job."""

    pairings: pl.DataFrame  # CHOSEN_SCHEMA
    uncovered: pl.DataFrame  # UNCOVERED_SCHEMA
    history: pl.DataFrame  # HISTORY_SCHEMA
    cost: float  # with base charges, without any penalty for uncovered legs
    lp_value: float | None
    lower_bound: (
        float | None
    )  # like lp_value, for the month's own pairings; holds whatever the other crews do with the seats


@dataclass(frozen=True, eq=False)
class Outcome:
    """Every crew's final plan, before the checker has seen it."""

    jobs: Mapping[Crew, int]  # the job whose plan stands, in planning order
    crews: Mapping[Crew, CrewPlan]
    plan: pl.DataFrame  # PLAN_SCHEMA; pairing ids are unique across fleets and ranks
    ledger: pl.DataFrame  # LEDGER_SCHEMA
    lower_bound: float | None
    bound_note: str  # what the bound covers, or why there is none
    warnings: tuple[str, ...] = ()
