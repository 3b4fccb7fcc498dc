from collections import Counter
from datetime import date

import pytest

from cartera.errors import CarteraError
from cartera.ingest.vocabulary import usual_headers
from cartera.settings import parse_settings
from cartera.sources import SOURCES
from tests.ingest.books import book

REQUIRED = {"month": [date(2026, 11, 1)], "account_id": ["1"], "balance": [5], "days_past_due": [30]}
WIDE = """
[sources.snapshots.wide]
months = ["2026-10", "2026-11"]
columns = {balance = ["s1", "s2"], days_past_due = ["d1", "d2"], payment = ["", "p2"]}
"""


@pytest.mark.parametrize(
    "header",
    [
        "cuenta,fecha de corte,saldo,días de atraso",
        "No. de Crédito,PERIODO,Saldo Total ($),DIAS_MORA",
        " Account ID ,MONTH,Balance (MXN),DaysPastDue",
        "ID,Fecha,SaldoInsoluto,DPD",
    ],
)
def test_usual_headers_are_recognised(read, header):
    assert read(f"{header}\n1,2026-11,5,30\n").columns == REQUIRED


@pytest.mark.parametrize("source", SOURCES)
def test_no_header_stands_for_two_columns(source):
    uses = Counter(header for name in SOURCES[source].column_names for header in usual_headers(name))
    assert max(uses.values()) == 1


def test_a_balance_in_thousands_is_not_taken_for_the_balance(refusal):
    assert "no column for balance" in refusal("cuenta,mes,saldo (miles),dpd\n1,2026-11,5,0\n")


def test_two_candidates_need_a_choice(read, refusal):
    text = "cuenta,mes,saldo,saldo total,dpd\n1,2026-11,4,5,0\n"
    assert 'both "saldo" and "saldo total" could be the column balance' in refusal(text)
    loaded = read(text, 'columns.balance = "SALDO_TOTAL"')
    assert (loaded.balance, loaded.saldo) == ([5], ["4"])


def test_a_mapping_outranks_a_column_of_the_same_name(read):
    loaded = read(book(debt=["7"]), 'columns.balance = "debt"')
    assert (loaded.balance, loaded.balance_2) == ([7], ["100"])


def test_a_mapped_column_must_exist(refusal):
    assert 'Did you mean "LIMITE"?' in refusal(book(LIMITE=["7"]), 'columns.credit_limit = "LIMITES"')


def test_a_near_miss_is_pointed_out(read):
    assert "Is credit_limt meant to be credit_limit?" in read(book(credit_limt=["7"])).notes


def test_constants_fill_only_what_the_file_lacks(read):
    constants = (
        'constants = {balance = 1, product = "Hipotecario", lgd = 0.455, opened_on = 2020-01-02, payment = 1.125}'
    )
    loaded = read(book(account_id=["1"]), f'decimal = ","\n{constants}')
    assert (loaded.balance, loaded.product, loaded.lgd, loaded.payment) == ([100], ["mortgage"], [0.455], [1.125])
    assert loaded.opened_on == [date(2020, 1, 2)]
    assert "The constant for balance was not used" in loaded.notes


def test_words_become_choices(read, refusal):
    loaded = read(
        book(
            product=["Tarjeta de Crédito", "CONSUMO", "card."],
            status=["Vigente", "castigada", "Written-off"],
            restructured=["Sí", "N", ""],
            guarantor_grade=["a1", "B-2", "NA"],
        )
    )
    assert loaded.product == ["card", "instalment", "card"]
    assert loaded.status == ["active", "written_off", "written_off"]
    assert (loaded.restructured, loaded.guarantor_grade) == ([True, False, None], ["A1", "B2", None])
    assert "[sources.snapshots.values.status]" in refusal(book(status=["V"]))
    assert '"A1+" is not A1' in refusal(book(guarantor_grade=["A1+"]))


def test_value_maps_apply_to_any_column(read):
    settings = """
        values.status = {V = "active", "CASTIGÓ" = "written_off"}
        values.days_past_due = {"" = 0, "1-29" = 1}
        values.balance = {"-" = 0.125}
        values.region = {"1.5" = "O'Higgins", X = ""}
    """
    text = book(status=["v", "castigo"], days_past_due=["", "1-29"], balance=["-", "2,5"], region=["1.5", "x"])
    loaded = read(text, settings)
    assert (loaded.status, loaded.days_past_due) == (["active", "written_off"], [0, 1])
    assert (loaded.balance, loaded.region) == ([0.125, 2.5], ["O'Higgins", None])


def test_headers_and_values_stay_text_in_sql(read):
    loaded = read(book(**{'a"; drop table x; --{0}': ["'); --{1}"], "2024": ["x"], "select": ["y"], "名前": ["z"]}))
    assert list(loaded.columns.items())[4:] == [
        ("a_drop_table_x_0", ["'); --{1}"]),
        ("column_2024", ["x"]),
        ("select", ["y"]),
        ("column_8", ["z"]),
    ]


def test_a_wide_file_gives_a_row_for_each_month_that_an_account_has(read, refusal):
    text = "id,cupo,s1,s2,d1,d2,p2\n1,900,10,20,0,30,5\n2,800,,40,,0,\nTotal,1700,10,60,,,5\n"
    loaded = read(text, WIDE)
    assert [month.month for month in loaded.month] == [10, 11, 11]
    assert (loaded.balance, loaded.payment, loaded.credit_limit) == ([10, 20, 40], [None, 5, None], [900, 900, 800])
    assert 'line 3, column s2: "4O"' in refusal(text.replace("40", "4O"), WIDE)
    assert "column s2: the totals row" in refusal(text.replace("60", "61"), WIDE)


def test_a_pattern_takes_the_months_from_the_headers(read):
    text = "id,Saldo oct-26,Saldo nov-26,Saldo promedio,mora_202610,mora_2026_11\n1,10,20,15,0,30\n"
    loaded = read(text, 'wide.columns = {balance = "saldo {month}", days_past_due = "mora_{month}"}')
    assert (loaded.balance, loaded.days_past_due, loaded.saldo_promedio) == ([10, 20], [0, 30], ["15", "15"])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ('wide = {months = ["2026-10"], columns = {balance = ["a", "b"]}}', "lists 2 columns, and months 1"),
        ('wide.columns.balance = "saldo"', "a pattern"),
        ('encoding = "rot13"', "no such encoding"),
        ("delimiter = '\"'", "must differ"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, cause):
    with pytest.raises(CarteraError, match=cause):
        parse_settings(f"[sources.snapshots]\n{settings}")
