"""What a portfolio is worth: four ways to value cards, and the cash flows of loans."""

from cartera.models.valuation.cash_flows import (
    CashFlows,
    CreditLoss,
    CreditRisk,
    LoanValues,
    expected_credit_loss,
    value_loans,
)
from cartera.models.valuation.schedules import LONGEST_TERM, Loans, monthly_rate

__all__ = [
    "LONGEST_TERM",
    "CashFlows",
    "CreditLoss",
    "CreditRisk",
    "LoanValues",
    "Loans",
    "expected_credit_loss",
    "monthly_rate",
    "value_loans",
]
