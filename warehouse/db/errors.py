"""Kept apart so that catching the error does not import DuckDB."""


class WarehouseError(RuntimeError):
    """The file stayed locked, or could not be read or written."""
