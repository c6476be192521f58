"""A rule set: limits and look-up tables, as data. The kernels and the checker each implement what is written here.

Times are whole minutes, and a value equal to its limit is legal. An absent limit does not apply. Block is the
scheduled time of operated legs. A duty runs from report (first departure less briefing) to release (last arrival
plus debriefing), and a rest from release to the next report. A zone difference is the difference between two
airports' UTC offsets at one instant, the short way round, so at most 12 hours.
"""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from crewplan.files.field_types import Amount, Clock, Count, Minutes, Section
from crewplan.rules.cost_model import Costs

_MAX_LIKELY_HOURS = 56  # a rest of this many minutes or fewer is too short to be real, so hours were meant


def _not_hours(minutes: int) -> int:
    if 0 < minutes <= _MAX_LIKELY_HOURS:
        raise ValueError(f'this is a rest of {minutes} minutes; for hours write "{minutes}:00"')
    return minutes


# A rest written in hours by mistake would allow illegal pairings without a word.
RestMinutes = Annotated[Minutes, AfterValidator(_not_hours)]


class CrewRules(Section):
    """Who a leg needs when the timetable does not say."""

    pilots: int = Field(default=2, ge=1, le=4)
    """Pilots on a leg that has no `pilots` value."""
    three_pilots_over: Minutes | None = None
    """Such a leg needs at least three pilots when it is longer than this."""
    four_pilots_over: Minutes | None = None
    """Such a leg needs four pilots when it is longer than this."""
    deadhead_seats: Count | None = None
    """Seats for deadheading crew, all ranks together, on a leg that has no `seats` value."""
    rest_facility: int | None = Field(default=None, ge=1, le=3)
    """Class of in-flight rest facility. Without one, extra pilots do not lengthen a duty."""
    rest_facility_by_fleet: dict[str, Annotated[int, Field(ge=0, le=3)]] = Field(default_factory=dict)
    """The class for a named fleet, in place of `rest_facility`; 0 for none. A duty's first operated leg decides."""


class ConnectionRules(Section):
    """Gaps between one leg's arrival and the next one's departure."""

    rest_from: Minutes = 570
    """A gap of this length or more ends the duty and is judged as a rest. A shorter one is a connection."""
    min: Minutes = 30
    """Shortest connection."""
    min_by_airport: dict[str, Minutes] = Field(default_factory=dict)
    """Shortest connection at a named airport, in place of `min`."""
    min_same_aircraft: Minutes | None = None
    """Shortest connection when both legs have the same `tail`, where that is shorter."""
    max: Minutes | None = None
    """Longest connection."""

    @model_validator(mode="after")
    def _leaves_room_to_connect(self) -> Self:
        if self.max is not None and self.max < self.min:
            raise ValueError(f"raise max ({self.max} minutes) to at least min ({self.min})")
        return self


class DutyRules(Section):
    """Flat limits on one duty."""

    briefing: Minutes = 0
    """Report this long before the first departure."""
    briefing_at_base: Minutes | None = None
    """In place of `briefing` when the duty starts at any of the crew bases."""
    debriefing: Minutes = 0
    """Release this long after the last arrival."""
    max_legs: int = Field(default=8, ge=1, le=12)
    """Most legs, deadheads included."""
    max_minutes: Minutes = 1440
    """Longest duty, report to release."""
    max_block: Minutes | None = None
    """Most block."""
    max_work: Minutes | None = None
    """Most work: block plus half of deadhead time."""


class Band(Section):
    """A table row. It holds from `start` until the next row's start, round the clock."""

    start: Clock
    """First report time of the row, on the crew's body clock."""
    limits: tuple[Minutes, ...] = Field(min_length=1, max_length=12)
    """The limit for 1, 2, 3... operated legs. The last value holds for any more."""


def _in_clock_order(rows: tuple[Band, ...]) -> tuple[Band, ...]:
    if len({row.start for row in rows}) < len(rows):
        raise ValueError("give each row its own start")
    return tuple(sorted(rows, key=lambda row: row.start))


Table = Annotated[tuple[Band, ...], AfterValidator(_in_clock_order)]


class Augmented(Section):
    """Limits for one crew size and rest facility, in place of `table`, `unknown_limits` and `block_table`."""

    pilots: int = Field(ge=3, le=4)
    """Fewest pilots on any operated leg of the duty."""
    rest_facility: int = Field(ge=1, le=3)
    """Class of rest facility."""
    table: Table = Field(min_length=1)
    """Longest FDP."""
    max_block: Minutes | None = None
    """Most block."""


