"""Gaps, exits, cures and currencies, worked by hand. April begins a new batch, so it rests on carried facts."""

from decimal import Decimal

import pytest


def column(workspace, expression, table, where):
    with workspace.reader() as connection:
        rows = connection.execute(f"select {expression} from {table} where {where} order by month").fetchall()
    return [value for (value,) in rows]


@pytest.mark.parametrize(
    ("account", "name", "expected"),
    [
        ("cures", "in_default", [False, True, True, True, False, False]),
        ("cures", "months_in_default", [0, 1, 2, 3, 0, 0]),
        ("cures", "ever_bad", [False, True, True, True, True, True]),
        ("cures", "months_since_late", [0, 0, 1, 2, 3, 4]),
        ("stays_late", "months_late_in_a_row", [0, 1, 2, 3, 4, 5]),
        ("gap", "months_late_in_a_row", [1, 2, 1, 2, 3]),
        ("gap", "months_observed", [1, 2, 3, 4, 5]),
        ("gap", "months_on_book", [0, 1, 3, 4, 5]),
        ("007", "months_on_book", [3, 4, 5, 6, 7, 8]),
        ("007", "branch", ["=1+1"] * 6),
        ("7", "exposure", [0, 0, 0, 10, 10, 10]),
        ("written_off", "balance", [800, 800]),
        ("prepaid", "balance", [900, 900, 900]),
    ],
)
def test_states(small_book, account, name, expected):
    assert column(small_book, name, "results.account_states", f"account_id = '{account}'") == expected


@pytest.mark.parametrize(
    ("account", "name", "expected"),
    [
        ("007", "balance_slope_3m", [None, 100, 100, 100, 100, 100]),
        ("007", "income_avg_3m", [10, 15, 20, 30, 40, 50]),
        ("007", "balance_over_income", [10, 200 / 15, 15, 400 / 30, 12.5, 12]),
        ("007", "customer_balance", [50, 150, 300, 410, 510, 610]),
        ("007", "customer_worst_bucket", [0, 0, 0, 1, 2, 0]),
        ("gap", "balance_avg_3m", [100, 100, 250, 400, 400]),
        ("gap", "balance_slope_3m", [None, 0, 150, 0, 0]),
        ("cures", "state_15", ["(3,3)", "(4,4)", "(0,4)", "(0,4)", "(0,4)", "(0,4)"]),
        ("dollars", "utilisation", [None] * 6),
    ],
)
def test_features(small_book, account, name, expected):
    assert column(small_book, name, "features.account_monthly", f"account_id = '{account}'") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "june"),
    [
        ("bank_credits_opened_12m", 3),
        ("months_on_file", 72),
        ("mean_days_late_12m", 360 / 9),
        ("liabilities_over_equity", -9),
        ("liabilities_over_funding", 900 / 800),
        ("interest_cover", None),  # the latest statement has no interest, and an older one must not stand in for it
    ],
)
def test_borrower_features(small_book, name, june):
    assert column(small_book, name, "features.borrower_monthly", "true")[-1] == pytest.approx(june)


def test_exits_roll_once_and_nothing_is_paired_across_a_gap(small_book):
    move = "concat(month(month), from_state, to_state)"
    exits = column(small_book, move, "results.roll_rates", "to_state not like 'B%'")
    assert sorted(exits) == ["3B2missing", "3B7written_off", "4B0closed"]
    assert column(small_book, move, "results.roll_rates", "month = '2026-04-01' and to_state = 'B4'") == []


def test_exited_rows_stand_apart_and_keep_their_recoveries(small_book):
    assert column(small_book, "exited_balance", "results.tie_out", "true") == [0, 0, 0, 33, 25, 0]
    cards = "product = 'card'"
    assert column(small_book, "written_off_amount", "results.portfolio_summary", cards) == [0, 0, 800, 0, 0, 0]
    assert column(small_book, "recovered_amount", "results.portfolio_summary", cards) == [0, 0, 0, 120, 0, 0]


def test_foreign_balances_are_converted_at_each_months_rate(small_book):
    expected = [round(Decimal("1000.01") * (Decimal("17.0001") + Decimal(month) / 8), 4) for month in range(1, 7)]
    assert column(small_book, "balance", "results.account_states", "account_id = 'dollars'") == expected


def test_the_npl_ratio_counts_customers_in_credit_in_its_denominator(small_book):
    february = column(small_book, "npl_ratio", "results.portfolio_summary", "product = 'card'")[1]
    assert february == pytest.approx((500 + 800) / (200 - 50 + 100 + 500 + 70 + 800))


def test_payment_experience_is_the_customers_worst_of_the_year(small_book):
    grades = column(small_book, "payment_grade", "results.account_categories", "account_id = '007'")
    assert grades == ["A1", "A1", "A1", "A2", "B2", "B2"]


def test_every_table_and_column_has_a_comment(small_book):
    with small_book.reader() as connection:
        for listing in ("duckdb_views()", "duckdb_columns()"):
            assert connection.execute(f"from {listing} where not internal and comment is null").fetchall() == []
