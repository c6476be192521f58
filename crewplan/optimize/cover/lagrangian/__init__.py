"""Set covering by a GA that Lagrangian multipliers guide."""
