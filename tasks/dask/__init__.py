"""Run the search on a Dask cluster."""
