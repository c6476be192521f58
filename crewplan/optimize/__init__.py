"""Choosing pairings: column generation, the genetic algorithms, ranks and seat quotas."""
