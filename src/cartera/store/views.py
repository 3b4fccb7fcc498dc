"""Which views the catalogue holds, and the files behind each."""

from collections.abc import Iterator

from cartera.store.engine import select_sql
from cartera.store.layout import Layout
from cartera.store.manifest import Manifest
from cartera.tables import Table


def catalogue_views(layout: Layout, manifest: Manifest) -> Iterator[tuple[Table, str]]:
    """Each view with its query, after any view that it reads."""
    published = manifest.published().values()
    for table in sorted(manifest.tables.values(), key=lambda table: bool(table.view_sql)):
        if table.schema == "internal":
            continue
        names = manifest.logs.get(table.name) or [
            name for month in published for name in month.tables.get(table.name, ())
        ]
        yield table, table.view_sql or select_sql(table, [layout.store / name for name in names])
