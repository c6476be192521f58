"""Take over an earlier plan of the same month, and the pairings that last month left unfinished."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches

import polars as pl

from crewplan.checker.plan import check
from crewplan.checker.result import CheckResult
from crewplan.errors import Fault, InputError
from crewplan.files.faults import count, quoted, some
from crewplan.replan.records import CARRIED, FREE, LOCKED, Earlier, Inheritance
from crewplan.replan.vetting import Candidate, vet
from crewplan.settings import Settings
from crewplan.timetable import Timetable
from crewplan.timetable.matching import match_legs
from crewplan.timetable.parse.times import DAY

# Monthly files may use the same ids again, so across months an id means the same leg only at about the same time.
MAX_SHIFT_ACROSS_MONTHS = DAY // 2 - 1  # minutes
_PROBLEM = ("rules", "bases", "base_limits", "hook", "change_penalty")
_SOURCE = ("source_file", "source_row")


def inherit(
    timetable: Timetable,
    settings: Settings,
    *,
    previous: Earlier | None = None,
    last_month: Earlier | None = None,
    locks: Collection[str] = (),
    freeze_until: int | None = None,
) -> tuple[Timetable, Inheritance]:
    """The timetable with the carried pairings' earlier legs, and what the search must hold to.

    `previous` is the plan to change. Its own carry-in stands unless `last_month` is given.
    """
    candidates: list[Candidate] = []
    if previous is not None:
        refuse_unknown_ids(locks, previous.checked)
        if last_month is None:
            timetable = _with_legs(timetable, previous.timetable, previous.timetable.earlier)[0]
        matches = match_legs(previous.timetable.legs, timetable.legs)
        candidates = [
            one._replace(hold=LOCKED) if one.hold == FREE and one.pairing_id in locks else one
            for one in _candidates(previous.checked, matches)
            if one.hold != CARRIED or last_month is None
        ]
        flown = ((matches[leg_id], rank) for leg_id, rank in previous.timetable.flown if leg_id in matches)
        timetable = replace(timetable, flown=_still_past(flown, timetable, freeze_until))
    if last_month is not None:
        timetable, carried = _carry_in(timetable, last_month, {one.pairing_id for one in candidates})
        candidates += carried
    vetted = vet(candidates, timetable, settings, freeze_until)
    timetable = _without_unused(replace(timetable, flown=timetable.flown | vetted.flown), vetted.legs)
    standing = tuple(sorted(set(locks) & set(vetted.legs["pairing_id"])))
    inherited = Inheritance(vetted.legs, vetted.broken, standing, freeze_until)
    is_unchanged = previous is not None and _is_unchanged(previous, timetable, settings, inherited)
    return timetable, replace(inherited, is_unchanged=is_unchanged)


def overhang(run: Earlier) -> pl.DataFrame:
    """The rows of the pairings that run on past the month's end."""
    return run.checked.legs.filter(pl.col("leg_id").is_in(list(run.timetable.later)).any().over("rank", "pairing_id"))


def refuse_unknown_ids(pairing_ids: Collection[str], checked: CheckResult, plan: str = "that run") -> None:
    """Raise `InputError` for each id that is not a pairing of the plan."""
    known = set(checked.legs["pairing_id"])
    faults = []
    for name in sorted(set(pairing_ids) - known):
        near = "".join(f"Did you mean {match}? " for match in get_close_matches(name.upper(), known, n=1))
        faults.append(Fault(f"{plan} has no pairing {quoted(name)}", f"{near}Give a pairing_id of its plan.csv"))
    if faults:
        raise InputError(*faults)


def _candidates(checked: CheckResult, matches: Mapping[str, str]) -> Iterator[Candidate]:
    listed = checked.legs.group_by("rank", "pairing_id").agg("leg_id", "deadhead")
    for row in checked.pairings.join(listed, on=["rank", "pairing_id"], maintain_order="left").to_dicts():
        steps = zip(row["leg_id"], row["deadhead"], strict=True)
        yield Candidate(
            **{name: row[name] for name in ("rank", "pairing_id", "base", "fleet", "report")},
            hold=CARRIED if row["carried"] else FREE,
            steps=tuple((matches[leg_id], deadhead) for leg_id, deadhead in steps if leg_id in matches),
            cancelled=tuple(leg_id for leg_id in row["leg_id"] if leg_id not in matches),
        )


