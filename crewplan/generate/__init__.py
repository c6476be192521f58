"""Duty and pairing generation: the compiled rules, depth-first enumeration and the pricing subproblem."""
