"""The versioned Parquet store of a workspace, and its DuckDB catalogue."""
