"""Reading the lender's files into the store."""

from cartera.ingest.loading import LoadResult, load, read_table

__all__ = ["LoadResult", "load", "read_table"]
