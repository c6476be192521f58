"""The Prefect server that a command uses."""
