from decimal import Decimal

import pytest
from babel.numbers import format_currency, format_decimal
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.ingest.books import book


@pytest.mark.parametrize(
    "spellings",
    [
        {"1,234.56": "1234.56", "1,234": "1234", "1,234,567": "1234567", ".5": "0.5", "7.": "7", "1.234": "1.234"},
        {"1.234,56": "1234.56", "1.234": "1234", "1'234.567,8": "1234567.8", "1\xa0234,5": "1234.5", "1,234": "1.234"},
        {"(500)": "-500", "500-": "-500", "−500": "-500", "+500": "500", " 500 ": "500", "( 1,500.25 )": "-1500.25"},
        {"$1,200.50": "1200.5", "-$3": "-3", "$-3": "-3", "($3)": "-3", "$ (3)": "-3", "$ -": "0", "4": "4"},
        {"UF 1.200,5": "1200.5", "3 uf": "3"},
        {"$100.50 MXN": "100.5"},
        {"1.2345e+03": "1234.5", "5E-2": "0.05", "0001200.50": "1200.5", "0.12345": "0.1235"},
        {"250.000": "250000", "1.250.000": "1250000"},
        {"1,5E+03": "1500", "-2,5e-1": "-0.25"},
    ],
)
def test_amounts_are_read_as_written(read, spellings):
    assert read(book(balance=list(spellings))).balance == list(map(Decimal, spellings.values()))


@settings(max_examples=12)
@given(
    amounts=st.lists(st.decimals(-(10**12), 10**12, places=2), min_size=1, max_size=20),
    place=st.sampled_from([("es_MX", "MXN"), ("es_CO", "COP"), ("es_CL", "CLP"), ("fr_FR", "EUR"), ("en_US", "USD")]),
    style=st.sampled_from(["standard", "accounting", None]),
)
def test_any_amount_survives_a_locale(read, amounts, place, style):
    locale, currency = place
    written = [
        format_currency(amount, currency, locale=locale, format_type=style, currency_digits=False)
        if style
        else format_decimal(amount, "#,##0.00", locale=locale)
        for amount in amounts
    ]
    assert read(book(balance=written)).balance == amounts


@pytest.mark.parametrize(
    "wrong", ["12.5O0", "1_000", "0x10", "inf", "-inf", "12,34,5", "1 2", "(5)-", "--5", "12%", "#N/A", "-", "M$ 5"]
)
def test_what_is_not_a_number_is_refused_with_its_place(refusal, wrong):
    message = refusal(book(balance=["1.50", wrong, "2", wrong]))
    assert f'book.csv, line 3, column balance: "{wrong}" is not a number (2 such rows).' in message


@pytest.mark.parametrize(("setting", "expected"), [(".", "1.234"), (",", "1234")])
def test_an_ambiguous_column_asks_for_the_decimal_mark(read, refusal, setting, expected):
    text = book(balance=["500", "1.234"], contract_rate=["0.35", "0.2"])
    assert 'line 3, column balance: "1.234" is ambiguous' in refusal(text)
    assert 'decimal = "," under [sources.snapshots]' in refusal(text)
    assert read(text, f'decimal = "{setting}"').balance[1] == Decimal(expected)


def test_an_ambiguous_amount_follows_the_other_amounts_and_says_so(read):
    loaded = read(book(balance=["1.234"], credit_limit=["2.500.000"]))
    assert loaded.balance == [1234]
    assert "decimal comma, like column credit_limit" in loaded.notes


def test_one_stray_value_does_not_divide_a_book_by_a_thousand(refusal):
    assert "ambiguous" in refusal(book(balance=["250.000"] * 300 + ["12.5"]))


def test_a_column_has_one_decimal_mark(refusal):
    message = refusal(book(balance=["1.50", "2.25", "3,75"]))
    assert 'line 4, column balance: "3,75" is not a number with a decimal point' in message
    assert "the setting decimal" in refusal(book(balance=["1.50"]), 'decimal = ","')


def test_mixed_currencies_need_a_currency_column(read, refusal):
    assert "different currency signs" in refusal(book(balance=["$5", "USD 5"]))
    assert read(book(balance=["$5", "USD 5"], currency=["mxn", "USD"])).currency == ["MXN", "USD"]


