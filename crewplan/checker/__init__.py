"""The independent checker: legality and cost of a plan, in plain Python."""
