"""Ranges, and consistency within a row. Real books fail several of these every month, so all are warnings."""

from cartera.expectations.check import Check, share_of_rows

_LIVE = "coalesce(status, 'active') = 'active'"
_NEXT_MONTH = "month + interval 1 month"
_ASK = "Check the sample rows in the source system, and the mapping of these columns."
_NEVER_NEGATIVE = (
    "credit_limit",
    "minimum_payment",
    "payment",
    "original_amount",
    "collateral_value",
    "guaranteed_amount",
    "reserve_booked",
    "written_off_amount",
    "recovered_amount",
    "past_due_interest",
)


def _rule(
    name: str,
    suite: str,
    fault: str,
    fails: str,
    needs: str,
    remedy: str = _ASK,
    *,
    among: str = "true",
    show: str = "",
) -> Check:
    """A check that no snapshot row `fails`. It applies to the rows that have all the columns in `needs`."""
    present = [f"{column} is not null" for column in needs.split(", ") if column]
    return Check(
        name,
        suite,
        f"No row has {fault}.",
        share_of_rows(
            "inputs.snapshots", fails, among=" and ".join([among, *present]), show=f"account_id, {show or needs}"
        ),
        f"{fault} in {{rows}} ({{share}}).",
        remedy,
    )


def _first_negative(*columns: str) -> str:
    return "case " + " ".join(f"when {name} < 0 then '{name} = ' || {name}" for name in columns) + " end"


ROW_CHECKS = (
    _rule(
        "negative_balance",
        "ranges",
        "a negative balance",
        "balance < 0",
        "balance",
        "A customer in credit counts in the balance and has no exposure. If most rows fail, the sign is reversed.",
    ),
    _rule(
        "negative_amount",
        "ranges",
        "a negative limit, payment, collateral, reserve or loss",
        f"least({', '.join(_NEVER_NEGATIVE)}) < 0",
        "",
        among=f"coalesce({', '.join(_NEVER_NEGATIVE)}) is not null",
        show=f"{_first_negative(*_NEVER_NEGATIVE)} as amount",
    ),
    _rule(
        "delinquency_range",
        "ranges",
        "arrears that are missing, negative or over 30 years",
        "coalesce(days_past_due, payments_past_due, -1) not between 0 and 10957",
        "",
        "Missing or negative arrears count as up to date. Look for codes such as -1 or 99999, and map them.",
        among=_LIVE,
        show="days_past_due, payments_past_due",
    ),
    _rule(
        "rate_range",
        "ranges",
        "an interest rate below 0 or above 300% a year",
        "least(contract_rate, funding_rate) < 0 or greatest(contract_rate, funding_rate) > 3",
        "",
        "Rates are annual fractions: 35% is 0.35.",
        among="coalesce(contract_rate, funding_rate) is not null",
        show="contract_rate, funding_rate",
    ),
    _rule(
        "term_range",
        "ranges",
        "a term below 0 or above 50 years",
        "least(original_term, remaining_months) < 0 or greatest(original_term, remaining_months) > 600",
        "",
        "Terms are in months. Check that the file does not give them in days.",
        among="coalesce(original_term, remaining_months) is not null",
        show="original_term, remaining_months",
    ),
    _rule(
        "over_limit",
        "consistency",
        "a balance over the credit limit",
        "balance > credit_limit",
        "balance, credit_limit",
        "Interest and fees take some accounts over. If many are, check that both columns are in the same unit.",
        among=f"{_LIVE} and credit_limit > 0",
    ),
    _rule(
        "late_without_balance",
        "consistency",
        "arrears with nothing owed",
        "balance <= 0 and coalesce(days_past_due, payments_past_due) > 0",
        "",
        "These accounts count as late, and add no exposure. Check whether paying them off resets their arrears.",
        among=_LIVE,
        show="balance, days_past_due, payments_past_due",
    ),
    _rule(
        "arrears_disagree",
        "consistency",
        "30 days past due and no payment missed, or payments missed and no days past due",
        "days_past_due >= 30 and payments_past_due = 0 or days_past_due = 0 and payments_past_due > 0",
        "days_past_due, payments_past_due",
        "The days are what counts. Check that they are the right column.",
    ),
    _rule(
        "opened_after_month",
        "consistency",
        "an opening date after the month",
        f"opened_on >= {_NEXT_MONTH}",
        "opened_on",
    ),
    _rule(
        "late_before_opening",
        "consistency",
        "more days past due than days since opening",
        f"days_past_due > greatest(date_diff('day', opened_on, {_NEXT_MONTH}), 0)",
        "opened_on, days_past_due",
    ),
    _rule(
        "remaining_over_term",
        "consistency",
        "more months remaining than the original term",
        "remaining_months > original_term and restructured is not true",
        "original_term, remaining_months",
    ),
    _rule(
        "part_over_balance",
        "consistency",
        "a revolving, interest-free or past-due part larger than the balance",
        "greatest(revolving_balance, interest_free_balance, past_due_interest) - 0.01 > greatest(balance, 0)",
        "",
        among=f"{_LIVE} and coalesce(revolving_balance, interest_free_balance, past_due_interest) is not null",
        show="balance, revolving_balance, interest_free_balance, past_due_interest",
    ),
    _rule(
        "closed_with_balance",
        "consistency",
        "a balance on a closed or prepaid account",
        "status in ('closed', 'prepaid') and balance > 0",
        "status, balance",
        "These balances count in no result. If they are still owed, map the status to active.",
    ),
    Check(
        "statement_range",
        "ranges",
        "No borrower's statement has a negative total, or a current part above its total.",
        share_of_rows(
            "inputs.borrowers",
            "least(current_assets, current_liabilities, total_assets, total_liabilities, sales) < 0 "
            "or current_assets > total_assets or current_liabilities > total_liabilities",
            among="coalesce(current_assets, current_liabilities, total_assets, total_liabilities, sales) is not null",
            show="customer_id, current_assets, total_assets, current_liabilities, total_liabilities, sales",
        ),
        "a borrower's statement has a negative total, or a current part above its total, in {rows} ({share}).",
        _ASK,
        table="inputs.borrowers",
    ),
)
