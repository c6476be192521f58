"""Chang's genetic algorithm for cargo crew pairing, on a matrix of duties."""

from crewplan.optimize.methods.chang.evolution import chang

__all__ = ["chang"]
