"""Making and reading workspaces in tests."""

import subprocess
import sys

from cartera.flows import pipeline
from cartera.ingest import load
from cartera.store.frames import to_frame
from cartera.store.workspace import Workspace


def loaded(folder, settings="", **files):
    """A new workspace with each source's file or files loaded."""
    workspace = Workspace.create(folder, settings)
    for source, paths in files.items():
        load(workspace, source, paths if isinstance(paths, list) else [paths])
    return workspace


def closed(folder, settings="", **files):
    """The same, closed with everything but Prefect."""
    workspace = loaded(folder, settings, **files)
    pipeline.close(workspace)
    return workspace


def published(workspace, sql):
    """A query's result as a frame, with money as floats."""
    with workspace.reader() as connection:
        return to_frame(connection.sql(sql).to_arrow_table())


def cartera(*arguments, expect=0, **options):
    """Run the command in a process of its own, and check its exit code."""
    command = [sys.executable, "-m", "cartera", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == expect, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done
