"""The default method: a genetic algorithm that the LP relaxation guides."""
