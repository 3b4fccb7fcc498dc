"""What a close prints when it is done."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import TYPE_CHECKING, Any

from cartera.cli.terminal import note, print_table, say
from cartera.months import month_label
from cartera.sql import sql_beside

if TYPE_CHECKING:
    from cartera.store.workspace import Workspace

_HEADINGS = ["Product", "Accounts", "Balance", "NPL ratio", "Expected loss", "Reserve", "Coverage"]


def print_headline(workspace: "Workspace", month: date) -> None:
    """Print a published month's main figures, its warnings and what was skipped."""
    version = workspace.manifest().published()[month]
    for _, warning in version.warnings:
        note(f"Warning: {warning}")
    with workspace.reader() as connection:
        rows = connection.execute(sql_beside(__file__, "headline"), {"month": month}).fetchall()
    name = workspace.settings.portfolio.name
    say(f"\n{name + ', ' if name else ''}{month_label(month)} (version {version.version})\n")
    print_table(_HEADINGS, map(_formatted, rows[:1] if len(rows) == 2 else rows), numeric=range(1, len(_HEADINGS)))
    print_skipped(month, version.skipped)


def print_skipped(month: date, skipped: Mapping[str, str]) -> None:
    """Print the steps that did not run, grouped by what would unlock them."""
    steps = defaultdict(list)
    for step, reason in skipped.items():
        steps[reason].append(step)
    if steps:
        say(f"\nSkipped in {month_label(month)}:")
    for reason, names in steps.items():
        say(f"  {', '.join(names)}: {reason}")


def _formatted(row: tuple[Any, ...]) -> list[str]:
    forms = ("{}", "{:,}", "{:,.2f}", "{:.2%}", "{:,.2f}", "{:,.2f}", "{:.1%}")
    return ["-" if value is None else form.format(value) for form, value in zip(forms, row, strict=True)]
