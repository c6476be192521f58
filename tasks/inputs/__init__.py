"""Read and validate what a run is given, without Prefect."""
