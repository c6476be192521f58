"""What every method is given."""

from dataclasses import dataclass

import numpy as np

from crewplan.airport.runways.search.arrays import Airfield
from crewplan.airport.runways.search.pareto import Front
from crewplan.airport.runways.settings import RunwaySettings
from crewplan.stopping import Budget


@dataclass(frozen=True, eq=False)
class RunwaySearch:
    """The problem, budget and Pareto front that a method works with.

    A method offers its schedules to `front`, and at least one however small its budget.
    """

    field: Airfield
    settings: RunwaySettings
    budget: Budget
    random: np.random.Generator
    front: Front

    def next_seed(self) -> int:
        """A seed for a kernel."""
        return int(self.random.integers(2**31))
