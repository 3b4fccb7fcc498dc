"""Great Expectations' Data Docs for a month, from the figures that its checks recorded."""

import re
import shutil
from datetime import date
from pathlib import Path
from typing import Any

import great_expectations as gx
import great_expectations.expectations as gxe

from cartera.expectations.errors import engine_errors
from cartera.expectations.judging import measures_batch, new_context
from cartera.expectations.record import recorded_checks
from cartera.expectations.results import CheckResult
from cartera.months import month_label
from cartera.store.workspace import Workspace


def build_data_docs(workspace: Workspace, month: date) -> Path:
    """Write `reports/MONTH/data_docs`, with a page for each suite that has run in the month. Returns its index."""
    label, checks = month_label(month), recorded_checks(workspace, month)
    site = workspace.reports / label / "data_docs"
    with workspace.writer() as writer, engine_errors():
        draft = writer.scratch / "data_docs"
        context = new_context()
        for name in context.get_site_names():
            context.delete_data_docs_site(name)
        context.add_data_docs_site("cartera", _site_config(draft))
        figures = {check.check_name: {month: check.observed} for check in checks}
        with measures_batch(context, label, figures, writer.scratch) as batch:
            for name in sorted({check.suite for check in checks}):
                expectations = [_expectation(check) for check in checks if check.suite == name]
                suite = context.suites.add(gx.ExpectationSuite(name=name, expectations=expectations))
                definition = gx.ValidationDefinition(name=name, data=batch, suite=suite)
                context.validation_definitions.add(definition).run(run_id=gx.RunIdentifier(run_name=label))
        context.build_data_docs()
        shutil.rmtree(site, ignore_errors=True)
        site.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(draft, site)
    return site / "index.html"


def _site_config(folder: Path) -> dict[str, Any]:
    return {
        "class_name": "SiteBuilder",
        "show_how_to_buttons": False,
        "store_backend": {"class_name": "TupleFilesystemStoreBackend", "base_directory": str(folder)},
        "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
    }


def _expectation(check: CheckResult) -> Any:
    parts = [check.expects, f"({check.severity}; at most {check.limit:g}, in {check.unit})"]
    if not check.passed:
        parts += [f"Found: {check.finding}", f"Waived: {check.waiver}" if check.waiver else check.remedy]
    return gxe.ExpectColumnMaxToBeBetween(
        column=check.check_name, max_value=check.limit, severity=check.severity, description=_as_text(" ".join(parts))
    )


def _as_text(text: str) -> str:
    """Data Docs read a description as a template and as HTML, and findings quote the lender's files."""
    return re.sub(r"[^\w .,:;%()'=-]", lambda sign: f"&#{ord(sign[0])};", text)
