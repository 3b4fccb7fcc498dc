"""The book against the ledger and the calendar: control totals, currencies and freshness."""

from cartera.expectations.check import Check, largest

_RECONCILE = "Find which is wrong, and load it again with --replace. The ledger's figure is of live accounts only."

TOTAL_CHECKS = (
    Check(
        "control_accounts",
        "controls",
        "The live accounts are as many as the ledger's control_accounts.",
        largest(
            "controls", "accounts_apart", "accounts", show="live_accounts, control_accounts", rows="accounts_apart"
        ),
        "the snapshots hold {live_accounts:,} live accounts, and the ledger says {control_accounts:,}.",
        _RECONCILE,
        severity="critical",
        table="inputs.ledger",
    ),
    Check(
        "control_balance",
        "controls",
        "The live balance, in the reporting currency, is the ledger's control_balance.",
        largest("controls", "balance_apart", "money", show="live_balance, control_balance"),
        "the live balance is {live_balance:,.2f} and the ledger says {control_balance:,.2f}, {observed:,.2f} apart.",
        _RECONCILE,
        severity="critical",
        table="inputs.ledger",
        limit=1,  # ledgers are often kept in whole units, and a converted book carries its rounding
    ),
    Check(
        "reporting_currency",
        "currencies",
        "A book in several currencies names the one to report in.",
        largest("currencies", "currencies", "currencies", show="currency, accounts"),
        "this month and the last hold {observed:.0f} currencies, and none is named as the one to report in.",
        'Set currency under [portfolio] in cartera.toml, such as currency = "MXN", and load a ledger with a column '
        "fx_<currency> for each other one. A row with no currency is in the reporting one.",
        severity="critical",
        limit=1,
        fixed=True,
    ),
    Check(
        "exchange_rates",
        "currencies",
        "The ledger has the month's rate for each currency other than the reporting one.",
        largest("currencies", "without_rate", "rows", show="currency, rate_column", rows="all_without_rate"),
        "{rows} cannot be converted: the ledger has no usable {rate_column} for this month.",
        "Load a ledger with that column: the reporting currency paid for one unit of the other, at the month's end.",
        severity="critical",
        fixed=True,
    ),
    Check(
        "freshness",
        "freshness",
        "The month after the latest loaded is not overdue.",
        largest("deadlines", "days_overdue", "days", show="next_month, due_on"),
        "the snapshots for {next_month} were due on {due_on}, and are not loaded.",
        "Load them, or change quality.due_days.",
    ),
    Check(
        "source_behind",
        "freshness",
        "The ledger, borrowers and macro series, once loaded, keep up with the snapshots.",
        largest("source_ages", "months_behind", "months", show="source, last_loaded"),
        "no {source} rows are loaded for this month; the last before it is {last_loaded}.",
        "Load this month's. Without its ledger row, a month's control totals are not checked.",
    ),
)
