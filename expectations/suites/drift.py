"""Each month against the trailing ones. A real downturn drifts too, so all are warnings."""

from cartera.expectations.check import Check, largest

_EXPLAIN = "If the business does not explain it, check how the file was extracted."


def _stability(subject: str) -> Check:
    return Check(
        f"{subject}_distribution",
        "drift",
        f"Live accounts are spread by {subject} as in the trailing months.",
        largest(f"(from stability where subject = '{subject}')", "psi", "PSI", show="subject"),
        "the accounts' distribution by {subject} has shifted from the trailing months' (PSI {observed:.2f}).",
        _EXPLAIN,
        limit=0.25,
    )


DRIFT_CHECKS = (
    Check(
        "accounts_drift",
        "drift",
        "The number of live accounts is near the trailing months' mean.",
        largest("total_drift", "accounts_change", "relative change", show="live_accounts, trailing_accounts"),
        "{live_accounts:,} accounts are live, {share} from the trailing mean of {trailing_accounts:,.0f}.",
        _EXPLAIN,
        limit=0.25,
    ),
    Check(
        "balance_drift",
        "drift",
        "The live balance is near the trailing months' mean.",
        largest("total_drift", "balance_change", "relative change", show="live_balance, trailing_balance"),
        "the live balance is {live_balance:,.2f}, {share} from the trailing mean of {trailing_balance:,.2f}.",
        _EXPLAIN,
        limit=0.25,
    ),
    Check(
        "null_rate_drift",
        "drift",
        "Each column is empty about as often as in the trailing months.",
        largest("empty_drift", "change", "change in share", show="column_name, empty_share, trailing_share"),
        "{column_name} is empty in {empty_share:.0%} of rows, against {trailing_share:.0%} in the trailing months.",
        "Check that the column was not dropped or renamed. Results that need it fall back, or are skipped.",
        limit=0.1,
    ),
    Check(
        "amount_scale",
        "drift",
        "Each amount, rate and score other than the balance stays on last month's scale.",
        largest("scale_drift", "factor", "factor", show="column_name, previous_typical, typical"),
        "the typical {column_name} went from {previous_typical:,} to {typical:,}.",
        "Check that the column's unit or meaning has not changed.",
        limit=3,
    ),
    *map(_stability, ("bucket", "product", "balance")),
)
