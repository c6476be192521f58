"""The operators of the papers' genetic algorithms."""
