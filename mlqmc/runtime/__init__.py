"""Where work runs: threads, child processes or a Dask cluster. It holds no mathematics."""
