"""A few lines that tell the planner how the timetable was read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from crewplan.files.faults import quoted, some
from crewplan.timetable.parse.dates import day_text


@dataclass(frozen=True)
class Layout:
    """What a file's columns were taken for. An SSIM file has none."""

    columns: tuple[tuple[str, str], ...] = ()  # our column and its header
    ignored: tuple[str, ...] = ()


def describe(
    layouts: Mapping[Layout, Sequence[str]], legs: pl.DataFrame, left_out: Mapping[str, int], zone: str | None
) -> tuple[str, ...]:
    """The account of these files and their legs, which still have the columns of their services."""
    lines = [line for layout, files in layouts.items() for line in _layout_lines(layout, files)]
    planned = legs.select("day", "fleet", "carrier", "deadhead_only", "side").filter(pl.col("side") == 0)
    flown = planned.filter(~pl.col("deadhead_only"))
    first, last = planned.select(first=pl.col("day").min(), last=pl.col("day").max()).row(0)
    totals = [f"{flown.height:,} to operate"]
    totals += [f"{planned.height - flown.height:,} for deadheading only"] * (flown.height < planned.height)
    totals += [f"{legs.height - planned.height:,} around the month"] * (planned.height < legs.height)
    period = "" if first is None else f" Period: {day_text(first)} to {day_text(last)}."
    lines.append(f"Times: {_clocks(legs, zone)}.{period} Legs: {', '.join(totals)}.")
    rows = ", ".join(f"{number:,} {why}" for why, number in left_out.items()) or "none"
    lines.append(f"Fleets: {_names(flown['fleet'])}. Carriers: {_names(flown['carrier'])}. Rows left out: {rows}.")
    return tuple(lines)


def _layout_lines(layout: Layout, files: Sequence[str]) -> list[str]:
    if not layout.columns:
        return [f"Read {some(files, 2)} as SSIM."]
    columns = (name if header == name else f"{quoted(header)} as {name}" for name, header in layout.columns)
    ignored = [f"Ignored: {some(map(quoted, layout.ignored), 30)}."] if layout.ignored else []
    return [f"Read {some(files, 2)}: {', '.join(columns)}.", *ignored]


def _clocks(legs: pl.DataFrame, zone: str | None) -> str:
    clocks = set()
    for is_given, offset, basis in (
        legs.select("is_offset_given", "departure_offset", "departure_basis").unique().rows()
    ):
        if is_given and offset:
            clocks.add("by the UTC offsets given")
        else:
            clocks.add("UTC" if offset == 0 else f"in {zone}" if basis == "zone" else "local at each airport")
    return " and ".join(sorted(clocks)) or "none"


def _names(names: pl.Series) -> str:
    return some(filter(None, names.unique().sort()), 12) or "not given"
