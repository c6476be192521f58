"""Convert between the optimiser's arrays and the frames that stages hand on."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from crewplan.generate.network.records import Array, Sequences
from crewplan.generate.pairings.arrays import FACTS, ORIGINS, WARM_START, Pairings
from crewplan.optimize.problem import Problem
from crewplan.records import CHOSEN_SCHEMA, DUTY_SCHEMA


def _lists(starts: Array, values: Array) -> pl.Series:
    owners = pl.Series(np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))).set_sorted()
    return pl.DataFrame({"owner": owners, "value": values}).group_by("owner", maintain_order=True).agg("value")["value"]


def _flat(lists: pl.Series, dtype: type) -> tuple[Array, Array]:
    starts = np.concatenate([[0], np.cumsum(lists.list.len().to_numpy(), dtype=np.int64)])
    return starts, np.array(lists.explode().drop_nulls().to_numpy(), dtype)


def duty_frame(duties: Sequences) -> pl.DataFrame:
    return pl.DataFrame({"legs": _lists(*duties)}, schema=DUTY_SCHEMA)


def duty_arrays(frame: pl.DataFrame) -> Sequences:
    return Sequences(*_flat(frame["legs"], np.int32))


def pairing_frame(pairings: Pairings, airports: Sequence[str]) -> pl.DataFrame:
    """The pairings as a frame in `CHOSEN_SCHEMA`."""
    columns = {
        "base": pl.Series(airports).gather(pairings.facts["base"].copy()),
        "legs": _lists(pairings.starts, pairings.legs),
        "deadheads": _lists(pairings.starts, pairings.deadheads),
        "cost": pairings.costs.copy(),
        "origin": pl.Series(ORIGINS).gather(pairings.facts["origin"].copy()),
    }
    return pl.DataFrame(columns, schema=CHOSEN_SCHEMA)


def pairing_arrays(problem: Problem, frame: pl.DataFrame) -> Pairings:
    """The frame's pairings, costed for this problem. Those that it does not allow cost infinity."""
    (starts, legs), (_, deadheads) = _flat(frame["legs"], np.int32), _flat(frame["deadheads"], np.bool_)
    facts = np.zeros(frame.height, FACTS)
    facts["base"] = frame["base"].cast(pl.Enum(problem.airports)).to_physical().to_numpy()
    origins = frame["origin"].cast(pl.Enum(ORIGINS)).to_physical().to_numpy() if "origin" in frame else WARM_START
    pairings = problem.evaluate(Pairings(starts, legs, deadheads, facts), origins)
    pairings.costs[~np.isin(facts["base"], problem.bases)] = np.inf
    return pairings
