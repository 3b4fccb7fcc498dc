"""`cartera features`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cartera.cli.app import HERE, KnownAtOption, WorkspaceOption, app
from cartera.cli.output import FormatOption, OutputOption, emit
from cartera.cli.terminal import note
from cartera.errors import CarteraError

features = typer.Typer(no_args_is_help=True, help="The feature store.")
app.add_typer(features, name="features")


class EntityName(StrEnum):
    """What a feature describes."""

    account = "account"
    customer = "customer"
    borrower = "borrower"


EntityOption = Annotated[EntityName, typer.Option(help="Customers and borrowers are keyed by customer_id.")]
NamesOption = Annotated[list[str] | None, typer.Option("--feature", "-f", help="A feature to get. By default, all.")]
MaxAgeOption = Annotated[int, typer.Option(min=0, metavar="MONTHS", help="Features older than this come back empty.")]


@features.command("list")
def list_features(workspace: WorkspaceOption = HERE, form: FormatOption = None, output: OutputOption = None) -> None:
    """List every feature, with its type, window and the inputs that it needs."""
    from cartera.features.registry import registry
    from cartera.store.workspace import Workspace

    rows = [
        (item.entity, item.name, item.kind.sql_type, item.window_months, " ".join(item.inputs), item.description)
        for item in registry(Workspace.open(workspace).settings)
    ]
    emit(["entity", "name", "type", "window_months", "inputs", "description"], rows, form, output)


@features.command()
def get(
    file: Annotated[Path, typer.Argument(help="Rows of account_id and month.")],
    names: NamesOption = None,
    entity: EntityOption = EntityName.account,
    max_age: MaxAgeOption = 3,
    known_at: KnownAtOption = None,
    workspace: WorkspaceOption = HERE,
    form: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Give each row of a file, in order, the features that it had at the end of its month."""
    from cartera.api import Book
    from cartera.ingest import read_table

    book = Book(workspace)
    rows = read_table(file, ("account_id", "customer_id"), month_columns=("month",))
    for line in rows.attrs.pop("notes"):
        note(f"Warning: {line}")
    rows = rows.rename(columns=lambda name: _key_name(name) or name)
    try:
        found = book.features(
            rows, names, entity=entity.value, max_age_months=max_age, known_at=known_at, format="arrow"
        )
    except CarteraError as error:
        raise CarteraError(f"{file}: {error}") from None
    found = found.set_column(found.column_names.index("month"), "month", found["month"].cast("date32"))
    batches = found.to_batches(10_000)
    emit(found.column_names, (tuple(row.values()) for batch in batches for row in batch.to_pylist()), form, output)
    if empty := found["feature_month"].null_count:
        note(f"{empty:,} of {len(found):,} rows have no features in their month or the {max_age} before it.")


@features.command()
def latest(
    key: Annotated[str, typer.Argument(metavar="ID", help="An account_id, or a customer_id.")],
    names: NamesOption = None,
    entity: EntityOption = EntityName.account,
    max_age: MaxAgeOption = 3,
    workspace: WorkspaceOption = HERE,
    form: FormatOption = None,
) -> None:
    """Show one account's newest features."""
    from cartera.features.lookup import FeatureLookup
    from cartera.store.workspace import Workspace

    opened = Workspace.open(workspace)
    found = FeatureLookup(opened, opened.manifest(), entity.value, names).latest(key, max_age).to_pylist()
    if not found:
        raise CarteraError(f'The {entity.value} "{key}" has no features in the last {max_age + 1} months published.')
    emit(["feature", "value"], found[0].items(), form, None)


def _key_name(header: str) -> str | None:
    name = "_".join(header.lower().split())
    return name if name in ("account_id", "customer_id", "month") else None
