import subprocess
import sys
from datetime import date

import pytest

from cartera.errors import CarteraError
from cartera.expectations import judging
from cartera.expectations.errors import EngineError
from cartera.expectations.gate import run_gate
from cartera.store.timeline import Timeline
from tests.expectations.books import FEB, JAN, accounts, failures


def test_importing_the_gate_leaves_great_expectations_alone():
    code = "import sys, cartera.expectations.monitoring; sys.exit('great_expectations' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_settings_change_severities_and_limits(book):
    book.load(JAN, accounts()).load(FEB, accounts(100, 1))
    severity = '[quality.severity]\nbook_vanished = "warning"\naccounts_vanished = "off"\naccounts_drift = "critical"'
    result = book.gate(FEB, settings=f"{severity}\n[quality.limits]\nexposure_vanished = 0.9")
    assert [check.check_name for check in result.blocking(FEB)] == ["accounts_drift"]
    assert failures(result, FEB).keys() == {"book_vanished", "accounts_drift", "balance_drift"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("[quality.limits]\nbook_vanishd = 0.3", 'Did you mean "book_vanished"'),
        ('[quality.severity]\nexchange_rates = "off"', "it is fixed"),
        ('[[quality.custom]]\nname = "over_limit"\nfails_when = "true"', "is taken"),
        ('[[quality.custom]]\nname = "rolled_accounts_tie_out"\nfails_when = "true"', "is taken"),
        ('[[quality.custom]]\nname = "own"', "either fails_when or expectation"),
    ],
)
def test_a_setting_that_could_do_nothing_is_refused(book, settings, message):
    with pytest.raises(CarteraError, match=message):
        book.gate(JAN, settings=settings)


def test_a_damaged_file_is_an_engine_error(book):
    book.load(JAN, accounts(3)).timeline.files("inputs.snapshots", [JAN])[0].write_bytes(b"not parquet at all")
    with pytest.raises(EngineError, match="not a finding about the data"):
        book.gate()


def test_an_expectation_that_raises_is_not_taken_for_a_failure(tmp_path):
    with judging.measures_batch(judging.new_context(), "m", {"a": {JAN: 1}}, tmp_path) as definition:
        broken = judging.gxe.ExpectColumnMaxToBeBetween(column="absent", max_value=0)
        with pytest.raises(EngineError, match="absent"):
            judging.validate(definition.get_batch(), [broken], "BASIC")


def test_every_failing_month_of_a_long_batch_is_named(tmp_path):
    months = [JAN.replace(year=year) for year in range(1700, 2000)]
    assert judging.failed_months({"a": dict.fromkeys(months, 1.0)}, {"a": 0}, tmp_path) == {"a": set(months)}


def test_exits_carried_by_a_published_month_are_those_of_the_files_behind_it(demo, tmp_path):
    manifest = demo.manifest()
    last = manifest.loaded_months()[-1]
    carried, from_files = (
        run_gate("inputs", Timeline.of(demo, manifest, before), [last], demo.settings, scratch=tmp_path, events=[])
        for before in (last, date.min)
    )
    assert carried == from_files
    assert {"control_accounts", "active_after_exit"} <= {check.check_name for check in carried.checks if check.passed}
