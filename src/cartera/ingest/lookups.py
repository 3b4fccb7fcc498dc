"""Columns with few distinct values, such as dates and choices: each is read once in Python, then looked up in SQL."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from cartera.ingest.fields import Cells, Field
from cartera.sql import literal

_LONGEST_CASE = 40
_MOST_DISTINCT = 200_000


@dataclass(frozen=True)
class Distinct:
    """One of a column's values, with how often and where it first occurs."""

    text: str
    cells: int
    first_line: int


def distinct_values(cells: Cells, text_sql: str, known_sql: str) -> list[Distinct]:
    """Each distinct `text_sql` in the rows that `known_sql` gives no value for, in order of appearance.

    A sample that has none is trusted, since a later one fails its check. Otherwise the whole file is searched.
    """

    def search(rows: str) -> list[Distinct]:
        query = (
            f"select {text_sql} as word, count(*), min(line) as first from {rows} "
            f"where flaw is null and ({known_sql}) is null group by word having not is_missing(word) "
            f"order by first, word limit {_MOST_DISTINCT}"
        )
        return [Distinct(*row) for row in cells.bench.connection.execute(query).fetchall()]

    found = search(cells.evidence)
    return search(cells.view) if found and cells.grid.streamed else found


def lookup_sql(cells: Cells, field: Field, text_sql: str, values: Mapping[str, object], sql_type: str) -> str:
    """SQL for the value of `text_sql` among `values`, or NULL."""
    if not values:
        return f"null::{sql_type}"
    if len(values) <= _LONGEST_CASE and not any("\0" in text for text in values):
        cases = " ".join(f"when {literal(text)} then {literal(value)}::{sql_type}" for text, value in values.items())
        return f"case {text_sql} {cases} end"
    table = f"{cells.view}_{field.value}"
    records = json.dumps([{"word": text, "meant": str(value)} for text, value in values.items()])
    shape = json.dumps([{"word": "varchar", "meant": sql_type}])
    cells.bench.connection.execute(
        f"create or replace table {table} as "
        f"select unnest(from_json_strict({literal(records)}, {literal(shape)}), max_depth := 2)"
    )
    return f"(select any_value(meant) from {table} where word = {text_sql})"
