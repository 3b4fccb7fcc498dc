"""What changed between two versions of a month, and why."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import duckdb

from cartera.errors import CarteraError
from cartera.months import month_label, span_label
from cartera.sql import identifier, sql_beside
from cartera.store.engine import connect, create_view, select_sql
from cartera.store.manifest import Manifest, MonthVersion, partition_month
from cartera.store.workspace import Workspace
from cartera.tables import Column, Table


@dataclass(frozen=True)
class TableChange:
    """Rows of a table by what became of them, and the number changed in each column."""

    table: str
    added: int
    removed: int
    changed: int
    columns: dict[str, int]


@dataclass(frozen=True)
class Difference:
    """Two versions compared. `figures` and `accounts` have the columns of their queries in `sql/`."""

    before: MonthVersion
    after: MonthVersion
    causes: list[str]
    figures: list[tuple[Any, ...]]
    accounts: list[tuple[Any, ...]]
    tables: list[TableChange]


def compare_versions(workspace: Workspace, month: date, first: int | None, second: int | None) -> Difference:
    """Compare version `first` of a month with `second`. By default, the newest with the one before."""
    manifest = workspace.manifest()
    after = _version(manifest, month, second)
    if first is None and after.version == 1:
        raise CarteraError(f"{month_label(month)} has no version before 1. `cartera backfill` makes a new one.")
    before = _version(manifest, month, after.version - 1 if first is None else first)
    changes = []
    with connect(memory_gb=workspace.settings.engine.database_memory_gb) as connection:
        for name, table in sorted(manifest.tables.items()):
            if table.schema in ("results", "features") and not table.view_sql:
                for side, version in (("earlier", before), ("later", after)):
                    files = [workspace.store / file for file in version.tables.get(name, ())]
                    create_view(connection, f"{side}.{name.partition('.')[2]}", select_sql(table, files))
                changes.append(_compare_table(connection, table))
        figures = connection.execute(sql_beside(__file__, "figures_moved")).fetchall()
        accounts = connection.execute(sql_beside(__file__, "accounts_moved")).fetchall()
    moved = [change for change in changes if change.added or change.removed or change.changed]
    return Difference(before, after, list(_causes(workspace, manifest, month, before, after)), figures, accounts, moved)


def _version(manifest: Manifest, month: date, number: int | None) -> MonthVersion:
    versions = manifest.months.get(month)
    if not versions:
        raise CarteraError(f"{month_label(month)} has not been published. `cartera status` lists the months.")
    if number is not None and not 1 <= number <= len(versions):
        raise CarteraError(f"{month_label(month)} has no version {number}. Choose from 1 to {len(versions)}.")
    version = versions[(number or 0) - 1]
    if not version.tables:
        raise CarteraError(f"Version {version.version} of {month_label(month)} has been pruned. Choose a later one.")
    return version


def _differs(column: Column) -> str:
    a, b = f"a.{identifier(column.name)}", f"b.{identifier(column.name)}"
    if column.kind.sql_type != "DOUBLE":
        return f"{a} is distinct from {b}"
    # Sums of floats depend on their order, so the same inputs repeat to 1 part in 10⁹ and no closer.
    return f"coalesce(abs({a} - {b}) > 1e-9 * greatest(abs({a}), abs({b}), 1e-3), {a} is distinct from {b})"


def _compare_table(connection: duckdb.DuckDBPyConnection, table: Table) -> TableChange:
    name, key = table.name.partition(".")[2], table.key or table.column_names
    values = [column for column in table.columns if column.name not in key]
    paired = " and ".join(f"a.{identifier(part)} is not distinct from b.{identifier(part)}" for part in key)
    tests = [" or ".join(map(_differs, values)) or "false", *map(_differs, values)]
    counts = ", ".join(f"count(case when a.month = b.month and ({test}) then 1 end)" for test in tests)
    added, removed, changed, *by_column = connection.execute(
        f"select count(*) - count(a.month), count(*) - count(b.month), {counts} "
        f"from earlier.{name} as a full join later.{name} as b on {paired}"
    ).fetchall()[0]
    columns = {column.name: count for column, count in zip(values, by_column, strict=True) if count}
    return TableChange(table.name, added, removed, changed, columns)


def _causes(
    workspace: Workspace, manifest: Manifest, month: date, before: MonthVersion, after: MonthVersion
) -> Iterator[str]:
    low, high = sorted((before.sequence, after.sequence))
    for source, partitions in manifest.inputs.items():
        for partition, versions in sorted(partitions.items()):
            for loaded in versions:
                if low < loaded.sequence < high and (partition_month(partition) or month) <= month:
                    files = ", ".join(file.name for file in loaded.files)
                    yield f"{source} for {partition}: {'replaced by' if loaded.version > 1 else 'loaded from'} {files}"
    old, new = (dict(_flattened(json.loads(workspace.document(side.settings)))) for side in (before, after))
    for key in sorted(old.keys() | new.keys()):
        if old.get(key) != new.get(key):
            yield f"setting {key}: {json.dumps(old.get(key))} -> {json.dumps(new.get(key))}"
    if before.models != after.models:
        yield f"models: {', '.join(before.models) or 'none'} -> {', '.join(after.models) or 'none'}"
    if before.code_version != after.code_version:
        yield f"Cartera: {before.code_version} -> {after.code_version}"
    earlier = [(other, versions) for other, versions in sorted(manifest.months.items()) if other < month]
    if restated := [other for other, versions in earlier if any(low < item.sequence <= high for item in versions)]:
        yield f"earlier months recomputed: {span_label(restated)}"


def _flattened(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
