"""The module that deployed Dask schedulers name in `--preload`."""

from tasks.dask.worker import run_item

__all__ = ["run_item"]
