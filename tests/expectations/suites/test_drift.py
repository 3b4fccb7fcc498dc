from math import log

import pytest

from tests.expectations.books import APR, FEB, JAN, MAR, accounts, failures


def test_a_downturn_warns_with_its_psi_and_does_not_block(book):
    for seed, (month, late) in enumerate({JAN: 10, FEB: 30, MAR: 100}.items()):
        book.load(month, accounts(seed=seed, days_past_due=[20] * late + [0] * (200 - late)))
    result = book.gate()
    psi = (0.5 - 0.1) * log(0.5 / 0.1) + (0.5 - 0.9) * log(0.5 / 0.9)
    assert {name: check.observed for name, check in failures(result, MAR).items()} == {
        "bucket_distribution": pytest.approx(psi, abs=1e-6)
    }
    assert result.first_blocked is None


def test_totals_are_compared_with_the_trailing_months_alone(book):
    for seed, (month, count) in enumerate({JAN: 100, FEB: 200, MAR: 220, APR: 315}.items()):
        book.load(month, accounts(count, seed))
    found = failures(book.gate(APR, settings="[quality]\ntrailing_months = 2"), APR)
    assert found["accounts_drift"].observed == pytest.approx(0.5)
    assert "balance_drift" in found


def test_columns_that_empty_go_or_change_unit_are_named(book):
    book.load(JAN, accounts(region="north", channel="web", credit_limit=2e6))
    book.load(FEB, accounts(seed=1, channel=["web", None] * 100, credit_limit=2e8))
    found = failures(book.gate(), FEB)
    assert [(row["column_name"], row["empty_share"]) for row in found["null_rate_drift"].samples] == [
        ("region", 1),
        ("channel", 0.5),
    ]
    assert (found["amount_scale"].observed, found["amount_scale"].samples[0]["column_name"]) == (100, "credit_limit")