def _carry_in(timetable: Timetable, run: Earlier, taken_ids: Collection[str]) -> tuple[Timetable, list[Candidate]]:
    rows, old = overhang(run), run.timetable
    _refuse_legs_of_both_months(old, timetable)
    matches = match_legs(
        old.legs.filter(pl.col("leg_id").is_in(list(old.later))), timetable.legs, MAX_SHIFT_ACROSS_MONTHS
    )
    timetable, names = _with_legs(timetable, old, set(rows["leg_id"]) - old.later)
    carried = [
        one._replace(hold=CARRIED, pairing_id=_free_name(one.pairing_id, taken_ids))
        for one in _candidates(replace(run.checked, legs=rows), matches | names)
    ]
    return timetable, carried


def _refuse_legs_of_both_months(old: Timetable, new: Timetable) -> None:
    """Raise `InputError` if last month's plan covers a leg of this month, as when one is retimed across midnight.

    Legs with no flight number are too alike to match by time here.
    """
    matches = match_legs(old.legs.filter(old.is_planned), new.legs, MAX_SHIFT_ACROSS_MONTHS)
    named = set(new.legs.drop_nulls("flight")["leg_id"])
    if twice := [was for was, now in matches.items() if was == now or now in named]:
        problem = f"last month's plan already covers {count(len(twice), 'leg')} of this month: {some(twice)}"
        raise InputError(Fault(problem, "Re-plan last month on the new timetable, and carry in from that run"))


def _with_legs(timetable: Timetable, source: Timetable, leg_ids: Collection[str]) -> tuple[Timetable, dict[str, str]]:
    """The timetable with some of last month's legs, and the id that each has in it."""
    taken = set(timetable.legs["leg_id"])
    names = {leg_id: _free_name(leg_id, taken) for leg_id in leg_ids}
    if not names:
        return timetable, names
    added = source.legs.filter(pl.col("leg_id").is_in(list(names))).with_columns(pl.col("leg_id").replace(names))
    airports = {code: source.airports[code] for code in sorted({*added["origin"], *added["destination"]})}
    legs = pl.concat([added, timetable.legs]).sort("departure", "arrival", "leg_id")
    joined = replace(
        timetable, legs=legs, airports={**airports, **timetable.airports}, earlier=frozenset(names.values())
    )
    return joined, names


def _without_unused(timetable: Timetable, held: pl.DataFrame) -> Timetable:
    """Drop last month's legs that no held pairing flies, or they would count towards this month's base limits."""
    unused = timetable.earlier - set(held["leg_id"])
    return replace(
        timetable,
        legs=timetable.legs.filter(~pl.col("leg_id").is_in(list(unused))),
        earlier=timetable.earlier - unused,
        flown=frozenset(seat for seat in timetable.flown if seat[0] not in unused),
    )


def _free_name(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "-carried"
    return name


def _still_past(
    flown: Iterator[tuple[str, str]], timetable: Timetable, freeze_until: int | None
) -> frozenset[tuple[str, str]]:
    past = set() if freeze_until is None else set(timetable.legs.filter(pl.col("departure") < freeze_until)["leg_id"])
    return frozenset(seat for seat in flown if seat[0] in past)


def _is_unchanged(previous: Earlier, timetable: Timetable, settings: Settings, inherited: Inheritance) -> bool:
    old, columns = previous.timetable, ["rank", "pairing_id", "base", "leg_id", "deadhead"]
    is_same = (
        old.legs.drop(_SOURCE).equals(timetable.legs.drop(_SOURCE))
        and (old.airports, old.later, old.flown) == (timetable.airports, timetable.later, timetable.flown)
        and all(getattr(previous.settings, name) == getattr(settings, name) for name in _PROBLEM)
        and inherited.broken.is_empty()
        and set(previous.checked.legs.select(columns).rows()) == set(inherited.legs.select(columns).rows())
    )
    if not is_same or settings.hook is None:
        return is_same
    # The hook's code may have been edited.
    return check(previous.checked.legs, timetable, settings).objective == previous.checked.objective
