"""Loading files into a workspace."""

import hashlib
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from cartera.errors import CarteraError
from cartera.sources import SECTOR_WEIGHT_PREFIX, SOURCES
from cartera.sql import identifier, literal
from cartera.store.engine import connect, escape_wildcards
from cartera.store.manifest import SourceFile
from cartera.store.workspace import Workspace

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class LoadResult:
    """What a load did to each partition of a source."""

    source: str
    rows: int
    added: tuple[str, ...]
    replaced: tuple[str, ...]
    unchanged: tuple[str, ...]


def read_table(path: Path | str, text_columns: Collection[str] = ()) -> "pd.DataFrame":
    """A flat file's rows, in order."""
    import pandas as pd

    if Path(path).suffix == ".parquet":
        return pd.read_parquet(path)
    return pd.read_csv(path, dtype=dict.fromkeys(text_columns, "str"), keep_default_na=False, na_values=[""])


def load(
    workspace: Workspace, source: str, paths: Sequence[Path | str], *, month: date | None = None, replace: bool = False
) -> LoadResult:
    """Load files of one source, all or nothing."""
    outcome: dict[str, list[str]] = {"added": [], "replaced": [], "unchanged": []}
    files = [SourceFile(name=Path(p).name, sha256=hashlib.sha256(Path(p).read_bytes()).hexdigest()) for p in paths]
    with workspace.writer() as writer, connect() as connection:
        queries = [_typed(connection, workspace, source, Path(path), month) for path in paths]
        connection.execute(f"create table typed as {' union all by name '.join(queries)}")
        if key := ", ".join(SOURCES[source].key):
            repeated = f"select max(_line), {key} from typed group by {key} having count(*) > 1 limit 1"
            for line, *values in connection.execute(repeated).fetchall():
                raise CarteraError(f"Line {line}: {', '.join(map(str, values))} is repeated. Nothing was loaded.")
        types = {row[0]: row[1] for row in connection.execute("describe typed").fetchall() if row[0] != "_line"}
        dated = "applied_on" if source == "applications" else "month"
        part = f"coalesce(strftime({dated}, '%Y-%m'), 'undated-1')" if dated in types else "'undated-1'"
        counts = ", ".join(f"count({name})" for name in map(identifier, types))
        total = 0
        for name, rows, digest, *held in connection.execute(
            f"select {part}, count(*), sum(hash({', '.join(map(identifier, types))})), {counts} from typed group by 1"
        ).fetchall():
            total += rows
            live = writer.manifest.live_inputs(source).get(name)
            if live and live.content_hash == str(digest):
                outcome["unchanged"].append(name)
                continue
            if live and not replace:
                raise CarteraError(f"{name} is loaded already, with other rows. Use --replace to correct it.")
            columns = {column: types[column] for column, count in zip(types, held, strict=True) if count}
            draft = writer.scratch / f"{name}.parquet"
            chosen = f"select {', '.join(map(identifier, columns))} from typed where {part} = {literal(name)}"
            connection.execute(f"copy ({chosen}) to {literal(draft)}")
            writer.add_input(source, name, draft, rows=rows, columns=columns, content_hash=str(digest), files=files)
            outcome["replaced" if live else "added"].append(name)
        if outcome["added"] or outcome["replaced"]:
            writer.commit()
    return LoadResult(source, total, *(tuple(sorted(names)) for names in outcome.values()))


def _typed(
    connection: duckdb.DuckDBPyConnection, workspace: Workspace, source: str, path: Path, month: date | None
) -> str:
    settings = getattr(workspace.settings.sources, source)
    file, raw = literal(escape_wildcards(path)), identifier(f"raw {path}")
    reader = f"read_parquet({file})" if path.suffix == ".parquet" else f"read_csv({file}, all_varchar=1, header=1)"
    connection.execute(f"create table {raw} as select columns(*)::varchar from {reader}")
    ours = {theirs: name for name, theirs in settings.columns.items()}
    headers = [row[0] for row in connection.execute(f"describe {raw}").fetchall()]
    cells = {ours.get(name) or re.sub("[^a-z0-9]+", "_", name.lower()): identifier(name) for name in headers}
    constants = settings.constants | ({"month": month} if month else {})
    cells = {name: literal(value) for name, value in constants.items()} | cells
    known = {column.name: column for column in SOURCES[source].columns}
    for column in known.values():
        if not column.nullable and column.name not in cells:
            raise CarteraError(f"{path.name} has no column {column.name}. Name it in [sources.{source}.columns].")
    selected = []
    for name, cell in cells.items():
        kind = "VARCHAR" if source == "snapshots" and not name.startswith(SECTOR_WEIGHT_PREFIX) else "DOUBLE"
        kind = known[name].kind.sql_type if name in known else kind
        value = f"try_cast({cell} as {kind})"
        if name == "month":
            value = f"try_cast(left({cell}, 7) || '-01' as date)"
        wrong = f"select rowid + 2, {cell} from {raw} where {cell} is not null and {value} is null limit 1"
        for line, text in connection.execute(wrong).fetchall():
            if name in known:
                raise CarteraError(f'{path.name}, line {line}, column {name}: "{text}" is not a {kind}.')
            value = cell
        selected.append(f"{value} as {identifier(name)}")
    return f"select rowid + 2 as _line, {', '.join(selected)} from {raw}"
