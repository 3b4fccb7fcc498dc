from datetime import date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

HEADER = ["Cuenta", "Mes", "Saldo", "Días de atraso"]
ROW = [1003, "2026-11", 5, 0]


@pytest.fixture
def workbook(tmp_path):
    def write(corner=(0, 0), options=(), **sheets):
        path = tmp_path / "book.xlsx"
        with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy", **dict(options)}) as book:
            for title, rows in sheets.items():
                sheet = book.add_worksheet(title)
                for number, row in enumerate(rows):
                    for column, value in enumerate(row, corner[1]):
                        if isinstance(value, tuple):
                            sheet.write_formula(corner[0] + number, column, value[0], None, value[1])
                        else:
                            sheet.write(corner[0] + number, column, value)
        return path

    return write


@pytest.mark.parametrize("date_1904", [False, True])
def test_cells_keep_their_types_beside_text(read, workbook, date_1904):
    rows = [
        ["Cartera"],
        [*HEADER, "restructured", "sucursal"],
        [1003, datetime(2026, 11, 30), 1.234, 0, True, 1.5],
        ["007", 202611, "1.234,5", ("=5*6", 30), "No", "A"],
        ["Total", None, 1235.734],
    ]
    loaded = read(workbook((2, 1), {"date_1904": date_1904}, Datos=rows))
    assert loaded.columns == {
        "month": [date(2026, 11, 1)] * 2,
        "account_id": ["007", "1003"],
        "balance": [Decimal("1234.5"), Decimal("1.234")],
        "days_past_due": [30, 0],
        "restructured": [False, True],
        "sucursal": ["A", "1.5"],
    }
    assert "row 7: the totals row agrees" in loaded.notes


def test_an_error_cell_is_not_an_empty_one(refusal, workbook):
    path = workbook((1, 2), Datos=[[*HEADER, "pd"], [*ROW, ("=1/0", "#DIV/0!")]])
    assert 'book.xlsx, sheet Datos, row 3, column pd: "#DIV/0!" is not a number' in refusal(path)
    assert "#UNCALCULATED!" in refusal(workbook(Datos=[[*HEADER, "pd"], [*ROW, ("=1/8", "")]]))


def test_a_card_number_that_lost_its_digits_is_refused(refusal, workbook):
    assert "a spreadsheet rounded" in refusal(workbook(Datos=[HEADER, [4152310000000001, *ROW[1:]]]))


def test_the_sheet_with_the_table_is_found(read, workbook):
    assert read(workbook(Notas=[["Autor", "Riesgos"], ["Versión", 2]], Vacía=[], Datos=[HEADER, ROW])).balance == [5]


def test_several_tables_need_a_choice(read, refusal, workbook):
    path = workbook(Oct=[HEADER, [1, "2026-10", 7, 0]], Nov=[HEADER, ROW])
    assert "the sheets Oct, Nov. Set sheet under [sources.snapshots]" in refusal(path)
    assert "Name one of: Oct, Nov" in refusal(path, sheet="Dic")
    assert read(path, sheet="nov").balance == [5]
    assert read(path, 'sheet = "*"').balance == [7, 5]


def test_a_far_off_cell_is_refused_before_the_sheet_is_read(refusal, workbook):
    assert "limit of 50,000,000 cells" in refusal(workbook((1_000_000, 1000), Datos=[HEADER, ROW]))


def test_parquet_columns_keep_their_values(read, refusal, tmp_path):
    columns = {
        "account_id": [7.0, 8.0],
        "month": [datetime(2026, 11, 30, 23, 59)] * 2,
        "balance": [1.234, 0.1 + 0.2],
        "days_past_due": pa.array([0, 30], pa.int8()),
        "contract_rate": pa.array([0.35, float("nan")], pa.float32()),
        "payment": ["1.200,50", None],
        "restructured": [1, 0],
        "income": [Decimal("1.500"), Decimal("2.000")],
        "card": [4152310000000001, 2],
    }
    path = tmp_path / "book.parquet"
    pq.write_table(pa.table(columns), path)
    assert read(path).columns == {
        "month": [date(2026, 11, 1)] * 2,
        "account_id": ["7", "8"],
        "balance": [Decimal("1.234"), Decimal("0.3")],
        "days_past_due": [0, 30],
        "restructured": [True, False],
        "payment": [Decimal("1200.5"), None],
        "contract_rate": [0.35, None],
        "income": ["1.5", "2"],
        "card": ["4152310000000001", "2"],
    }
    pq.write_table(pa.table(columns | {"balance": [1, float("inf")]}), path)
    assert 'book.parquet, row 2, column balance: "inf" is not a number' in refusal(path)


@pytest.mark.parametrize("zone", ["America/Bogota", "-05:00"])
def test_a_month_ends_in_the_files_own_time_zone(read, tmp_path, zone):
    last_minute = pa.array([datetime(2026, 12, 1, 4, 59)], pa.timestamp("us", zone))  # given in UTC
    pq.write_table(pa.table({"month": last_minute, "gdp": [1.0]}), tmp_path / "macro.parquet")
    assert read(tmp_path / "macro.parquet", source="macro").month == [date(2026, 11, 1)]
