"""Joins a day's turns, wherever they came from, to the files that the settings name."""

from collections.abc import Collection

import polars as pl

from crewplan.airport.gates.inputs.cells import Reader, name_key
from crewplan.airport.gates.inputs.terminal import read_layout
from crewplan.airport.gates.inputs.transfers import read_transfers
from crewplan.airport.gates.model import PASSENGER_SCHEMA, REMOTE, TURN_SCHEMA, GateDay
from crewplan.airport.gates.settings import MAX_TURNS
from crewplan.errors import Fault, InputError
from crewplan.files.faults import quoted, some

# Turns as the readers hand them over. The days are null when unknown, and the passengers when not given.
DRAFT_SCHEMA = pl.Schema(TURN_SCHEMA)
DRAFT_SCHEMA |= pl.Schema(
    {
        "has_arrival": pl.Boolean,
        "has_departure": pl.Boolean,
        "arrival_day": pl.Int64,
        "departure_day": pl.Int64,
        "arrival_passengers": pl.Int64,
        "departure_passengers": pl.Int64,
    }
)


def assemble(reader: Reader, turns: pl.DataFrame, other_turns: Collection[str] = ()) -> GateDay:
    """The day of these turns, which are in `DRAFT_SCHEMA`. `other_turns` were read but belong to other days."""
    settings, findings = reader.settings, reader.findings
    if turns.height > MAX_TURNS:
        problem = f"{turns.height:,} turns are over the limit of {MAX_TURNS:,}"
        raise InputError(Fault(problem, "Plan one day, or one terminal, at a time", turns["source_file"][0]))
    passengers = _local_passengers(reader, turns)
    if settings.transfers_file is not None:
        with findings.collecting():
            passengers = passengers.vstack(read_transfers(reader, settings.transfers_file, turns, other_turns))
    with findings.collecting():
        layout = read_layout(reader)
        turns = _with_known_gates(reader, turns, layout.gates)
        _warn_of_unchecked(reader, turns, layout.gates)
    findings.raise_faults()
    frames = (turns.select(TURN_SCHEMA.names()), layout.gates, layout.distances, passengers)
    return GateDay(*frames, tuple(reader.sources), tuple(findings.warnings))


def _local_passengers(reader: Reader, turns: pl.DataFrame) -> pl.DataFrame:
    assumed = reader.settings.passengers
    given = {end: pl.col(f"{end}_passengers") for end in ("arrival", "departure")}
    is_unknown = pl.any_horizontal(pl.col(f"has_{end}") & number.is_null() for end, number in given.items())
    reader.findings.warn_of(turns.filter(is_unknown), f"Assumed {assumed} passengers on flights that give no number")
    numbers = {end: number.fill_null(pl.col(f"has_{end}").cast(pl.Int64) * assumed) for end, number in given.items()}
    entrance = pl.lit(None, pl.String)
    leaving = turns.select(from_turn="turn", to_turn=entrance, passengers=numbers["arrival"])
    joining = turns.select(from_turn=entrance, to_turn="turn", passengers=numbers["departure"])
    return pl.concat([leaving, joining]).cast(PASSENGER_SCHEMA).filter(pl.col("passengers") > 0)


def _with_known_gates(reader: Reader, turns: pl.DataFrame, gates: pl.DataFrame) -> pl.DataFrame:
    known = {name_key(gate): gate for gate in [*gates["gate"], REMOTE]}
    fixed = pl.Series([known.get(name_key(gate or "")) for gate in turns["fixed_gate"]], dtype=pl.String)
    remedy = f"Leave it empty, or write {REMOTE} or one of {some(gates['gate'])}"
    is_unknown = pl.col("fixed_gate").is_not_null() & fixed.is_null()
    reader.findings.reject(
        turns, is_unknown, lambda row: (f"there is no gate {quoted(row['fixed_gate'])}", remedy), "fixed_gate"
    )
    return turns.with_columns(fixed_gate=fixed)


def _warn_of_unchecked(reader: Reader, turns: pl.DataFrame, gates: pl.DataFrame) -> None:
    for column, applies in (("size", True), ("arrival_type", "has_arrival"), ("departure_type", "has_departure")):
        if not gates[f"{column}s"].str.contains(",").all():
            rows = turns.filter(applies, pl.col(column).is_null())
            reader.findings.warn_of(rows, f"Turns with no known {column} may get a gate that does not accept them")
