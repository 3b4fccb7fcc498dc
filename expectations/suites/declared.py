"""The checks that follow from a table's declaration."""

from collections.abc import Iterator, Sequence
from datetime import date

from cartera.expectations.check import Check, Measure, largest
from cartera.sql import identifier, literal
from cartera.store.engine import read_files_sql, select_sql
from cartera.store.timeline import Timeline
from cartera.tables import Column, Kind, Table

HALF_A_CENT = 0.005
OUR_FAULT = "This is a fault in Cartera or in a step added to it, not in your files. Report it, with this message."


def declared_checks(table: Table, timeline: Timeline, months: Sequence[date]) -> list[Check]:
    """A table's checks, over the months in which it has files."""
    written = [month for month in months if timeline.files(table.name, [month])]
    if not written:
        return []
    source = f"({select_sql(table, timeline.files(table.name, written))})"
    checks = [key_check(table, source)] if table.key else []
    checks.append(values_check(table, source))
    if table.ties_out:
        checks += _tie_outs(table, source, timeline, written)
    return checks


def key_check(table: Table, source: str) -> Check:
    """No two rows of `source` share the table's key."""
    within_month = [identifier(name) for name in table.key if name != "month"]
    repeats = f"count(*) - count(distinct row({', '.join(within_month) or 'month'}))"
    key = ", ".join(["month", *within_month])
    evidence = f"select {key}, count(*) as copies from {source} group by {key} having count(*) > 1"
    return Check(
        f"{table.name}.key",
        "keys",
        f"One row per {', '.join(table.key)}.",
        Measure(source, repeats, repeats, evidence, "rows"),
        "a key is repeated in {rows}.",
        OUR_FAULT,
        severity="critical",
        fixed=True,
    )


def values_check(table: Table, source: str) -> Check:
    """Every value of `source` is one that its column admits."""
    faults = [(column, condition, fault) for column in table.columns for condition, fault in _faults(column)]
    failing = f"count_if({' or '.join(condition for _, condition, _ in faults) or 'false'})"
    first_fault = " ".join(
        f"when {condition} then concat({literal(f'{column.name} {fault}')}, ': ' || {identifier(column.name)})"
        for column, condition, fault in faults
    )
    key = "".join(f"{identifier(name)}, " for name in table.key if name != "month")
    evidence = f"select * from (select month, {key}case {first_fault} end as fault from {source}) where fault not null"
    return Check(
        f"{table.name}.values",
        "values",
        "Required values are present, numbers finite, probabilities from 0 to 1, and codes known.",
        Measure(source, failing, failing, evidence, "rows"),
        "a value is not admitted in {rows} ({fault}).",
        OUR_FAULT,
        severity="critical",
        fixed=True,
    )


def _faults(column: Column) -> Iterator[tuple[str, str]]:
    name = identifier(column.name)
    if not column.nullable:
        yield f"{name} is null", "is empty"
    if column.kind is Kind.PROBABILITY:
        yield f"{name} not between 0 and 1", "is not from 0 to 1"
    elif column.kind.sql_type == "DOUBLE":
        yield f"not isfinite({name})", "is not finite"
    if column.choices:
        yield f"{name} not in ({', '.join(map(literal, column.choices))})", "is not a known code"


def _tie_outs(table: Table, source: str, timeline: Timeline, months: Sequence[date]) -> list[Check]:
    if "accounts" in table.column_names:
        accounts = "sum(accounts)"
    else:  # the key's own check makes counting distinct accounts needless
        accounts = "count(*)" if set(table.key) == {"month", "account_id"} else "count(distinct account_id)"
    states = timeline.files("results.account_states", months)
    live = read_files_sql(states) if states else "(select null::date as month, 0 as balance where false)"
    calendar = ", ".join(f"(date '{month}')" for month in months)
    figures = [("accounts", accounts, "count(*)", 0.0)]
    if "balance" in table.column_names:
        figures.append(("balance", "sum(try_cast(balance as decimal(38, 4)))", "sum(balance)", HALF_A_CENT))
    return [
        Check(
            f"{table.name}.{name}_tie_out",
            "tie-outs",
            f"Its total of {name} is that of results.account_states.",
            largest(
                "(select month, coalesce(own, 0) as total, coalesce(live, 0) as live_total, "
                f"abs(total - live_total) as apart from (values {calendar}) as months (month) "
                f"left join (select month, {own} as own from {source} group by month) using (month) "
                f"left join (select month, {expected} as live from {live} group by month) using (month))",
                "apart",
                "accounts" if name == "accounts" else "money",
                show="total, live_total",
            ),
            f"its total of {name} is {{total:,}}, and the live book's is {{live_total:,}}.",
            OUR_FAULT,
            severity="critical",
            limit=limit,
            fixed=True,
        )
        for name, own, expected, limit in figures
    ]
