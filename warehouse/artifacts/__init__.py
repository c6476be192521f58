"""Store and load the stages' immutable outputs."""
