"""The warehouse's error, kept apart so that catching it does not import DuckDB."""


class WarehouseError(RuntimeError):
    """The file stayed locked, or could not be read or written."""


class AlteredWarehouse(WarehouseError):
    """A table, column or view that crewplan made is missing."""
