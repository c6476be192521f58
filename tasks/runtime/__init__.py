"""What every task relies on: the run context, caching, retries, checkpoints and the time budget."""