class ExtendedRange(Section):
    """A duty is extended range when it operates a long leg or ends many zones from where it began."""

    leg_over: Minutes
    """An operated leg longer than this makes it so."""
    zones_over: Minutes
    """So does a zone difference greater than this, at release, provided that the duty operates a leg."""
    limits: tuple[Minutes, Minutes, Minutes]
    """Longest FDP with up to two, three and four pilots, in place of every other FDP limit."""
    rest: RestMinutes = 0
    """Shortest rest afterwards."""
    local_nights: Count = 0
    """Local nights that this rest holds. A local night is 8 hours inside 22:00 to 08:00 where the crew rests."""


class FdpRules(Section):
    """The flight duty period (FDP). It starts at report; a duty of deadheads alone has none."""

    ends: Literal["last_operated_arrival", "release"] = "last_operated_arrival"
    """Where the FDP ends."""
    table: Table = ()
    """Longest FDP, by report time and operated legs."""
    block_table: Table = ()
    """Most block in a duty, by report time."""
    max_sectors: Count | None = None
    """Most operated legs."""
    unacclimated_reduction: Minutes = 0
    """Taken off `table` and the augmented tables when the crew is not acclimated."""
    unknown_limits: tuple[Minutes, ...] = Field(default=(), max_length=12)
    """Longest FDP by operated legs when the crew is not acclimated, in place of `table`. More legs are illegal."""
    augmented: tuple[Augmented, ...] = ()
    """Limits for a duty that is augmented: it has a row here and meets the next two conditions."""
    augmented_max_legs: Count = 3
    """An augmented duty has at most this many legs up to its last operated one, deadheads included."""
    augmented_min_leg: Minutes = 0
    """It has an operated leg with this many minutes in the second half of its FDP (not rounded), to rest in."""
    long_sector_over: Minutes | None = None
    """An augmented duty of at most two operated legs, one of them longer than this, earns `long_sector_bonus`."""
    long_sector_bonus: Minutes = 0
    """Added to its FDP limit."""
    extended_range: ExtendedRange | None = None
    """Limits for long-haul duties that go by crew size alone: the fewest pilots on any operated leg."""

    @model_validator(mode="after")
    def _has_one_row_a_crew(self) -> Self:
        if len({(row.pilots, row.rest_facility) for row in self.augmented}) < len(self.augmented):
            raise ValueError("give `augmented` one entry for each number of pilots and class of rest facility")
        return self


class Step(Section):
    """A row of a rest table."""

    over: Minutes
    """The row applies when the duty's figure is greater than this."""
    rest: RestMinutes
    """Shortest rest."""


class LongFlight(Section):
    """A long rest that is owed before the crew gets home."""

    block_over: Minutes
    """A duty with more block than this, other than the pairing's last, is owed the rest."""
    rest: RestMinutes
    """Its length. It may come at once or later in the pairing."""


class RestRules(Section):
    """A rest is as long as the longest of all that apply. Each looks at the duty just before it."""

    min: RestMinutes = 0
    """Shortest rest."""
    at_base: RestMinutes | None = None
    """Shortest rest at the pairing's own base. When absent a pairing never rests there."""
    at_base_zones: Minutes | None = None
    """Nor does it rest there after a duty whose zone difference, as in `by_zones`, is greater than this."""
    max: Minutes | None = None
    """Longest rest."""
    duty_plus: Minutes | None = None
    """The rest is at least the duty's length plus this."""
    by_block: tuple[Step, ...] = Field(default=(), max_length=8)
    """Rest by the duty's block."""
    by_duty: tuple[Step, ...] = Field(default=(), max_length=8)
    """Rest by the duty's length."""
    by_zones: tuple[Step, ...] = Field(default=(), max_length=8)
    """Rest by the zone difference, at release, between the duty's first and last airports."""
    after_augmented: RestMinutes | None = None
    """Rest after an augmented duty."""
    after_long_deadhead: bool = False
    """When a duty ends with a deadhead, and report to last arrival is longer than the shortest limit in `fdp.table`
    for its operated legs (at least one) at its report time, reduced if not acclimated, the rest is that long too."""
    long_flight: LongFlight | None = None
    """A long rest owed after a long flight."""
    banned_stations: tuple[str, ...] = ()
    """Airports where no crew rests."""


class WeeklyRest(Section):
    """A long rest that must recur. The crew is taken to have had one just before the pairing's first report."""

    minutes: RestMinutes
    """Its length."""
    local_nights: Count = 0
    """Local nights that it holds."""
    max_between: Minutes
    """Longest time from the end of the last one."""
    measured_to: Literal["release", "fdp_start"] = "release"
    """Whether that time runs to each duty's release or to each FDP's start."""
    only_pairings_over: Minutes = 0
    """The rule binds only a pairing longer than this, report to release."""


