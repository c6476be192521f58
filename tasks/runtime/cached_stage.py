"""Run a stage through the cache: reuse its artifact if that exists, or else make it and store it whole."""

from collections.abc import Callable
from typing import TypeVar

from tasks.runtime.context import current_context
from warehouse.artifacts import catalog, store
from warehouse.artifacts.catalog import Recipe, utc_now
from warehouse.artifacts.store import Kind
from warehouse.db.connection import reading, writing
from warehouse.runs import registry, resuming
from warehouse.runs.registry import Run

Record = TypeVar("Record")


def run_stage(
    run: Run,
    stage: str,
    kind: Kind[Record],
    recipe: Recipe,
    make: Callable[[], Record],
    *,
    job: int | None = None,
    seconds_allowed: float | None = None,
    is_search: bool = False,
) -> str:
    """Reuse or make the stage's artifact, record the stage, and return the artifact's id.

    A search that did not get its full time is stored for this run alone.
    """
    started_at, is_resuming = utc_now(), current_context().is_resuming
    while True:
        found = _find(run, recipe)
        record = None if found else make()
        with writing(run.warehouse) as connection:
            stored = found or catalog.unpruned(connection, _recipe_to_store(run, recipe, job) if is_search else recipe)
            is_new = record is not None and store.save(connection, run, kind, stored, record)
            if not catalog.exists(connection, stored.id):
                continue  # pruned since we looked
            if is_resuming and resuming.has_passed(connection, run, stage, job, stored.id):
                return stored.id
            registry.add_stage(
                connection,
                run,
                stage,
                started_at,
                artifact_id=stored.id,
                reused=not is_new,
                job=job,
                seconds_allowed=seconds_allowed,
            )
            if is_resuming:
                resuming.replace_earlier(connection, run, stage, job)
        return stored.id


def _find(run: Run, recipe: Recipe) -> Recipe | None:
    """Return the recipe of a stored artifact that can be reused, or None.

    A resumed run takes up its own finished stages first, even those that no other run would.
    """
    wanted = [recipe.cut_short(run.id), recipe] if current_context().is_resuming else [recipe]
    with reading(run.warehouse) as connection:
        current = [catalog.unpruned(connection, one) for one in wanted]
        return next((one for one in current if catalog.exists(connection, one.id)), None)


def _recipe_to_store(run: Run, recipe: Recipe, job: int | None) -> Recipe:
    """The recipe to store a search under: private to this run if the search was stopped, short or resumed."""
    context = current_context()
    if context.callbacks.interrupt.is_set():
        return recipe.stopped(run.id)
    # A search that went on from a checkpoint is not the one that its seed would repeat.
    return recipe.cut_short(run.id) if context.is_short_of_time or job in context.resumed_jobs else recipe
