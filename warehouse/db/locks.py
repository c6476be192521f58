"""Locks that the operating system releases when their holder dies. SQLite supplies them on every platform."""

import sqlite3
from pathlib import Path


def take_lock(path: Path, wait_seconds: float = 0) -> sqlite3.Connection:
    """Take the lock, and hold it until the returned connection is closed."""
    holder = sqlite3.connect(path, timeout=wait_seconds, isolation_level=None, check_same_thread=False)
    try:
        holder.execute("PRAGMA journal_mode = OFF")
        holder.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error:
        holder.close()
        raise
    return holder


def is_locked(path: Path) -> bool:
    """Whether a living process holds the lock. Looking needs no right to write."""
    try:
        probe = sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True, timeout=0)
    except sqlite3.OperationalError:
        return False
    try:
        probe.execute("PRAGMA schema_version")
    except sqlite3.OperationalError as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    finally:
        probe.close()
    return False
