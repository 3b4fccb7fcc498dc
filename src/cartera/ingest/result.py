"""What a load did."""

from collections.abc import Sequence
from dataclasses import dataclass

from cartera.ingest.wording import counted, listed
from cartera.months import month_range, span_label
from cartera.store.manifest import partition_month


@dataclass(frozen=True)
class LoadResult:
    """The outcome of a load. Partitions are named `YYYY-MM`, or `undated-N` for applications with no date."""

    source: str
    rows: int
    """The rows read from the files."""
    added: tuple[str, ...]
    replaced: tuple[str, ...]
    unchanged: tuple[str, ...]
    notes: tuple[str, ...] = ()
    """What was recognised, decided or left out, and what is now stale."""

    def summary(self) -> str:
        """The outcome in a sentence."""
        if not self.added and not self.replaced:
            return f"Nothing changed: the {self.source} for {partitions_label(self.unchanged)} were loaded already."
        outcomes = {"added": self.added, "replaced": self.replaced, "unchanged": self.unchanged}
        parts = (f"{partitions_label(names)} {outcome}" for outcome, names in outcomes.items() if names)
        return f"Loaded {counted(self.rows, 'row')} of {self.source}: {'; '.join(parts)}."


def partitions_label(names: Sequence[str]) -> str:
    """Partitions in order, with an unbroken run of months as its ends."""
    months = [month for month in map(partition_month, names) if month]
    if len(months) > 2 and months == month_range(months[0], months[-1]):
        return listed([span_label(months), *names[len(months) :]])
    return listed(names)
