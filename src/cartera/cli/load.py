"""`cartera load`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from cartera.cli.app import HERE, WorkspaceOption, app, month_value
from cartera.cli.terminal import say


@app.command()
def load(
    source: str,
    files: list[Path],
    month: Annotated[date | None, typer.Option(parser=month_value, metavar="M")] = None,
    replace: bool = False,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Load a source's files."""
    from cartera import ingest
    from cartera.store.workspace import Workspace

    result = ingest.load(Workspace.open(workspace), source, files, month=month, replace=replace)
    say(f"Loaded {result.rows:,} rows of {source}.")
