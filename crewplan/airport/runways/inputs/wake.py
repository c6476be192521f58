"""Wake classes, and the separations and delay costs that follow from them."""

from itertools import product

import polars as pl

from crewplan.airport.aircraft import aircraft_of
from crewplan.airport.runways.model import SEPARATION_SCHEMA
from crewplan.airport.runways.settings import RunwaySettings, wake_class
from crewplan.files.cells import Cells, without_point
from crewplan.files.faults import quoted, some

# Zhou and Jiang's Table 1, by leader and follower, and typical costs from their Table 2.
SEPARATIONS = {
    "L": {"L": 98, "M": 74, "H": 74},
    "M": {"L": 138, "M": 74, "H": 74},
    "H": {"L": 167, "M": 114, "H": 94},
}
COSTS = {"arrival": {"L": 23.0, "M": 42.0, "H": 62.0}, "departure": {"L": 1.1, "M": 2.1, "H": 4.1}}


def read_wakes(cells: Cells, settings: RunwaySettings) -> pl.Series:
    """Each row's class: as written, else that of its aircraft type, else the default that the user has set."""
    own = {code.strip().upper(): wake_class(wake) for code, wake in settings.wake_classes.items()}
    types = without_point(cells.text("type"))

    def of_type(code: str | None) -> str | None:
        if code in own:
            return own[code]
        if code and wake_class(code) in (*SEPARATIONS, "J"):  # the paper heads its classes "Type"
            return wake_class(code)
        return aircraft.wake if (aircraft := aircraft_of(code)) else None

    known = {code: of_type(code) for code in set(types)}
    written = zip(cells.text("wake"), types, strict=True)
    wakes = pl.Series([wake_class(wake) if wake else known[code] for wake, code in written], dtype=pl.String)
    if settings.default_wake:
        default = wake_class(settings.default_wake)
        cells.findings.warn_of(cells.rows.filter(wakes.is_null()), f"Flights of no known type are taken as {default}")
        return wakes.fill_null(default)

    def explain(at: int) -> tuple[str, str]:
        if types[at] is None:
            return "the flight has no wake class or aircraft type", "Give one, or set default_wake under [runways]"
        remedy = 'Give it one under [runways.wake_classes], such as B77W = "H", or set default_wake under [runways]'
        return f"the wake class of {quoted(types[at])} is not known", remedy

    is_first = pl.DataFrame({"type": types, "wake": wakes}).select(pl.struct(pl.all()).is_first_distinct()).to_series()
    is_named = is_first | (types.is_null() & ("wake" in cells.headers))
    cells.reject("wake" if "wake" in cells.headers else "type", wakes.is_null() & is_named, explain)
    return wakes


def separations_of(movements: pl.DataFrame, cells: Cells, settings: RunwaySettings) -> pl.DataFrame:
    """The separation of every pair of categories in the traffic, with a fault for each class that lacks some."""
    named = {*SEPARATIONS, *(key.split()[0] for key in settings.separations)}
    is_unknown = ~movements["wake"].is_in(list(named))
    column = "wake" if "wake" in cells.headers else "type"
    remedy = f"Use one of {some(sorted(named))}, or give its separations under [runways.separations]"
    cells.reject(
        column,
        is_unknown & movements["wake"].is_first_distinct(),
        lambda at: (f"there are no separations for the wake class {quoted(movements['wake'][at])}", remedy),
    )
    categories = movements["category"].filter(~is_unknown).drop_nulls().unique().sort()
    rows = [(first, second, _separation(first, second, settings)) for first, second in product(categories, repeat=2)]
    separations = pl.DataFrame(rows, schema=SEPARATION_SCHEMA, orient="row")
    lacking = separations.filter(pl.col("seconds").is_null())
    cells.reject(
        column,
        movements["category"].is_in(lacking["leader"].implode()) & movements["category"].is_first_distinct(),
        lambda at: (
            f"{movements['category'][at]} has no separation from a following "
            + some(lacking.filter(leader=movements["category"][at])["follower"]),
            "Give it under [runways.separations]",
        ),
    )
    return separations


def _separation(leader: str, follower: str, settings: RunwaySettings) -> int | None:
    """The seconds between two categories, or None if no table gives them.

    The most specific entry wins, and the leader's movement counts for more than the follower's.
    """
    names = list(product((leader, leader.split()[0]), (follower, follower.split()[0])))
    entries = (
        table.get(first, {}).get(second) for table in (settings.separations, SEPARATIONS) for first, second in names
    )
    return next((seconds for seconds in entries if seconds is not None), None)


def usual_costs(movements: pl.DataFrame, cells: Cells, settings: RunwaySettings) -> pl.Series:
    """The cost of a second's delay by class, for input that gives none."""
    own = {"arrival": settings.arrival_costs, "departure": settings.departure_costs}
    costs = {f"{wake} {kind}": cost for kind in own for wake, cost in (COSTS[kind] | own[kind]).items()}
    categories = movements["category"]
    values = pl.Series([costs.get(category) for category in categories], dtype=pl.Float64)
    cells.reject(
        "wake",
        values.is_null() & categories.is_not_null() & categories.is_first_distinct(),
        lambda at: (
            f"there is no delay cost for {quoted(categories[at])}",
            f"Give one under [runways.{movements['movement'][at]}_costs]",
        ),
    )
    if any(wake not in own[kind] for kind, wake in movements["movement", "wake"].drop_nulls().unique().rows()):
        cells.findings.warnings.append(
            "The input gives no delay costs, so built-in ones are used: see arrival_costs and departure_costs."
        )
    return values
