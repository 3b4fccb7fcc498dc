"""Running a user's SQL on what is published."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from cartera.errors import CarteraError


@contextmanager
def sql_errors() -> Iterator[None]:
    """Report a fault in the user's SQL as DuckDB words it, with a remedy and no traceback."""
    try:
        yield
    except duckdb.Error as error:
        raise CarteraError(f'{error}\n`cartera query "show all tables"` lists the tables.') from None


def read_only(connection: duckdb.DuckDBPyConnection, sql: str) -> str:
    """`sql`, provided that it is a single statement that only reads."""
    with sql_errors():
        statements = connection.extract_statements(sql)
    # PIVOT is parsed as the creation of a temporary type and then a query.
    kinds = [statement.type.name for statement in statements if statement.query.strip()] or ["SELECT"] * bool(
        statements
    )
    if kinds != ["SELECT"]:
        raise CarteraError(
            "A query must be one statement that only reads, such as SELECT, DESCRIBE or SUMMARIZE. "
            "To save its result, use --output."
        )
    return sql
