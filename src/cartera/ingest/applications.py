"""Applications arrive dated or not, and an account has only one, so a load must be fitted to what is stored."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from cartera.ingest.grid import Bench
from cartera.ingest.staging import UNDATED, write_pieces
from cartera.sources import APPLICATIONS
from cartera.sql import identifier, literal, sql_beside
from cartera.store.engine import read_files_sql, select_sql


def merge_applications(
    bench: Bench, pieces: Mapping[str, Sequence[Path]], stored: Mapping[str, Path], deliveries: int
) -> dict[str, Sequence[Path]]:
    """The pieces of every partition that the load has a say in. One that it empties has none.

    `stored` has the file of each live partition, and `deliveries` counts the undated ones ever made.
    """
    new_partition = f"{UNDATED}-{deliveries + 1}"
    dated = {name: paths for name, paths in pieces.items() if name != UNDATED}
    arriving = select_sql(APPLICATIONS, [path for paths in pieces.values() for path in paths])
    others = {name: path for name, path in stored.items() if name not in dated}
    affected = _sharing_accounts(bench, arriving, others)
    if UNDATED in pieces:
        affected |= {name: path for name, path in others.items() if name.startswith(UNDATED)}
    if not affected:
        return dated | ({new_partition: pieces[UNDATED]} if UNDATED in pieces else {})
    loaded = _labelled(affected)
    described = bench.connection.execute(f"describe {arriving} union all by name {loaded}").fetchall()
    query = sql_beside(__file__, "merge_applications").format(
        arriving=arriving,
        loaded=loaded,
        columns=", ".join(identifier(row[0]) for row in described if row[0] != "_held_in"),
        new_partition=literal(new_partition),
    )
    return {**dict.fromkeys(affected, ()), **write_pieces(bench, query), **dated}


def _labelled(files: Mapping[str, Path]) -> str:
    return " union all by name ".join(
        f"select *, {literal(name)} as _held_in from {read_files_sql([path])}" for name, path in files.items()
    )


def _sharing_accounts(bench: Bench, arriving: str, files: Mapping[str, Path]) -> dict[str, Path]:
    if not files:
        return {}
    loaded = f"select null::varchar as account_id where false union all by name {_labelled(files)}"
    query = f"select distinct _held_in from ({loaded}) where account_id in (select account_id from ({arriving}))"
    return {name: files[name] for (name,) in bench.connection.execute(query).fetchall()}
