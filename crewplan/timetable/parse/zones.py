"""UTC offsets for whole columns of times. They come from `zoneinfo`, so that they agree with the rule checker's."""

from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

import polars as pl

from crewplan.timetable.parse.times import DAY

_EPOCH = datetime(1970, 1, 1)
_MINUTE = timedelta(minutes=1)


def find_zone(text: str) -> str | None:
    """The zone of a name such as Asia/Taipei, in any case, or of hours such as UTC+8."""
    name = text.strip().replace(" ", "_")
    if match := _zone_names().get(name.casefold()):
        return match
    hours = name.upper().removeprefix("UTC").removeprefix("GMT").removesuffix(":00")
    if hours[:1] in ("+", "-") and hours[1:].isdecimal() and len(hours) <= 3 and -12 <= int(hours) <= 14:
        return ZoneInfo(f"Etc/GMT{-int(hours):+d}").key  # these names carry the opposite sign
    return None


def find_clock(text: str) -> str | None:
    """What `--times` names: utc, local or a zone."""
    plain = text.strip().lower()
    return plain if plain in ("utc", "local") else find_zone(text)


@cache
def _zone_names() -> dict[str, str]:
    return {name.casefold(): name for name in files("tzdata").joinpath("zones").read_text("utf-8").split()}


def offsets_at_local(zones: pl.Series, minutes: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Minutes ahead of UTC at each local time, before a clock change and after. They differ if it skips or repeats."""
    before, after = _offsets(zones, minutes, _offsets_at_local)
    return before, after


def offsets_at_utc(zones: pl.Series, minutes: pl.Series) -> pl.Series:
    """Minutes ahead of UTC at each moment."""
    return _offsets(zones, minutes, _offsets_at_utc).to_series()


def _offsets_at_local(zone: ZoneInfo, minute: int) -> tuple[int, int]:
    moment = _EPOCH + minute * _MINUTE
    return _minutes(zone.utcoffset(moment)), _minutes(zone.utcoffset(moment.replace(fold=1)))


def _offsets_at_utc(zone: ZoneInfo, minute: int) -> tuple[int, int]:
    offset = _minutes(datetime.fromtimestamp(minute * 60, zone).utcoffset())
    return offset, offset


def _minutes(offset: timedelta | None) -> int:
    return (offset or timedelta()) // _MINUTE


def _offsets(zones: pl.Series, minutes: pl.Series, offsets: Callable[[ZoneInfo, int], tuple[int, int]]) -> pl.DataFrame:
    """Look up the UTC offsets before and after any clock change, for each zone and minute.

    Ask once for each zone and day, and minute by minute only on a day when the clocks change.
    """
    names = zones.drop_nulls().unique().to_list()
    clocks = [ZoneInfo(name) for name in names]
    # One integer for a zone and a day, or a zone and a minute, is much quicker to look up than a pair.
    zone, size = zones.cast(pl.Enum(names)).to_physical().cast(pl.Int64), max(len(names), 1)
    days, steady = minutes // DAY * size + zone, {}
    for key in days.drop_nulls().unique():
        day, at = divmod(key, size)
        before, after = offsets(clocks[at], day * DAY)
        steady[key] = before if (before, before) == (after, after) == offsets(clocks[at], (day + 1) * DAY) else None
    usual = _looked_up(days, steady)
    moments = (minutes * size + zone).set(usual.is_not_null(), None)
    exact = {key: offsets(clocks[key % size], key // size) for key in moments.drop_nulls().unique()}
    sides = ({key: pair[side] for key, pair in exact.items()} for side in (0, 1))
    before_change, after_change = (usual.fill_null(_looked_up(moments, side)) if exact else usual for side in sides)
    return pl.DataFrame({"before": before_change, "after": after_change})


def _looked_up(keys: pl.Series, values: Mapping[int, int | None]) -> pl.Series:
    old, new = (pl.Series(list(column), dtype=pl.Int64) for column in (values, values.values()))
    return keys.replace_strict(old, new, default=None, return_dtype=pl.Int64)
