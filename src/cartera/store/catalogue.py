"""`cartera.duckdb`: commented views over the live files, rebuilt from the manifest."""

import tempfile
from contextlib import suppress
from pathlib import Path

import duckdb

from cartera.sql import identifier, literal
from cartera.store.engine import connect, create_view
from cartera.store.layout import Layout
from cartera.store.manifest import Manifest
from cartera.store.views import catalogue_views


def build_catalogue(layout: Layout, manifest: Manifest, folder: Path) -> Path:
    """Write the catalogue of `manifest` as a new file in `folder`."""
    path = folder / layout.catalogue_file.name
    path.unlink(missing_ok=True)
    with connect() as connection:
        connection.execute(f"attach {literal(path)} as cartera; use cartera")
        _define(connection, layout, manifest)
        connection.execute("checkpoint cartera")  # closing would do it too, but would hide a full disk
    return path


def swap_catalogue(layout: Layout, catalogue: Path) -> None:
    """Put a new catalogue in place. A client that has the old one open keeps seeing the old one."""
    # Windows refuses to replace a file that a client holds open. The next reader finds it outdated and mends it.
    with suppress(PermissionError):
        catalogue.replace(layout.catalogue_file)
        # A client that wrote to the old file leaves a log, which DuckDB would replay onto the new one.
        layout.catalogue_file.with_suffix(".duckdb.wal").unlink(missing_ok=True)


def open_catalogue(layout: Layout) -> duckdb.DuckDBPyConnection:
    """A connection to the published views, mending the catalogue first if it is outdated, moved or gone."""
    manifest = Manifest.read(layout.manifest_file)
    try:
        if connection := _attach_if_current(layout, manifest):
            return connection
    except duckdb.IOException as error:
        if "lock" in str(error).lower():  # a SQL client has it open for writing
            return _in_memory(layout, manifest)
    except duckdb.Error:
        pass  # not a catalogue at all, and rebuilt below
    with suppress(OSError, duckdb.IOException), tempfile.TemporaryDirectory(dir=layout.root, prefix=".") as folder:
        catalogue = build_catalogue(layout, manifest, Path(folder))
        if Manifest.read(layout.manifest_file).commit_id == manifest.commit_id:
            swap_catalogue(layout, catalogue)
        if connection := _attach_if_current(layout, manifest):
            return connection
    return _in_memory(layout, manifest)  # the folder is read-only


def _attach_if_current(layout: Layout, manifest: Manifest) -> duckdb.DuckDBPyConnection | None:
    # Connecting to the path itself would return the old catalogue while this process has it open elsewhere.
    connection = connect()
    connection.execute(f"attach {literal(layout.catalogue_file)} as cartera (read_only); use cartera")
    if connection.execute("select * from main.built_from").fetchall() == [(str(layout.root), manifest.commit_id)]:
        return connection
    connection.close()
    return None


def _in_memory(layout: Layout, manifest: Manifest) -> duckdb.DuckDBPyConnection:
    connection = connect()
    connection.execute("attach ':memory:' as cartera; use cartera")
    _define(connection, layout, manifest)
    return connection


def _define(connection: duckdb.DuckDBPyConnection, layout: Layout, manifest: Manifest) -> None:
    connection.execute("set parquet_metadata_cache = true; begin")
    for table, query in catalogue_views(layout, manifest):
        create_view(connection, table.name, query)
        comments = [f"comment on view {table.name} is {literal(table.description)}"]
        comments += [
            f"comment on column {table.name}.{identifier(column.name)} is {literal(column.description)}"
            for column in table.columns
        ]
        connection.execute(";".join(comments))
    connection.execute(
        f"create view main.built_from as select {literal(layout.root)} as workspace, "
        f"{literal(manifest.commit_id)} as commit_id;"
        "comment on view main.built_from is 'One row: the state of the store that this catalogue shows.';"
        "comment on column main.built_from.workspace is 'The folder that the views read from.';"
        "comment on column main.built_from.commit_id is 'The commit of the manifest that they list.';"
        "commit"
    )
