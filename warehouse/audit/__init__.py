"""Query and maintain a warehouse for the audit commands. Nothing here imports Prefect or Numba."""
