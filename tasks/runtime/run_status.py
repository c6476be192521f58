"""Record how a run ended, however it did, and take up one that did not finish."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from tasks.runtime import checkpoints
from warehouse.db.connection import writing
from warehouse.db.errors import WarehouseError
from warehouse.runs import registry, resuming
from warehouse.runs.registry import Run


@contextmanager
def record_run_outcome(run: Run) -> Iterator[None]:
    """Mark the run failed if the block raises, drop its checkpoints if it succeeds, and release its lock.

    A run that is killed, or cannot reach its warehouse, writes nothing. Readers see its free lock and report it as
    interrupted.
    """
    try:
        yield
    except WarehouseError as error:
        raise WarehouseError(f"{error}\n{_resume_advice(run)}") from error
    except Exception as error:
        if interruption := _interruption_behind(error):
            raise interruption from None
        with suppress(WarehouseError), writing(run.warehouse) as connection:
            registry.finish(connection, run, "failed", f"{type(error).__name__}: {error}")
        if isinstance(error, OSError):
            raise OSError(f"{error}\n{_resume_advice(run)}") from error
        raise
    else:
        checkpoints.discard(run)
    finally:
        registry.release(run)


def reopen(run: Run) -> None:
    """Set an interrupted or failed run running again. Go on with it inside `record_run_outcome`."""
    is_reopened = False
    try:
        with writing(run.warehouse) as connection:
            resuming.reopen(connection, run)
            is_reopened = True
    except BaseException:
        if is_reopened:
            registry.release(run)
        raise


def _interruption_behind(error: BaseException | None) -> BaseException | None:
    """The Ctrl-C, SIGTERM or cancellation that a library turned into an error of its own, if that is what happened."""
    seen = set()
    while isinstance(error, Exception) and id(error) not in seen:
        seen.add(id(error))
        if str(error) == "Query interrupted" and error.__cause__ is None:  # DuckDB may drop what the handler raised
            return KeyboardInterrupt()
        error = error.__cause__ or error.__context__
    return None if isinstance(error, Exception | GeneratorExit) else error


def _resume_advice(run: Run) -> str:
    return f"The finished stages are kept. Once that is put right, go on with `crewplan resume {run.id}`."
