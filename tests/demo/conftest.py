import duckdb
import pytest

from cartera.demo import write_lender

HISTORY = """
create table history as
select
    *,
    status = 'active' as live,
    payments_past_due as late,
    datediff('month', opened_on, month) as age,
    lag(month) over account as prior_month,
    lag(status) over account as prior_status,
    lag(balance) over account as prior_balance,
    lag(days_past_due) over account as prior_days,
    lag(payments_past_due) over account as prior_late,
    lead(month) over account as next_month,
    coalesce(max(days_past_due) over (account rows between 1 following and 12 following) >= 90, false) as goes_bad
from snapshots
window account as (partition by account_id order by month)
"""


@pytest.fixture(scope="session")
def lender(tmp_path_factory):
    """Runs SQL on the default lender's files, and on `history`: its snapshots beside each account's other months."""
    with duckdb.connect(config={"threads": 1}) as connection:
        for source, paths in write_lender(tmp_path_factory.mktemp("lender")).items():
            connection.read_parquet([str(path) for path in paths]).create_view(source)
        connection.execute(HISTORY)
        yield lambda sql: connection.sql(sql).df()
