"""Where the models run. Inputs are read, and results published, by DuckDB in any case."""
