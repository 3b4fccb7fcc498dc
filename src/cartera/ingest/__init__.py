"""Reading the lender's files: into the store, or as a flat table.

A file is unpacked (`files`) and opened as tables (`sheets`), whose columns are matched to the source's (`matching`).
Each column gets a reading from its values (`numbers`, `dates`, `words`), and the checked rows (`typed`) are staged as
Parquet by month (`staging`, `partitions`) before `loading` commits them.
"""

from cartera.ingest.flat import read_table
from cartera.ingest.inbox import load_inbox
from cartera.ingest.loading import load
from cartera.ingest.result import LoadResult

__all__ = ["LoadResult", "load", "load_inbox", "read_table"]