class RollingLimit(Section):
    """A limit on any stretch of time inside one pairing. Periods that straddle its edge count in part."""

    quantity: Literal["block", "fdp", "duty"]
    """What is added up."""
    limit: Minutes
    """The most allowed."""
    window: Minutes
    """Length of the stretch."""


class NightRules(Section):
    """Night duties in a row. A duty of deadheads alone neither adds to a run nor ends it."""

    start: Clock
    """A night duty has a minute or more in the period from this time, on the body clock's UTC offset at report."""
    end: Clock
    """The first minute after the period."""
    measured_on: Literal["fdp", "duty"] = "fdp"
    """Which of the two must overlap it."""
    max_in_row: Count | None = None
    """Most night duties in a row."""
    max_sectors_in_row: Count | None = None
    """Most operated legs in each of two night duties in a row."""

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if self.start == self.end:
            raise ValueError("give start and end different times")
        return self


class Acclimation(Section):
    """Whose local time is the crew's body clock. It starts as the base's, and is settled at each report.

    `local`: always the reporting airport's.

    `theater`: kept while the reporting airport is within `theater_degrees` of longitude of the clock's airport.
    Farther away the crew is not acclimated, until it has just had `theater_rest` or has been `theater_stay` in the
    new theater; then the reporting airport becomes the clock. The stay counts from the release that began it, and
    starts again at a report more than `theater_degrees` from the airport where it began. Where an airport has no
    longitude, each hour of zone difference at the report counts as 15 degrees.

    `zones`: the reporting airport becomes the clock when its zone difference from the clock's airport, at report, is
    at most `band`. Otherwise count from the last report at which the clock was so set: before `unknown_from` the old
    clock holds; from the time in `adapted_after` the reporting airport becomes the clock; between them the crew is
    not acclimated, and the old clock is used where one is needed.
    """

    scheme: Literal["local", "theater", "zones"] = "local"
    """Which of the three."""
    theater_degrees: Amount = 60
    """Width of a theater."""
    theater_stay: Minutes = 72 * 60
    """Time in a new theater that acclimates."""
    theater_rest: Minutes = 36 * 60
    """Rest in a new theater that acclimates."""
    band: Minutes = 120
    """Zone difference that the body clock follows at once."""
    unknown_from: Minutes = 48 * 60
    """How long the old clock holds."""
    adapted_after: tuple[Step, ...] = Field(default=(), max_length=8)
    """Time to adapt (`rest`) by zone difference (`over`): the longest that applies, and at least `unknown_from`."""


class PairingRules(Section):
    """Limits on a whole pairing, which starts and ends at its base."""

    max_duties: int = Field(default=6, ge=1, le=20)
    """Most duties."""
    max_days: int | None = Field(default=None, ge=1, le=40)
    """Most calendar days touched from first report to last release, on the base's clock."""
    max_minutes: Minutes | None = None
    """Longest time from first report to last release."""


class DeadheadRules(Section):
    """Deadheads in a row, counted across rests."""

    max_in_row: Count | None = None
    """Most between two operated legs."""
    max_in_row_at_ends: Count | None = None
    """Most before a pairing's first operated leg, and most after its last, or in all if it has none."""


class Buffers(Section):
    """The airline's margins inside the legal limits. They do not change what counts as augmented or extended range."""

    duty: Minutes = 0
    """Taken off `duty.max_minutes` and every FDP limit."""
    block: Minutes = 0
    """Taken off every limit on one duty's block or work."""
    rest: Minutes = 0
    """Added to each rest's shortest length. Weekly and long-flight rests are not changed."""
    connection: Minutes = 0
    """Added to every shortest connection."""


class RuleSet(Section):
    """Everything that decides whether a pairing is legal and what it costs."""

    name: str = "custom"
    """Shown in reports."""
    description: str = ""
    """Where the figures come from."""
    warn_of: tuple[Literal["augmented", "time_zones", "band_edges"], ...] = ()
    """The checker warns of pairings with an augmented duty, with 4 hours or more of zone difference from the base,
    or with a zone difference exactly on an edge of `acclimation.adapted_after`."""
    crew: CrewRules = CrewRules()
    connection: ConnectionRules = ConnectionRules()
    duty: DutyRules = DutyRules()
    fdp: FdpRules = FdpRules()
    rest: RestRules = RestRules()
    weekly_rest: WeeklyRest | None = None
    rolling: tuple[RollingLimit, ...] = Field(default=(), max_length=8)
    nights: NightRules | None = None
    acclimation: Acclimation = Acclimation()
    pairing: PairingRules = PairingRules()
    deadhead: DeadheadRules = DeadheadRules()
    buffers: Buffers = Buffers()
    costs: Costs = Costs()
