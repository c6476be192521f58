"""The inbox: each month's timetable files, and whether they have finished arriving."""

import time
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

# What browsers and transfer tools call a file until it is whole.
PARTIAL_SUFFIXES = (".part", ".partial", ".filepart", ".crdownload", ".download", ".tmp")
# Editors' locks and backups, and the notes that a file manager keeps.
IGNORED_PREFIXES, IGNORED_SUFFIXES = (".", "~"), ("~", ".bak", "thumbs.db", "desktop.ini")
# A copy gets this many settling times to finish, and then the attempt fails and is retried.
MAX_SETTLE_ROUNDS = 10
# Even old-looking files are observed for one part in this many of the settling time: a server's clock may lag.
MIN_WAIT_DIVISOR = 10


class StillArriving(TimeoutError):
    """A transient fault: the files kept changing for as long as we waited."""


class Stalled(StillArriving):
    """A file has a partial file's name and has stopped growing, so waiting longer would only hold up other runs."""

    def __init__(self, file: Path) -> None:
        super().__init__(str(still_arriving(file)))
        self.file = file


class Stamp(NamedTuple):
    size: int
    changed: float  # a copy may keep the original's modification time, but not its status-change time
    modified: float


def month_after(month: str | date | datetime, months: int = 1) -> str:
    year, number = map(int, month.split("-")) if isinstance(month, str) else (month.year, month.month)
    year, index = divmod(12 * year + number - 1 + months, 12)
    return f"{year:04}-{index + 1:02}"


def month_files(inbox: Path, month: str) -> list[Path]:
    """Files whose names start with the month, and the files in folders whose names do."""
    entries = [entry for entry in inbox.iterdir() if entry.name.startswith(month)] if inbox.is_dir() else []
    files = (file for entry in entries for file in (entry.iterdir() if entry.is_dir() else [entry]))
    return sorted(file for file in files if file.is_file() and not _is_ignored(file.name.lower()))


def stamps(inbox: Path, months: Sequence[str]) -> dict[Path, Stamp]:
    found = {}
    for file in (file for month in months for file in month_files(inbox, month)):
        try:
            status = file.stat()
        except FileNotFoundError:  # renamed as we looked
            continue
        found[file] = Stamp(status.st_size, status.st_ctime, status.st_mtime)
    return found


def settled(inbox: Path, months: Sequence[str], seconds: float) -> dict[Path, Stamp]:
    """Wait until no file of the months has changed for `seconds`, and return them.

    Raises `Stalled` for a partial file, unless the file that it was to replace is still there.
    """
    moving: list[Path] = []
    for _ in range(MAX_SETTLE_ROUNDS):
        before = stamps(inbox, months)
        latest = max((max(stamp.changed, stamp.modified) for stamp in before.values()), default=0)
        time.sleep(min(max(latest + seconds - time.time(), seconds / MIN_WAIT_DIVISOR), seconds))
        after = stamps(inbox, months)
        if not (moving := [file for file in before | after if before.get(file) != after.get(file)]):
            for file in after:
                if is_partial(file) and file.with_suffix("") not in after:
                    raise Stalled(file)
            return after
    raise still_arriving(moving[0])


def is_partial(file: Path) -> bool:
    return file.suffix.lower() in PARTIAL_SUFFIXES


def still_arriving(file: Path) -> StillArriving:
    return StillArriving(f"{file} is still being copied, so it was not read. If the copy was abandoned, remove it.")


def _is_ignored(name: str) -> bool:
    return name.startswith(IGNORED_PREFIXES) or name.endswith(IGNORED_SUFFIXES)
