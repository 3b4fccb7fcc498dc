"""The Prefect flow that watches a workspace's inputs between closes."""

from datetime import date

from prefect import flow, get_run_logger, task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE

from cartera.errors import CarteraError
from cartera.expectations.monitoring import check_inputs
from cartera.flows.check_selection import batches_to_check
from cartera.months import month_label, parse_month
from cartera.store.workspace import Workspace


@flow(name="cartera-quality-monitor")
def quality_monitor(workspace: str, month: str | None = None) -> list[str]:
    """Check a month (YYYY-MM; by default the latest, and any unpublished or stale), and whether the next is overdue.

    Returns the warnings. A critical failure fails the run, for Prefect's automations to act on.
    """
    opened = Workspace.open(workspace)
    batches = batches_to_check(opened.manifest(), parse_month(month) if month else None, opened.settings.engine)
    run = task(lambda: check_inputs(opened, batches, date.today()), name="check_inputs", cache_policy=NO_CACHE)
    result = run()
    failed = [check for check in result.checks if not check.passed]
    if failed:  # sample rows name accounts, so they stay in the workspace
        columns = ("check_name", "severity", "blocks", "failing_rows", "finding")
        rows = [{"month": month_label(c.month)} | {name: getattr(c, name) for name in columns} for c in failed]
        create_table_artifact(rows, key="cartera-quality", description="The checks that failed.")
    warnings = [f"{month_label(check.month)} {check.summary}" for check in failed if not check.blocks]
    for warning in warnings:
        get_run_logger().warning(warning)
    if blocked := result.first_blocked:
        names = ", ".join(check.check_name for check in result.blocking(blocked))
        label = month_label(blocked)
        raise CarteraError(f"{label} fails {names}. `cartera check {label}` shows the rows and the remedy.")
    return warnings
