"""What a gate found, and how it tells a user."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from cartera.expectations.check import Stage
from cartera.months import month_label
from cartera.settings.quality import Severity

Sample = Mapping[str, object]


@dataclass(frozen=True)
class CheckResult:
    """One check's outcome in one month. `fingerprint` identifies the data and the finding that a waiver covers."""

    month: date
    check_name: str
    stage: Stage
    suite: str
    severity: Severity
    expects: str
    passed: bool
    observed: float
    limit: float
    unit: str
    failing_rows: int = 0
    finding: str = ""
    remedy: str = ""
    samples: tuple[Sample, ...] = ()
    waivable: bool = True
    fingerprint: str = ""
    waiver: str = ""
    """The reason given for waiving this failure, if it was."""

    @property
    def blocks(self) -> bool:
        """Whether this stops the month from being published."""
        return not self.passed and self.severity == "critical" and not self.waiver

    @property
    def summary(self) -> str:
        """A failure in one line."""
        return f"{self.check_name}: {self.finding}" + (f" Waived: {self.waiver}" if self.waiver else "")


@dataclass(frozen=True)
class GateResult:
    """The outcome of every check that applied, in order of month."""

    checks: tuple[CheckResult, ...]

    @property
    def first_blocked(self) -> date | None:
        """The earliest month that may not be published."""
        return min((check.month for check in self.checks if check.blocks), default=None)

    def blocking(self, month: date) -> list[CheckResult]:
        """The checks that block a month."""
        return [check for check in self.checks if check.month == month and check.blocks]

    def explain(self, month: date) -> str:
        """Why a month is blocked, with sample rows and what to do. The first line stands alone. Empty if it is not."""
        blocking = self.blocking(month)
        if not blocking:
            return ""
        headline = f"{month_label(month)} is blocked by {', '.join(check.check_name for check in blocking)}."
        return "\n\n".join([headline, *map(_explain, blocking)])

    def warnings(self, month: date) -> list[str]:
        """A line for each failure that does not block the month, the waived ones included."""
        return [
            check.summary for check in self.checks if check.month == month and not check.passed and not check.blocks
        ]


def _explain(check: CheckResult) -> str:
    lines = [check.summary, *(f"    {line}" for line in _aligned(check.samples))]
    lines.append(f"  {check.remedy}")
    if check.waivable:
        command = f'cartera waive {month_label(check.month)} {check.check_name} --reason "..."'
        lines.append(f"  If the data is right as it is: {command}")
    else:
        lines.append("  This check cannot be waived.")
    return "\n".join(lines)


def _aligned(samples: Sequence[Sample]) -> list[str]:
    if not samples:
        return []
    rows = [list(samples[0]), *([_cell(value) for value in sample.values()] for sample in samples)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _cell(value: object) -> str:
    if isinstance(value, float) and abs(value) >= 10:
        return f"{value:,.2f}"
    text = "(empty)" if value is None else str(value)
    return text if text.isprintable() else repr(text)
