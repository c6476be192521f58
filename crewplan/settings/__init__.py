"""A run's settings: their schema and their files."""

from crewplan.settings.model import BaseLimit, Method, SearchOptions, Settings

__all__ = ["BaseLimit", "Method", "SearchOptions", "Settings"]
