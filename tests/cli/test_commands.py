import json
import os
import subprocess
import sys

import pytest

from cartera.errors import CarteraError
from cartera.settings import parse_settings, read_settings
from tests.workspaces import cartera

ROW = (
    "select month, account_id, balance, branch from results.account_states where account_id = '007' order by 1 limit 1"
)


def test_query_as_csv_keeps_text_from_running_as_a_formula(small_book, tmp_path):
    cartera("query", ROW, "--output", tmp_path / "out.csv", "-w", small_book.root)
    assert (tmp_path / "out.csv").read_text() == "month,account_id,balance,branch\n2026-01-01,007,100.00,'=1+1\n"


def test_query_as_json_from_the_workspace_in_the_environment(small_book):
    done = cartera("query", ROW, "--format", "json", env={**os.environ, "CARTERA_WORKSPACE": str(small_book.root)})
    assert json.loads(done.stdout) == [{"month": "2026-01-01", "account_id": "007", "balance": 100, "branch": "=1+1"}]


@pytest.mark.parametrize(
    "sql", ["drop view results.roll_rates", "select 1; select 2", "copy (select 1) to 'x.csv'", ""]
)
def test_query_only_reads(small_book, tmp_path, sql):
    assert "only reads" in cartera("query", sql, "-w", small_book.root, expect=1, cwd=tmp_path).stderr


def test_a_failed_query_leaves_an_earlier_output_alone(small_book, tmp_path):
    (tmp_path / "out.csv").write_text("kept")
    failure = cartera("query", "from results.roll_rate", "-o", tmp_path / "out.csv", "-w", small_book.root, expect=1)
    assert "roll_rate" in failure.stderr
    assert (tmp_path / "out.csv").read_text() == "kept"


def test_wrong_usage_and_a_wrong_folder(tmp_path):
    assert "YYYY-MM" in cartera("close", "2026-13", "-w", tmp_path, expect=2).stderr
    assert "cartera init" in cartera("status", "-w", tmp_path, expect=1).stderr


@pytest.mark.parametrize("arguments", [["status"], ["query", "select 1"], ["features", "list"], ["close"]])
def test_commands_with_no_flow_to_run_import_no_heavy_library(small_book, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "cartera", *arguments, "-w", small_book.root]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"prefect", "dbt", "great_expectations", "sklearn", "statsmodels", "matplotlib"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[portfolio]\nlangauge = 'es'", 'no setting "portfolio.langauge". Did you mean "language"'),
        ("[portfolios]", 'Did you mean "portfolio"'),
        ("[features.custom.mine]\nsql = '1'\ntipe = 'text'", 'Did you mean "type"'),
        ("[delinquency]\ndefault_days = 45", "must be one of bucket_edges"),
        ("[schedule]\ntimezone = 'CDMX'", "tz database"),
        ("[portfolio", "not valid TOML"),
    ],
)
def test_a_mistake_in_the_settings_is_named(text, message):
    with pytest.raises(CarteraError, match=message):
        parse_settings(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_as_windows_saves_them(tmp_path, encoding):
    (tmp_path / "cartera.toml").write_bytes('[portfolio]\r\nname = "Unión"\r\n'.encode(encoding))
    assert read_settings(tmp_path / "cartera.toml").portfolio.name == "Unión"
