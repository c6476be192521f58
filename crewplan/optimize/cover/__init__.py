"""Set covering and partitioning over a fixed pool of columns."""

from crewplan.optimize.cover.api import solve_cover
from crewplan.optimize.cover.methods import METHODS
from crewplan.optimize.cover.problem import Balance, CoverProblem, CoverResult, CoverSearch, Milestone, NoCoverError

__all__ = [
    "METHODS",
    "Balance",
    "CoverProblem",
    "CoverResult",
    "CoverSearch",
    "Milestone",
    "NoCoverError",
    "solve_cover",
]
