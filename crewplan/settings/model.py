"""Everything that a run is told, apart from the timetable."""

from datetime import date
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, PrivateAttr, field_validator

from crewplan.airport.gates.settings import GateSettings
from crewplan.airport.runways.settings import RunwaySettings
from crewplan.errors import Fault, InputError
from crewplan.files.field_types import Amount, Count, Section
from crewplan.files.toml import KeyPath, Places
from crewplan.rules.loading import load_rules
from crewplan.rules.model import RuleSet
from crewplan.settings.cluster import ClusterOptions
from crewplan.timetable.fleets import type_key
from crewplan.timetable.options import ReadOptions
from crewplan.timetable.parse.dates import month_days
from crewplan.timetable.parse.zones import find_clock

Method = Literal["hybrid", "kornilakis", "zeren", "chang", "exact"]


class BaseLimit(Section):
    """What one base can take. Each limit applies to every fleet and rank by itself."""

    crew: Count | None = None
    """Pilots who live there. The `zeren` objective balances work between bases by these numbers."""
    max_block_hours: Amount | None = None
    """Most block hours for its pairings."""
    max_share: float | None = Field(default=None, ge=0, le=1)
    """The same, as a share of the block hours that the fleet and rank have to fly."""
    crews_per_day: Count | None = None
    """Most pairings under way on any calendar day of the base's clock."""
    crews_by_date: dict[str, Count] = Field(default_factory=dict)
    """The same for a date written YYYY-MM-DD, in place of `crews_per_day`."""
    excess_hour_price: Amount | None = None
    """Cost of each block hour over the limit. When absent the limit is hard."""
    excess_crew_price: Amount | None = None
    """Cost of each crew over a day's limit. When absent the limit is hard."""

    @field_validator("crews_by_date")
    @classmethod
    def _has_real_dates(cls, limits: dict[str, int]) -> dict[str, int]:
        try:
            return {date.fromisoformat(day.strip()).isoformat(): crews for day, crews in limits.items()}
        except ValueError:
            raise ValueError("write each date as YYYY-MM-DD, such as 2026-03-02") from None


class SearchOptions(Section):
    """How hard to search. The defaults suit most months."""

    iterations: Count | None = None
    """Stop each rank's GA after this many generations. With a seed and no time limit, a run then repeats exactly."""
    threads: int | None = Field(default=None, ge=1, le=256)
    """Threads to use; by default one for each core."""
    max_duties: int = Field(default=1_500_000, ge=100, le=20_000_000)
    """Most duties to list for a rank. A network with more gets a short list, and others are generated as needed."""
    split_penalty: Amount | None = None
    """What a rank must save to leave a pairing of the rank before it. By default a third of a leg's avoidable cost."""
    target_gap: float = Field(default=0.0005, ge=0, le=1)
    """Stop `hybrid` once a plan is within this share of the relaxation's value."""
    crossover: bool = True
    """Use `hybrid`'s crossover."""
    mutation: bool = True
    """Use `hybrid`'s mutation."""
    perturbation: Literal["none", "single", "multiple"] = "single"
    """The `zeren` method's perturbation operator: off, one pairing at a time, or pairs and triples as well."""
    replacement: Literal["elitist", "generational", "steady_state"] = "elitist"
    """The `zeren` method's replacement scheme."""


class Settings(Section):
    """A run's settings, as in `crewplan.toml`."""

    rules: RuleSet
    """The rule set and its costs."""
    bases: tuple[str, ...] = Field(min_length=1)
    """Airports where pairings start and end."""
    base_limits: dict[str, BaseLimit] = Field(default_factory=dict)
    """Limits by base."""
    fleet_groups: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """Aircraft types that the same pilots fly, such as `{ A320 = ["319", "320", "321"] }`. Each group is one fleet."""
    hook: str | None = None
    """A Python function, `module:function` or `file.py:function`, that rejects or prices a pairing."""
    times: str | None = None
    """The clock of times that carry no offset: `utc`, `local` at each airport, or a zone such as `Asia/Taipei`."""
    month: str | None = None
    """The month to plan, as YYYY-MM."""
    look_ahead_days: int | None = Field(default=None, ge=0, le=40)
    """Days after `month` whose legs its pairings may run on into. By default the longest pairing."""
    timetable: ReadOptions = ReadOptions()
    method: Method = "hybrid"
    """The optimiser."""
    time_limit: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    """Seconds for the whole run. Without it the search stops when progress stalls."""
    seed: int = Field(default=0, ge=0, lt=2**63)
    """Seed of every random choice."""
    change_penalty: Amount | None = None
    """What `replan` must save to drop a pairing that is still legal. By default a third of a leg's avoidable cost."""
    search: SearchOptions = SearchOptions()
    cluster: ClusterOptions = ClusterOptions()
    gates: GateSettings = GateSettings()
    runways: RunwaySettings = RunwaySettings()
    warehouse: str | None = None
    """The DuckDB file."""
    out: str | None = None
    """The folder for plan.csv and summary.json."""

    _places: Places = PrivateAttr(default_factory=Places)

    @field_validator("rules", mode="before")
    @classmethod
    def _load_rules(cls, rules: Any) -> Any:
        is_reference = isinstance(rules, str | Path) or (isinstance(rules, dict) and "extends" in rules)
        return load_rules(rules) if is_reference else rules

    @field_validator("bases", mode="before")
    @classmethod
    def _split_bases(cls, bases: Any) -> Any:
        if isinstance(bases, str):
            bases = [bases]
        if isinstance(bases, list | tuple) and all(isinstance(base, str) for base in bases):
            return tuple(dict.fromkeys(code for base in bases for part in base.split(",") if (code := part.strip())))
        return bases

    @field_validator("fleet_groups", mode="before")
    @classmethod
    def _types_as_text(cls, groups: Any) -> Any:
        if not isinstance(groups, dict):
            return groups
        return {
            name: [str(kind) if type(kind) is int else kind for kind in types] if isinstance(types, list) else types
            for name, types in groups.items()
        }

    @field_validator("fleet_groups")
    @classmethod
    def _one_group_for_a_type(cls, groups: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        owners: dict[str, str] = {}
        for name, types in groups.items():
            if not name.strip() or not name.isprintable():
                raise ValueError('give each group a name, as in { A320 = ["319", "320"] }')
            for kind in (name, *types):
                if (owner := owners.setdefault(type_key(kind), name)) != name:
                    raise ValueError(f"keep {kind!r:.60} in one group; it is in both {owner!r:.60} and {name!r:.60}")
        return groups

    @field_validator("times")
    @classmethod
    def _is_a_clock(cls, times: str | None) -> str | None:
        clock = None if times is None else find_clock(times)
        if times is not None and clock is None:
            raise ValueError("write 'utc', 'local', or a time zone such as 'America/Sao_Paulo'")
        return clock

    @field_validator("month")
    @classmethod
    def _is_a_month(cls, month: str | None) -> str | None:
        try:
            if month is not None:
                month_days(month)
        except InputError:
            raise ValueError("write it as YYYY-MM, such as 2026-03") from None
        return month

    def written_at(self, places: Places) -> Self:
        """A copy that remembers each setting's file and line."""
        copy = self.model_copy()
        copy._places = places
        return copy

    def fault(self, path: KeyPath, problem: str, remedy: str) -> Fault:
        """A fault in one of these settings, with its file and line if it came from a file."""
        return self._places.fault(path, problem, remedy)
