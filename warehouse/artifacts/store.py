"""Load and save the engine's records as artifacts, caching the latest so that a task need not read them back."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from warehouse.artifacts import catalog
from warehouse.artifacts.catalog import Frames, Recipe
from warehouse.db.connection import Connection, reading
from warehouse.runs.registry import Run

Record = TypeVar("Record")
MAX_CACHED = 16  # records; enough for the jobs under way, while bounding memory

# By run as well as id: a file may be deleted and made again while a server process lives on.
_cache: OrderedDict[tuple[Run, str], Any] = OrderedDict()
_lock = threading.Lock()


@dataclass(frozen=True)
class Kind(Generic[Record]):
    """A kind of artifact, and how its record becomes rows and comes back."""

    name: str
    to_frames: Callable[[Record], Frames]
    from_frames: Callable[[Frames], Record]

    def recipe(self, **made_from: object) -> Recipe:
        return Recipe(self.name, made_from)

    def recipe_of(self, record: Record, **made_from: object) -> Recipe:
        """The recipe of a record that is known by its content."""
        frames = catalog.conform(self.name, self.to_frames(record))
        return self.recipe(content=catalog.hash_content(self.name, frames), **made_from)


def save(connection: Connection, run: Run, kind: Kind[Record], recipe: Recipe, record: Record) -> bool:
    """Store a record, and return whether it is new. If another run stored the recipe first, theirs stands."""
    frames = kind.to_frames(record)
    is_new = catalog.write(connection, recipe, frames, run.id)
    if is_new:
        # What a later reader would get, so that a run behaves the same whether or not it reuses the artifact.
        _cache_record(run, recipe.id, kind.from_frames(catalog.conform(kind.name, frames)))
    return is_new


def load(run: Run, kind: Kind[Record], artifact_id: str) -> Record:
    record = _cache.get((run, artifact_id))
    if record is None:
        with reading(run.warehouse) as connection:
            record = kind.from_frames(catalog.read(connection, kind.name, artifact_id))
    _cache_record(run, artifact_id, record)
    return cast(Record, record)


def _cache_record(run: Run, artifact_id: str, record: object) -> None:
    with _lock:
        _cache[run, artifact_id] = record
        _cache.move_to_end((run, artifact_id))
        while len(_cache) > MAX_CACHED:
            _cache.popitem(last=False)
