"""The methods that take every term of a `CoverProblem`, by name."""

from collections.abc import Callable

from crewplan.optimize.cover.exact import exact
from crewplan.optimize.cover.papers import kornilakis, zeren
from crewplan.optimize.cover.problem import CoverProblem, CoverResult, CoverSearch

METHODS: dict[str, Callable[[CoverProblem, CoverSearch], CoverResult]] = {
    "kornilakis": kornilakis,
    "zeren": zeren,
    "exact": exact,
}
