"""Great Expectations, which decides what passes. Importing this module takes seconds, so the others do it late."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import great_expectations as gx
import great_expectations.expectations as gxe
import pyarrow as pa
from great_expectations.data_context.types.base import ProgressBarsConfig

from cartera.expectations.errors import EngineError
from cartera.store.engine import OFFLINE, connect

Figures = Mapping[str, Mapping[date, float]]
"""What was measured, by check name and month."""

_NAME_THE_MONTHS = {
    "result_format": "COMPLETE",
    "unexpected_index_column_names": ["month"],
    "return_unexpected_index_query": False,
}


def failed_months(figures: Figures, limits: Mapping[str, float], scratch: Path) -> dict[str, set[date]]:
    """The months in which each check is over its limit."""
    if not figures:
        return {}
    with measures_batch(new_context(), "measures", figures, scratch) as definition:
        batch = definition.get_batch()
        # Naming the months costs five times as much as testing the worst one, so only the checks that fail pay it.
        worst = [gxe.ExpectColumnMaxToBeBetween(column=name, max_value=limits[name]) for name in figures]
        each = [
            gxe.ExpectColumnValuesToBeBetween(column=_column(result), max_value=limits[_column(result)])
            for result in validate(batch, worst, "BASIC")
            if not result.success
        ]
        return {
            _column(result): {row["month"] for row in result.result["unexpected_index_list"]}
            for result in validate(batch, each, _NAME_THE_MONTHS)
        }


def new_context() -> Any:
    """A Data Context that keeps nothing on disk and draws no progress bars."""
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    return context


@contextmanager
def measures_batch(context: Any, name: str, figures: Figures, scratch: Path) -> Iterator[Any]:
    """The batch definition of a DuckDB table with a row for each month and a column for each check."""
    months = sorted({month for series in figures.values() for month in series})
    columns = {check: pa.array(map(series.get, months), pa.float64()) for check, series in figures.items()}
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        database = Path(folder) / "gate.duckdb"
        with connect(database) as connection:
            connection.from_arrow(pa.table({"month": months, **columns})).create("measures")
        with data_source(context, name, database) as source:
            yield source.add_table_asset(name, table_name="measures").add_batch_definition_whole_table("months")


@contextmanager
def data_source(context: Any, name: str, database: Path, **config: str) -> Iterator[Any]:
    """A DuckDB file as a read-only Data Source."""
    # The path goes in as an argument because a URL, and Great Expectations' own templating, would misread some.
    arguments = {"database": str(database), "read_only": True, "config": OFFLINE | config}
    options = {"isolation_level": "AUTOCOMMIT", "skip_autocommit_rollback": True, "connect_args": arguments}
    source = context.data_sources.add_sql(name, connection_string="duckdb:///", kwargs=options)
    try:
        yield source
    finally:
        source.get_execution_engine().close()
        source.get_engine().dispose()


def validate(batch: Any, expectations: Sequence[Any], result_format: str | Mapping[str, Any]) -> list[Any]:
    """Each expectation's result. One that could not be evaluated also reports no success, and is raised instead."""
    if not expectations:
        return []
    suite = gx.ExpectationSuite(name="gate", expectations=expectations)
    results = batch.validate(suite, result_format=result_format).results
    for result in results:
        info = result.exception_info or {}
        for fault in [info] if "raised_exception" in info else info.values():
            if fault["raised_exception"]:
                raise EngineError(fault["exception_message"])
    if len(results) != len(expectations):
        raise EngineError(f"Great Expectations answered {len(results)} of {len(expectations)} expectations")
    return results


def _column(result: Any) -> str:
    return result.expectation_config.kwargs["column"]
