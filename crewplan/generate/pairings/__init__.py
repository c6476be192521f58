"""Pairing generation: enumeration, and the pricing subproblem."""
