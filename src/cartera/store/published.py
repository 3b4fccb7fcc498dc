"""Choosing the published month that a command shows."""

from datetime import date

from cartera.errors import CarteraError
from cartera.months import month_label, span_label
from cartera.store.manifest import Manifest


def published_month(manifest: Manifest, month: date | None) -> date:
    """`month`, or by default the latest, provided that it is published."""
    published = list(manifest.published())
    if not published:
        raise CarteraError("No month is published yet. Run `cartera close` first.")
    if month and month not in published:
        raise CarteraError(
            f"{month_label(month)} is not published; the workspace has {span_label(published)}. "
            "Name one of those, or load that month and run `cartera close`."
        )
    return month or published[-1]
