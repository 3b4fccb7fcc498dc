"""Each account's risk figures, and the portfolio summary."""

from cartera.flows.context import StepContext
from cartera.flows.step import Step
from cartera.sql import sql_beside
from cartera.tables import ACCOUNT_ID, MONTH, PRODUCT, Column, Kind, Table

ACCOUNT_RISK = Table(
    "results.account_risk",
    "One row per month and live account: its risk parameters and expected loss.",
    key=("month", "account_id"),
    columns=(
        MONTH,
        ACCOUNT_ID,
        PRODUCT,
        Column("pd", Kind.PROBABILITY, "The chance of default within 12 months. 1 in default."),
        Column("pd_source", Kind.TEXT, "Where the PD came from."),
        Column("rating", Kind.TEXT, "The grade of pd on the master scale."),
        Column("lgd", Kind.PROBABILITY, "The share of exposure lost in a default."),
        Column("lgd_source", Kind.TEXT, "Where the LGD came from."),
        Column("ead", Kind.AMOUNT, "Exposure at default."),
        Column("expected_loss", Kind.AMOUNT, "pd × lgd × ead."),
    ),
    ties_out=True,
)

PORTFOLIO_SUMMARY = Table(
    "results.portfolio_summary",
    "One row per month and product: the book, its non-performing loans and its reserve.",
    key=("month", "product"),
    columns=(
        MONTH,
        PRODUCT,
        Column("accounts", Kind.INTEGER, "Live accounts."),
        Column("balance", Kind.MONEY_TOTAL, "Their balance."),
        Column("exposure", Kind.MONEY_TOTAL, "The sum of their positive balances."),
        Column("npl_accounts", Kind.INTEGER, "Live accounts in default."),
        Column("npl_balance", Kind.MONEY_TOTAL, "Their balance."),
        Column("npl_ratio", Kind.RATE, "npl_balance over balance.", nullable=True),
        Column("written_off_amount", Kind.MONEY_TOTAL, "Written off in the month.", nullable=True),
        Column("recovered_amount", Kind.MONEY_TOTAL, "Recovered in the month.", nullable=True),
        Column("reserve", Kind.AMOUNT, "The reserve by reserve_method."),
        Column("reserve_method", Kind.TEXT, "The method behind reserve."),
        Column("coverage_ratio", Kind.RATE, "reserve over npl_balance.", nullable=True),
    ),
    ties_out=True,
)


def _assign(context: StepContext) -> None:
    context.write_query(ACCOUNT_RISK, sql_beside(__file__, "account_risk"))
    context.write_query(PORTFOLIO_SUMMARY, sql_beside(__file__, "portfolio_summary"))


ASSIGN_RISK = Step(
    "account_risk",
    "Gives each account its expected loss, and sums up the book.",
    _assign,
    writes=(ACCOUNT_RISK, PORTFOLIO_SUMMARY),
    reads=("internal.account_pd", "internal.account_exposure", "internal.portfolio_totals"),
)
