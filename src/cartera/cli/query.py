"""`cartera query`."""

from itertools import chain
from typing import Annotated

import typer

from cartera.cli.app import HERE, KnownAtOption, WorkspaceOption, app
from cartera.cli.output import FormatOption, OutputOption, emit


@app.command()
def query(
    sql: Annotated[str, typer.Argument(help="One SELECT statement, in DuckDB's SQL.")],
    workspace: WorkspaceOption = HERE,
    form: FormatOption = None,
    output: OutputOption = None,
    known_at: KnownAtOption = None,
) -> None:
    """Run read-only SQL on what is published."""
    from cartera.store.reading import read_only, sql_errors
    from cartera.store.workspace import Workspace

    with Workspace.open(workspace).reader(known_at) as connection, sql_errors():
        connection.execute(read_only(connection, sql))
        names = [column[0] for column in connection.description]
        emit(names, chain.from_iterable(iter(lambda: connection.fetchmany(10_000), [])), form, output)
