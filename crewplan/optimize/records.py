"""The import path that release 0.1 gave to the types of `crewplan.solve`'s `stop` and `watch`."""

from crewplan.records import Progress, Stop
from crewplan.records import SearchCallbacks as Watch

__all__ = ["Progress", "Stop", "Watch"]
