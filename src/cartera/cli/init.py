"""`cartera init`."""

from pathlib import Path

from cartera.cli.app import app
from cartera.cli.terminal import say


@app.command()
def init(folder: Path) -> None:
    """Make a workspace."""
    from cartera.store.workspace import Workspace

    say(f"Made the workspace {Workspace.create(folder).root}.")
