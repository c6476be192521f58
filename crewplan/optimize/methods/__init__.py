"""The methods that choose a plan. `registry` has them by name."""
