"""Split a network into regions that are planned apart, as Chang splits routes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from crewplan.generate.network.crews import pilots_needed
from crewplan.generate.network.records import Array
from crewplan.optimize.parallel.batches import split_into_batches
from crewplan.settings import Settings
from crewplan.timetable import Timetable, resolve_airport

# Every spoke of a hub is a part by itself, and planning dozens apart would cost much and gain nothing.
MAX_AUTO_REGIONS = 8
ELSEWHERE = "elsewhere"


def split_legs(timetable: Timetable, settings: Settings, is_open: Array) -> dict[str, Array]:
    """Which of the open legs each region operates. Each is in exactly one, and no region is empty."""
    routes = timetable.legs.filter(pl.Series(is_open)).select("origin", "destination")
    chosen = settings.cluster.regions
    if isinstance(chosen, dict):
        homes = {resolve_airport(timetable, code) or code: name for name, codes in chosen.items() for code in codes}
        otherwise = ELSEWHERE
    else:
        homes = _parts_beyond_bases(routes, settings.bases) if chosen == "auto" else {}
        otherwise = next(iter(homes.values()), ELSEWHERE)
    names = np.full(len(is_open), None, object)
    names[is_open] = [_region_of(ends, homes, settings.bases, otherwise) for ends in routes.iter_rows()]
    return {name: names == name for name in sorted(set(names[is_open]))}


def region_timetable(timetable: Timetable, settings: Settings, is_operated: Array) -> Timetable:
    """The timetable as one region sees it: other regions' legs are for deadheading only.

    The legs keep their order, and the other regions' pilots still take their seats.
    """
    is_other = pl.Series(~is_operated) & ~pl.col("deadhead_only")
    aboard = pl.Series(pilots_needed(timetable, settings.rules), dtype=pl.Int64)
    legs = timetable.legs.with_columns(
        pilots=pl.when(is_other).then(aboard).otherwise("pilots"), deadhead_only=pl.Series(~is_operated)
    )
    return replace(timetable, legs=legs)


def operated_rows(pairings: pl.DataFrame) -> pl.DataFrame:
    """A row for each leg that a pairing operates, with the pairing's `index`."""
    flown = pairings.select("legs", "deadheads").with_row_index().explode("legs", "deadheads")
    return flown.filter(~pl.col("deadheads"))


def pairings_within(pairings: pl.DataFrame, is_in_region: Array) -> pl.DataFrame:
    operated, is_within = operated_rows(pairings), np.ones(pairings.height, bool)
    is_within[operated["index"].to_numpy()[~is_in_region[operated["legs"].to_numpy()]]] = False
    return pairings.filter(pl.Series(is_within))


def _region_of(ends: tuple[str, ...], homes: Mapping[str, str], bases: tuple[str, ...], otherwise: str) -> str:
    """A leg's region: that of its first airport that is not a base, or of its origin between bases."""
    return homes.get(next((code for code in ends if code not in bases), ends[0]), otherwise)


def _parts_beyond_bases(routes: pl.DataFrame, bases: tuple[str, ...]) -> dict[str, str]:
    """Each outstation's region, largest region first. A region is named after its first airport."""
    from scipy import sparse  # not needed to check the settings, which the quick commands do
    from scipy.sparse.csgraph import connected_components

    codes = sorted({*routes["origin"], *routes["destination"]} - set(bases))
    if not codes:
        return {}
    numbers = {code: number for number, code in enumerate(codes)}
    ends = np.array([[numbers.get(code, -1) for code in route] for route in routes.iter_rows()])
    links = ends[(ends >= 0).all(axis=1)]
    graph = sparse.coo_array((np.ones(len(links), bool), tuple(links.T)), shape=(len(codes), len(codes)))
    count, parts = connected_components(graph, directed=False)
    outstations = ends.max(axis=1)
    sizes = np.bincount(parts[outstations[outstations >= 0]], minlength=count)
    bundles = sorted(split_into_batches(sizes.tolist(), MAX_AUTO_REGIONS), key=lambda bundle: -sizes[bundle].sum())
    members = [[codes[number] for number in np.flatnonzero(np.isin(parts, bundle))] for bundle in bundles]
    return {code: airports[0] for airports in members for code in airports}
