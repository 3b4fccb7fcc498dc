"""SQL text: reading it from files, and quoting what goes into it."""

from collections.abc import Iterable
from datetime import date
from functools import cache
from pathlib import Path


@cache
def sql_beside(module_file: str, name: str) -> str:
    """The text of `sql/<name>.sql` in the folder of the calling module, which passes its `__file__`."""
    return (Path(module_file).parent / "sql" / f"{name}.sql").read_text(encoding="utf-8")


def literal(value: object) -> str:
    """`value` as a DuckDB string literal, for the statements that take no parameters."""
    return "'" + str(value).replace("'", "''") + "'"


def literal_list(values: Iterable[object]) -> str:
    """`values` as a DuckDB list of string literals."""
    return "[" + ", ".join(map(literal, values)) + "]"


def date_literals(days: Iterable[date]) -> str:
    """`days` as the items of an `in (...)`, which with none matches nothing."""
    return ", ".join(f"date {literal(day)}" for day in days) or "null"


def identifier(name: str) -> str:
    """`name` as a quoted DuckDB identifier."""
    return '"' + name.replace('"', '""') + '"'
