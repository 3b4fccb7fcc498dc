"""Where each month stands: loaded, blocked, published or stale."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from cartera.months import month_label
from cartera.store.manifest import Manifest, MonthVersion, partition_month


@dataclass(frozen=True)
class MonthStatus:
    """A month's state. `reason` says why it is blocked or stale."""

    month: date
    state: Literal["loaded", "blocked", "published", "stale"]
    rows: int
    version: MonthVersion | None
    locked: bool
    reason: str


def stale_months(manifest: Manifest) -> dict[date, str]:
    """The published months that rest on something since changed, in order, each with the cause.

    A month rests on every earlier one. Settings are no cause, nor is a first delivery of another source for a month
    already closed (macro series come late as a rule): both apply from the next close.
    """
    changes: list[tuple[date, int, str]] = []
    for source, partitions in manifest.inputs.items():
        for partition, versions in partitions.items():
            if len(versions) > 1 or source == "snapshots":
                cause = f"{source} for {partition} were {'replaced' if len(versions) > 1 else 'loaded later'}"
                changes.append((partition_month(partition) or date.min, versions[-1].sequence, cause))
    for event in manifest.events_of("model_fit", "model_promotion"):
        if event.month:
            cause = f"the card {event.details['model_id']} took a role from {month_label(event.month)}"
            changes.append((event.month, event.sequence, cause))
    published = manifest.published()
    changes += [(month, version.sequence, f"{month_label(month)} was restated") for month, version in published.items()]
    stale: dict[date, str] = {}
    for month, version in published.items():
        causes = [cause for since, sequence, cause in changes if since <= month and sequence > version.sequence]
        if causes or stale:
            stale[month] = causes[0] if causes else stale[max(stale)]
    return stale


def month_statuses(manifest: Manifest) -> list[MonthStatus]:
    """The status of every loaded or published month, in order."""
    published, stale, locked = manifest.published(), stale_months(manifest), manifest.locked_months()
    blocks = {event.month: event for event in manifest.events_of("blocked")}
    statuses = []
    for month in sorted({*manifest.loaded_months(), *published}):
        loaded, version, block = manifest.live_input("snapshots", month), published.get(month), blocks.get(month)
        newest = max(item.sequence for item in (loaded, version) if item)
        reason = str(block.details["reason"]) if block and block.sequence >= newest else ""
        state: Literal["loaded", "blocked", "published", "stale"] = "blocked" if reason else "loaded"
        if version:
            state = "stale" if month in stale else "published"
            reason = "; ".join(filter(None, [stale.get(month), reason and f"its restatement was blocked: {reason}"]))
        statuses.append(MonthStatus(month, state, loaded.rows if loaded else 0, version, month in locked, reason))
    return statuses