def test_counts_are_whole(read, refusal):
    assert read(book(days_past_due=["12.0", "1,200", "3"])).days_past_due == [12, 1200, 3]
    assert '"12.5" is not a whole number' in refusal(book(days_past_due=["12.5"]))
    assert "too large" in refusal(book(days_past_due=["1e30"]))
    assert "too large" in refusal(book(balance=["1e20"]))


def test_missing_values_are_empty_where_they_may_be(read, refusal):
    assert read(book(payment=["NA", "n/a", "NULL", "NaN", " ", "s/d", "5"])).payment == [None] * 6 + [5]
    assert 'line 2, column balance: "NaN" is empty' in refusal(book(balance=["NaN"]))
    assert "every row needs days_past_due or payments_past_due" in refusal(book(days_past_due=[""]))
    assert read(book(days_past_due=["", "5"], payments_past_due=["1", ""])).days_past_due == [None, 5]


def test_percent_signs_make_exact_fractions(read):
    assert read(book(contract_rate=["21.5%", "12 %", "0.35", "450%"])).contract_rate == [0.215, 0.12, 0.35, 4.5]
    assert read(book(";", pd=["2,15%", "1,000"])).pd == [0.0215, 1]


@pytest.mark.parametrize(
    "column",
    [{"contract_rate": ["35", "0.5"]}, {"contract_rate": ["2.1", "1.8", "0"]}, {"pd": ["2.5"]}, {"PD (%)": ["0.8"]}],
)
def test_percentages_without_a_sign_are_caught(refusal, column):
    assert '= "percent" under [sources.snapshots.rates]' in refusal(book(**column))


def test_the_unit_of_a_rate_can_be_stated(read):
    assert read(book(contract_rate=["35", "21.5%"]), 'rates.contract_rate = "percent"').contract_rate == [0.35, 0.215]
    assert read(book(contract_rate=["4.5", "1.2"]), 'rates.contract_rate = "fraction"').contract_rate == [4.5, 1.2]
    assert read(book(contract_rate=["1.2", "0.6", "0.4"])).contract_rate == [1.2, 0.6, 0.4]


def test_identifiers_stay_as_typed(read, refusal):
    typed = ["007", "1E5", "41_10_1", "7", "NA", "null"]
    assert read(book(account_id=typed)).account_id == typed
    assert read(book(account_id=['="0012"', " B 1\xa0"])).account_id == ["0012", "B 1"]
    assert "a spreadsheet rounded" in refusal(book(account_id=["4.15231E+15"]))
    assert "line 3, column account_id: the cell is empty" in refusal(book(account_id=["1", " "]))


def test_own_columns_of_the_snapshots_are_respelled_only_if_they_are_numbers(read):
    columns = {
        "Ingreso Mensual": (["1.200,50", "8000,00", "-"], ["1200.5", "8000", None]),
        "sucursal": (["007", "12", "1.10"], ["007", "12", "1.10"]),
        "lote": (["1E5", "2", "NA"], ["1E5", "2", "NA"]),
        "tarjeta": (["4152310000000001"] * 3, ["4152310000000001"] * 3),
        "cedula": (["12.345.678"] * 3, ["12.345.678"] * 3),
        "turnos": (["1,2", "1.5", "3"], ["1,2", "1.5", "3"]),
        "vip": (["TRUE", "False", ""], ["true", "false", None]),
        "sector_weight_US": (["0,5", "1", ""], [0.5, 1, None]),
    }
    loaded = read(book(**{name: typed for name, (typed, _) in columns.items()})).columns
    for name, (_, expected) in columns.items():
        assert loaded[name.lower().replace(" ", "_")] == expected


def test_own_columns_of_other_sources_are_numbers_if_all_are(read):
    loaded = read("month,gdp,cpi,note\n2026-01,2.5%,1,NA\n2026-02,NA,2,NA\n2026-03,3%,x,NA\n", source="macro")
    assert (loaded.gdp, loaded.cpi, loaded.note) == ([0.025, None, 0.03], ["1", "2", "x"], ["NA"] * 3)
    assert 'line 4, column cpi: "x" is not a number' in loaded.notes


def test_an_ambiguous_own_column_is_never_guessed(read, refusal):
    assert "ambiguous" in refusal("month,fx_usd\n2026-01,4.123\n", source="ledger")
    loaded = read(book(income=["1.200"]))
    assert loaded.income == ["1.200"]
    assert "kept as typed" in loaded.notes
    assert "ambiguous" in refusal(book(income=["1.200"]), '[features]\ncolumns = ["income"]')
