"""Tell the plan files that crewplan wrote from those edited since, and keep a copy of the latter."""

import hashlib
import logging
import shutil
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from crewplan.errors import InputError
from crewplan.report.files import earlier_plan_file
from warehouse.db.connection import QUIET_WAIT_SECONDS, reading, writing
from warehouse.db.errors import WarehouseError
from warehouse.runs.registry import Run

log = logging.getLogger("crewplan.warehouse")


def keep_edited(run: Run, files: Iterable[Path]) -> list[str]:
    """Copy each file that no run wrote as it now is, since `run` will replace it. Returns a warning for each."""
    digests = {file: _digest(file) for file in files if file.is_file()}
    with reading(run.warehouse) as connection:
        known = {digest for (digest,) in connection.execute("SELECT sha256 FROM written_files").fetchall()}
    return [
        f"{file} was edited, or not written by a run in this warehouse. It is kept as {_copy(file, run).name}."
        for file, digest in digests.items()
        if digest not in known
    ]


def remember(run: Run, files: Iterable[Path]) -> None:
    """Store the hashes of files that were just written. Failing to costs only a needless copy later."""
    try:
        if rows := [[run.id, file.name, _digest(file)] for file in files if file.is_file()]:
            with writing(run.warehouse, QUIET_WAIT_SECONDS) as connection:
                connection.executemany("INSERT INTO written_files VALUES (?, ?, ?)", rows)
    except (InputError, OSError, WarehouseError) as error:
        log.debug("The hashes of the written files were not stored: %s", error)


def _copy(file: Path, run: Run) -> Path:
    copy = first = earlier_plan_file(file.parent, run.id).with_suffix(file.suffix)
    numbers = count(2)
    while copy.exists() and _digest(copy) != _digest(file):
        copy = first.with_stem(f"{first.stem}-{next(numbers)}")
    if not copy.exists():
        shutil.copy2(file, copy)
    return copy


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()
