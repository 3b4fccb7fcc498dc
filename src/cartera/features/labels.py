"""What became of each account after it was observed: the outcomes that scorecards learn from.

`label_query` is plain SQL over published tables, with no parameters, so it runs in a step or on a reader, alone or
inside a larger query.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from cartera.months import add_months, month_range
from cartera.sql import date_literals, identifier, literal, sql_beside

Labelling = Literal["bucket", "states", "cure"]


@dataclass(frozen=True)
class LabelRule:
    """What makes an account bad within `horizon_months` of being observed.

    By `bucket`, reaching `bad_bucket`. By `states`, ending the window in one of `bad_states`; a state in neither list
    is indeterminate. By `cure`, which is for late accounts, never being up to date. Under each, a write-off is bad, a
    paid exit is good, and an account that is missing at the window's end is censored, unless the outcome was settled.
    """

    horizon_months: int
    bad_bucket: int = 4
    labelling: Labelling = "bucket"
    good_states: tuple[str, ...] = ()
    bad_states: tuple[str, ...] = ()

    @property
    def description(self) -> str:
        """What counts as bad, in words."""
        window = f"{self.horizon_months} month{'s' * (self.horizon_months > 1)}"
        return {
            "bucket": f"reaches bucket {self.bad_bucket} or is written off within {window}",
            "states": f"is in state {' or '.join(self.bad_states) or 'bad'} after {window}, or is written off",
            "cure": f"is not up to date within {window}, or is written off",
        }[self.labelling]

    def complete(self, months: Collection[date]) -> list[date]:
        """Those of `months` whose whole window is among them too, in order."""
        known = set(months)
        ends = {month: add_months(month, self.horizon_months) for month in sorted(known)}
        return [month for month, end in ends.items() if known.issuperset(month_range(month, end))]


def label_query(rule: LabelRule, observed: Sequence[date], *, where: str = "true", carry: Sequence[str] = ()) -> str:
    """A query for one row per account at risk in each `observed` month, which must be among `rule.complete(...)`.

    Its columns are month, account_id, customer_id, product, the columns of `results.account_states` in `carry`,
    `outcome` (good, bad, indeterminate or censored) and `bad` (1, 0, or NULL for the last two). Accounts that are in
    default or already bad when observed have no row. `where` is a further condition on `results.account_states`.
    """
    ends = [add_months(month, rule.horizon_months) for month in observed]
    by_state = rule.labelling == "states"
    return sql_beside(__file__, "labels").format(
        carry="".join(f", {identifier(name)}" for name in carry),
        observed=date_literals(observed),
        ends=date_literals(ends),
        first=date_literals([min(observed, default=date.max)]),
        horizon=int(rule.horizon_months),
        at_risk="bucket >= 1" if rule.labelling == "cure" else f"bucket < {int(rule.bad_bucket)}",
        where=where,
        mark={"bucket": f"bucket >= {int(rule.bad_bucket)}", "cure": "bucket = 0", "states": "false"}[rule.labelling],
        marked="good" if rule.labelling == "cure" else "bad",
        standing="features.account_monthly" if by_state else "results.account_states",
        verdict=_state_verdict(rule) if by_state else "'bad'" if rule.labelling == "cure" else "'good'",
        already_bad=f"state_15 in ({_texts(rule.bad_states)})" if by_state else "false",
    )


def _state_verdict(rule: LabelRule) -> str:
    return (
        f"case when state_15 in ({_texts(rule.bad_states)}) then 'bad' "
        f"when state_15 in ({_texts(rule.good_states)}) then 'good' else 'indeterminate' end"
    )


def _texts(values: Sequence[str]) -> str:
    return ", ".join(map(literal, values)) or "null"
