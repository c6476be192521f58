"""The public import path of `load_settings`."""

from crewplan.settings.file import load_settings

__all__ = ["load_settings"]
