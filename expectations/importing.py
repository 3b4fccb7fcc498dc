"""Importing Great Expectations without PySpark, which the gates never use."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_pyspark() -> Iterator[None]:
    """Hide PySpark from the imports within. It takes seconds, warns, and exits a process that it takes for a test."""
    hidden = sys.modules.setdefault("pyspark", None) is None  # type: ignore[arg-type]
    try:
        yield
    finally:
        if hidden:
            del sys.modules["pyspark"]
