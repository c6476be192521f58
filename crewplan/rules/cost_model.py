"""Rates and weights: what a pairing costs under each objective.

Time away runs from a pairing's first report to its last release, and its days are the calendar days that this
touches on the base's clock. A release at 00:00 touches the new day.
"""

from typing import Any, Literal

from pydantic import Field, ValidationInfo, field_validator, model_validator

from crewplan.files.field_types import Amount, Clock, Count, Minutes, Section

RANKS = ("CA", "FO", "RC", "RFO")
Objective = Literal["money", "credit", "chang", "zeren"]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


class RankRates(Section):
    """A rate for each rank. One number in place of the table is the rate of all four."""

    CA: Amount = 0
    """Captain."""
    FO: Amount = 0
    """First officer."""
    RC: Amount = 0
    """Relief captain."""
    RFO: Amount = 0
    """Relief first officer."""

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, value: Any) -> Any:
        return dict.fromkeys(RANKS, value) if _is_number(value) else value


class Hotel(Section):
    """Each rest away from the pairing's base pays for the local midnights between release and report, plus one night
    when release is before check-in time, and for one night at least. One number in place of the table is the rate."""

    rate: Amount = 0
    """Price of a night."""
    check_in: Clock = 14 * 60
    """Local time from which a room is ready."""

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, value: Any) -> Any:
        return {"rate": value} if _is_number(value) else value


class Money(Section):
    """Chang's six cost lines (equations 7 to 12), and duty time. A rate of zero drops a line."""

    per_diem_per_hour: Amount = 0
    """For each hour away."""
    hotel: Hotel = Hotel()
    """The hotel at any station not named in `hotels`."""
    hotels: dict[str, Hotel] = Field(default_factory=dict)
    """Hotels by airport. What an entry leaves out is taken from `hotel`."""
    deadhead_ticket: Amount = 0
    """For each deadhead."""
    pay_per_hour: RankRates = RankRates()
    """For each hour of block, and half of each hour deadheading."""
    flight_per_hour: RankRates = RankRates()
    """For each hour of block."""
    man_day: RankRates = RankRates()
    """For each day."""
    duty_per_hour: RankRates = RankRates()
    """For each hour from report to release."""

    @field_validator("hotels")
    @classmethod
    def _fill_in_hotels(cls, hotels: dict[str, Hotel], info: ValidationInfo) -> dict[str, Hotel]:
        usual = info.data.get("hotel", Hotel())
        return {code: usual.model_copy(update=hotel.model_dump(exclude_unset=True)) for code, hotel in hotels.items()}


def with_rate_tables(money: dict[str, Any]) -> dict[str, Any]:
    """Write out each number that stands for a table of rates, so that it merges with other files key by key."""
    tables = {name: dict.fromkeys(RANKS, value) for name, value in money.items() if _is_number(value)}
    tables = {name: table for name, table in tables.items() if isinstance(getattr(Money(), name, None), RankRates)}
    if _is_number(money.get("hotel")):
        tables["hotel"] = {"rate": money["hotel"]}
    return money | tables


class Shortfall(Section):
    """A charge for each minute by which a gap, arrival to departure, falls short."""

    under: Minutes = 0
    """Gaps of this length or more are free."""
    per_minute: Amount = 0
    """The charge."""


class Credit(Section):
    """Pay in minutes: the larger of a share of time away and the duties' work, each duty raised to a guarantee."""

    duty_guarantee: Minutes = 0
    """Least credit for a duty. Its work is block plus half of deadhead time."""
    away_share: Amount = 0
    """Least credit for each minute away."""
    deadhead: Amount = 0
    """For each deadhead."""
    deadhead_per_minute: Amount = 0
    """For each minute deadheading."""
    short_connection: Shortfall = Shortfall()
    """For a short connection."""
    short_rest: Shortfall = Shortfall()
    """For a short gap between duties."""


class ChangWeights(Section):
    """The five terms of Chang's equation 3."""

    deadhead: Amount = 0
    """For each deadhead."""
    deadhead_hour: Amount = 0
    """For each hour deadheading."""
    away_hour: Amount = 0
    """For each hour away."""
    man_day: Amount = 0
    """For each day."""
    long_pairing: Amount = 0
    """Once, for a pairing of more than `long_pairing_days` days."""
    long_pairing_days: Count = 7
    """Days beyond which a pairing is long."""


class ZerenWeights(Section):
    """Zeren and Özkol's equation 3, in minutes: time away, deadheads, and balance between the bases that have
    `crew` numbers in `base_limits`. The balance term is taken for each fleet and rank: each such base adds its
    minutes away times the difference between its share of those bases' minutes away and its share of their crew."""

    deadhead_penalty: Amount = 3
    """For each minute deadheading."""


class Penalties(Section):
    """The airline's own charges, added to any objective."""

    aircraft_change: Amount = 0
    """For each connection between two legs whose tails are given and differ."""
    tight_connection: Shortfall = Shortfall()
    """For a tight connection, unless both legs have the same `tail`."""


class Costs(Section):
    """The objective to minimise, and the rates of each."""

    objective: Objective = "money"
    """Which cost the plan minimises. The money lines are reported whichever it is."""
    money: Money = Money()
    credit: Credit = Credit()
    chang: ChangWeights = ChangWeights()
    zeren: ZerenWeights = ZerenWeights()
    penalties: Penalties = Penalties()
