"""The lender's own checks, from `[[quality.custom]]`."""

import re
from collections.abc import Sequence
from datetime import date
from difflib import get_close_matches
from pathlib import Path

import duckdb

from cartera.errors import CarteraError
from cartera.expectations.book import MONTHLY_SOURCES
from cartera.expectations.check import Check, Measure, Stage, largest, share_of_rows
from cartera.expectations.errors import faulty_check
from cartera.settings import Settings
from cartera.settings.quality import CustomCheck, QualitySettings
from cartera.sql import identifier
from cartera.store.timeline import Timeline
from cartera.tables import Table


def due_custom_checks(
    stage: Stage, timeline: Timeline, quality: QualitySettings, tables: Sequence[Table]
) -> list[CustomCheck]:
    """The checks that belong to this gate. One on a table that no gate will see is refused."""
    inputs = [table.name for table in MONTHLY_SOURCES.values()]
    results = [
        table.name
        for table in timeline.tables.values()
        if table.schema not in ("inputs", "quality", "audit") and not table.view_sql
    ]
    for check in quality.custom:
        # Before the first close, the store does not know the results' names.
        if check.table not in inputs + results and (stage != "inputs" or check.table.startswith("input")):
            nearest = get_close_matches(check.table, inputs + results, n=1, cutoff=0.8)
            remedy = f'Did you mean "{nearest[0]}"?' if nearest else f"Name a result, or one of {', '.join(inputs)}."
            raise CarteraError(f'cartera.toml: custom check {check.name}: "{check.table}" cannot be checked. {remedy}')
    here = inputs if stage == "inputs" else [table.name for table in tables]
    return [check for check in quality.custom if check.table in here]


def custom_checks(
    connection: duckdb.DuckDBPyConnection,
    own: Sequence[CustomCheck],
    timeline: Timeline,
    months: Sequence[date],
    settings: Settings,
    scratch: Path,
) -> list[Check]:
    """Each of `own` as a check that `connection` can measure, unless its table has no rows in these months."""
    checks = []
    for check in own:
        written = [month for month in months if timeline.files(check.table, [month])]
        if not written:
            continue
        if check.fails_when:
            measure = _condition(connection, check, timeline, written)
            finding = " ".join(check.fails_when.split()).replace("{", "{{").replace("}", "}}") + " in {rows} ({share})."
        else:
            measure = _expectation(connection, check, timeline, written, settings, scratch)
            finding = f"{check.expectation} is not met: {{found}}."
        remedy = check.remedy or "This is one of the workspace's own checks, in cartera.toml."
        terms = check.model_dump(include={"severity", "limit", "table"})
        checks.append(Check(check.name, "custom", check.expects, measure, finding, remedy, **terms))
    return checks


def _rows_sql(timeline: Timeline, table: str, months: Sequence[date]) -> str:
    """These months of a table. A lender's own column that only other months have is empty, as it is in a batch."""
    columns = timeline.input_columns(table.removeprefix("inputs."), timeline.months(table))
    known = timeline.tables[table].column_names
    others = "".join(f", null::{kind} as {identifier(name)}" for name, kind in columns.items() if name not in known)
    return f"{timeline.select_sql(table, months)} union all by name select null::date as month{others} where false"


def _condition(
    connection: duckdb.DuckDBPyConnection, check: CustomCheck, timeline: Timeline, months: Sequence[date]
) -> Measure:
    source, condition = f"({_rows_sql(timeline, check.table, months)})", f"\n{check.fails_when}\n"
    with faulty_check(check.name):
        duckdb.SQLExpression(check.fails_when)  # one expression, and not the end of ours and the start of another
        ((tree,),) = connection.execute("select json_serialize_sql(?)", [f"select {condition}"]).fetchall()
        if '"class":"SUBQUERY"' in tree:
            raise ValueError("fails_when must be about one row, with no subquery")
        kinds = connection.sql(f"select ({condition}) from {source}").types
        if list(map(str, kinds)) != ["BOOLEAN"]:
            raise ValueError("fails_when must be true or false for each row")
        connection.execute(f"select count(*) from {source} where {condition}").fetchall()
    words = set(re.findall(r"\w+", check.fails_when.lower()))
    columns = connection.sql(f"from {source}").columns
    shown = [name for name in columns if name in timeline.tables[check.table].key or name.lower() in words]
    show = ", ".join(identifier(name) for name in shown if name != "month")
    return share_of_rows(source, condition, show=show or "month as row_month")


def _expectation(
    connection: duckdb.DuckDBPyConnection,
    check: CustomCheck,
    timeline: Timeline,
    months: Sequence[date],
    settings: Settings,
    scratch: Path,
) -> Measure:
    from cartera.expectations.native import run_expectation

    queries = {month: _rows_sql(timeline, check.table, [month]) for month in months}
    outcomes = run_expectation(check, queries, settings.engine.database_memory_gb, scratch)
    table = f"outcomes_of_{check.name}"
    connection.execute(f"create table {table} (month date, failed int, failing_rows bigint, found varchar)")
    connection.executemany(f"insert into {table} values (?, ?, ?, ?)", outcomes)
    return largest(table, "failed", "expectations unmet", show="found", rows="failing_rows")
