"""Artifacts: the immutable outputs of stages, each a few frames under one id."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

import polars as pl

from warehouse.artifacts.hashing import canonical_json, hash_frames, hash_json
from warehouse.db.connection import ArrowStream, Connection, query
from warehouse.schema import PARTS
from warehouse.schema.declare import Part

Frames = Mapping[str, pl.DataFrame]
ID_LENGTH = 20  # hex digits; 80 bits make a collision negligible. Stored ids depend on it


@dataclass(frozen=True)
class Recipe:
    """All that an artifact is made from. The same recipe gives the same id, which is how work is reused."""

    kind: str
    made_from: Mapping[str, object]

    @property
    def id(self) -> str:
        return hash_json([self.kind, self.made_from])[:ID_LENGTH]

    def cut_short(self, run_id: str) -> "Recipe":
        """The recipe of a result that did not get its full time. No other run will ask for it."""
        return Recipe(self.kind, {**self.made_from, "cut_short_in": run_id})

    def stopped(self, run_id: str) -> "Recipe":
        """The recipe of a result that Ctrl-C ended. Not even its own run, when resumed, will ask for it."""
        return Recipe(self.kind, {**self.made_from, "stopped_in": run_id})


def conform(kind: str, frames: Frames) -> Frames:
    """The frames with just the columns and types that are stored."""
    return {
        part.name: frames[part.name].select(part.frame_schema.names()).cast(part.frame_schema) for part in PARTS[kind]
    }


def exists(connection: Connection, artifact_id: str) -> bool:
    """Whether the artifact is there, and whole."""
    return _is_pruned(connection, artifact_id) is False


def unpruned(connection: Connection, recipe: Recipe) -> Recipe:
    """Return the recipe, or its successor if its artifact was pruned.

    A search made again may differ, so it must not take the id that old runs name.
    """
    while _is_pruned(connection, recipe.id):
        recipe = Recipe(recipe.kind, {**recipe.made_from, "replaces": recipe.id})
    return recipe


def write(connection: Connection, recipe: Recipe, frames: Frames, run_id: str) -> bool:
    """Store an artifact. Returns false, and changes nothing, when it is already there."""
    artifact_id = recipe.id
    if _is_pruned(connection, artifact_id) is not None:
        return False
    frames = conform(recipe.kind, frames)
    for part in PARTS[recipe.kind]:
        _insert(connection, part, artifact_id, frames[part.name])
    rows = sum(frame.height for frame in frames.values())
    made_from = canonical_json(recipe.made_from)
    connection.execute(
        "INSERT INTO artifacts (artifact_id, kind, made_from, content_hash, num_rows, run_id, created_at) "
        "VALUES (?, ?, ?, ?, ?, ?, ?)",
        [artifact_id, recipe.kind, made_from, hash_content(recipe.kind, frames), rows, run_id, utc_now()],
    )
    return True


def read(connection: Connection, kind: str, artifact_id: str) -> Frames:
    if not exists(connection, artifact_id):
        raise LookupError(f"the warehouse has no {kind} artifact {artifact_id}")
    return {part.name: _select(connection, part, artifact_id) for part in PARTS[kind]}


def is_intact(connection: Connection, artifact_id: str) -> bool:
    """Whether the artifact's rows still give the hash that was stored with them."""
    sql = "SELECT kind, content_hash FROM artifacts WHERE artifact_id = ?"
    ((kind, stored),) = connection.execute(sql, [artifact_id]).fetchall()
    return bool(stored) and content_hash(connection, kind, artifact_id) == stored


def content_hash(connection: Connection, kind: str, artifact_id: str) -> str | None:
    """The hash of the rows as they are now. None when they are not such as `write` stores."""
    frames = {}
    for part in PARTS[kind]:
        frame = _select(connection, part, artifact_id, numbered=True)
        if not frame[part.number].eq_missing(pl.int_range(frame.height, eager=True)).all():
            return None
        if _has_seconds(connection, part, artifact_id):
            return None
        frames[part.name] = frame.drop(part.number)
    return hash_content(kind, frames)


def hash_content(kind: str, frames: Frames) -> str:
    """Hash an artifact's frames. Empty tables and columns of later formats are left out, so old hashes still hold."""
    return hash_frames(
        {
            part.name: without_empty_additions(part, frames[part.name])
            for part in PARTS[kind]
            if part.since == 1 or frames[part.name].height
        }
    )


def without_empty_additions(part: Part, frame: pl.DataFrame) -> pl.DataFrame:
    """Drop the columns that a later format added and that hold only nulls, as in an artifact from before it."""
    return frame.drop(column.name for column in part.values if column.since > 1 and not frame[column.name].count())


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def _is_pruned(connection: Connection, artifact_id: str) -> bool | None:
    """Whether the artifact was pruned. None when there is no such artifact."""
    sql = "SELECT pruned_at IS NOT NULL FROM artifacts WHERE artifact_id = ?"
    rows = connection.execute(sql, [artifact_id]).fetchall()
    return rows[0][0] if rows else None


def _has_seconds(connection: Connection, part: Part, artifact_id: str) -> bool:
    """Whether any stored time is not a whole minute.

    Frames hold whole minutes, so their hash would miss a time that was moved by less.
    """
    tests = [f'epoch_us("{column.name}") % 60000000 <> 0' for column in part.values if column.type == "TIMESTAMP"]
    sql = f"SELECT 1 FROM {part.name} WHERE artifact_id = ? AND ({' OR '.join(tests)}) LIMIT 1"
    return bool(tests and connection.execute(sql, [artifact_id]).fetchall())


def _insert(connection: Connection, part: Part, artifact_id: str, frame: pl.DataFrame) -> None:
    if frame.is_empty():
        return
    values = ", ".join(
        f'epoch_ms("{column.name}" * 60000)' if column.type == "TIMESTAMP" else f'"{column.name}"'
        for column in part.values
    )
    connection.register("incoming", ArrowStream(frame.with_row_index(part.number)))
    names = ", ".join(f'"{column.name}"' for column in part.columns)
    connection.execute(
        f'INSERT INTO {part.name} ({names}) SELECT ?, "{part.number}", {values} FROM incoming', [artifact_id]
    )
    connection.unregister("incoming")


def _select(connection: Connection, part: Part, artifact_id: str, numbered: bool = False) -> pl.DataFrame:
    values = ", ".join(
        f'epoch_ms("{column.name}") // 60000 AS "{column.name}"' if column.type == "TIMESTAMP" else f'"{column.name}"'
        for column in part.values
    )
    frame = query(connection, f'SELECT "{part.number}", {values} FROM {part.name} WHERE artifact_id = ?', artifact_id)
    if not frame[part.number].is_sorted():
        frame = frame.sort(part.number)
    return (frame if numbered else frame.drop(part.number)).rechunk()
