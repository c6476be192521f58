"""Fits settings to a timetable: every code as the timetable spells it, and nothing that contradicts it."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import TypeVar

import polars as pl

from crewplan.checker.flown import list_legs
from crewplan.checker.hook import load_hook
from crewplan.errors import MAX_SHOWN, Fault, InputError
from crewplan.files.field_types import Section
from crewplan.files.toml import KeyPath
from crewplan.rules.model import RuleSet
from crewplan.settings import BaseLimit, Settings
from crewplan.timetable import Timetable, resolve_airport
from crewplan.timetable.airports import look_up

Entry = TypeVar("Entry")
Table = TypeVar("Table", bound=Section)


def fit_settings(settings: Settings, timetable: Timetable) -> Settings:
    """Return the settings in the timetable's own codes, or raise `InputError` with every fault.

    Fitting again changes nothing.
    """
    fitter = _Fitter(settings, timetable)
    bases = fitter.bases()
    fitted = _changed(settings, bases=bases, base_limits=fitter.base_limits(bases), rules=fitter.rules())
    faults = [*fitter.faults, *_hook_faults(settings), *_seat_faults(timetable, settings)]
    if faults := faults or _region_faults(timetable, fitted):
        raise InputError(*faults)
    return fitted


def _changed(table: Table, **changes: object) -> Table:
    return table.model_copy(update=changes)


class _Fitter:
    def __init__(self, settings: Settings, timetable: Timetable) -> None:
        self._settings, self._timetable = settings, timetable
        self.faults: list[Fault] = []

    def bases(self) -> tuple[str, ...]:
        found = {code: resolve_airport(self._timetable, code) for code in self._settings.bases}
        for code in (code for code, airport in found.items() if airport is None):
            remedy = f"{self._near(code)}The busiest airports are {self._busiest()}"
            self._fault(("bases",), f"the base {code!r:.60} is not an airport of the timetable", remedy)
        return tuple(dict.fromkeys(airport or code for code, airport in found.items()))

    def base_limits(self, bases: tuple[str, ...]) -> dict[str, BaseLimit]:
        for code in self._settings.base_limits:
            if (resolve_airport(self._timetable, code) or code) not in bases:
                remedy = f"Add it to bases, or name one of {', '.join(bases)}"
                self._fault(("base_limits", code), f"base_limits names {code!r:.60}, which is not a base", remedy)
        return self._by_airport(self._settings.base_limits, ("base_limits",), must_exist=False)

    def rules(self) -> RuleSet:
        rules = self._settings.rules
        shortest = self._by_airport(rules.connection.min_by_airport, ("rules", "connection", "min_by_airport"))
        banned = self._by_airport(dict.fromkeys(rules.rest.banned_stations), ("rules", "rest", "banned_stations"))
        hotels = self._by_airport(rules.costs.money.hotels, ("rules", "costs", "money", "hotels"))
        return _changed(
            rules,
            crew=_changed(rules.crew, rest_facility_by_fleet=self._by_fleet(rules.crew.rest_facility_by_fleet)),
            connection=_changed(rules.connection, min_by_airport=shortest),
            rest=_changed(rules.rest, banned_stations=tuple(banned)),
            costs=_changed(rules.costs, money=_changed(rules.costs.money, hotels=hotels)),
        )

    def _by_airport(self, entries: Mapping[str, Entry], path: KeyPath, must_exist: bool = True) -> dict[str, Entry]:
        """Key the entries by the timetable's airport codes, and record a fault for unknown or repeated ones.

        A real airport that is not served this month may stay: one rule file lasts for many timetables.
        """
        fitted: dict[str, Entry] = {}
        for code, entry in entries.items():
            airport = resolve_airport(self._timetable, code)
            if airport is None and must_exist and not look_up([code.strip().upper()]):
                problem = f"{path[-1]} names {code!r:.60}, which is no airport"
                self._fault((*path, code), problem, f"{self._near(code)}Correct or remove it")
            elif fitted.setdefault(airport or code, entry) != entry:
                self._fault((*path, code), f"{path[-1]} names {airport} twice", "Keep one of the two")
        return fitted

    def _by_fleet(self, classes: Mapping[str, int]) -> dict[str, int]:
        fleets = self._timetable.legs["fleet"].unique().to_list() if classes else []
        spelt = {fleet.casefold(): fleet for fleet in sorted(fleets)}
        return {name if name in fleets else spelt.get(name.casefold(), name): value for name, value in classes.items()}

    def _near(self, code: str) -> str:
        near = get_close_matches(code.upper(), self._timetable.airports)
        return f"Did you mean {' or '.join(near)}? " if near else ""

    def _busiest(self) -> str:
        departures = self._timetable.legs.group_by("origin").agg(own=(~pl.col("deadhead_only")).sum())
        return ", ".join(departures.sort("own", "origin", descending=[True, False])["origin"].head(5))

    def _fault(self, path: KeyPath, problem: str, remedy: str) -> None:
        self.faults.append(self._settings.fault(path, problem, remedy))


def _hook_faults(settings: Settings) -> tuple[Fault, ...]:
    try:
        if settings.hook:
            load_hook(settings)
    except InputError as error:
        return error.faults
    return ()


def _seat_faults(timetable: Timetable, settings: Settings) -> Iterator[Fault]:
    tight = Timetable(timetable.legs.filter(pl.col("seats") < 4), timetable.airports)
    overfull = [leg for leg in list_legs(tight, settings.rules.crew) if leg.aboard > (leg.seats or 0)]
    for leg in overfull[: MAX_SHOWN + 1]:
        problem = f"leg {leg.leg_id} needs {leg.aboard} pilots but has seats for {leg.seats}"
        remedy = "Count the operating pilots in seats, or give the leg fewer pilots"
        file, row = tight.legs.select("source_file", "source_row").row(leg.number)
        yield Fault(problem, remedy, file, row, "seats")


def _region_faults(timetable: Timetable, settings: Settings) -> list[Fault]:
    regions, path = settings.cluster.regions, ("cluster", "regions")
    faults = []
    if regions != "none" and any(
        limit.model_dump(exclude={"crew"}, exclude_defaults=True) for limit in settings.base_limits.values()
    ):
        problem = "regions cannot be planned apart when they share the limits of base_limits"
        faults.append(settings.fault(path, problem, "Remove one of the two; islands work with base limits"))
    if settings.cluster.windows > 1 and (regions != "none" or settings.cluster.islands > 1):
        problem = "a search cannot be divided into windows as well as into regions or islands"
        faults.append(settings.fault(("cluster", "windows"), problem, "Keep one of them"))
    homes: dict[str, str] = {}
    for name, codes in regions.items() if isinstance(regions, dict) else ():
        for code in codes:
            airport = resolve_airport(timetable, code)
            if airport is None and not look_up([code.upper()]):
                problem = f"the region {name!r:.60} names {code!r:.60}, which is no airport"
                faults.append(settings.fault((*path, name), problem, "Correct or remove it"))
            elif (first := homes.setdefault(airport or code, name)) != name:
                problem = f"{airport or code} is in the regions {first!r:.60} and {name!r:.60}"
                faults.append(settings.fault((*path, name), problem, "Keep it in one; bases need be in none"))
    return faults
