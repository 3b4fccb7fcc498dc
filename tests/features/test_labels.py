from datetime import date

import duckdb
import pandas as pd
import pytest

from cartera.features.labels import LabelRule, label_query
from cartera.months import month_range

MONTHS = month_range(date(2026, 1, 1), date(2026, 5, 1))


def outcomes(rule, histories):
    """January's outcomes for histories of a sign a month: a bucket, `.` for no row, `p` paid or `w` written off."""
    rows = [(month, name, sign) for name in histories for month, sign in zip(MONTHS, name, strict=True)]
    frame = pd.DataFrame(rows, columns=["month", "account_id", "sign"])
    with duckdb.connect() as connection:
        connection.register("signs", frame)
        connection.execute(
            """create schema results; create schema features;
            create table results.account_states as select month, account_id, account_id as customer_id,
                'card' as product, sign::int as bucket, bucket >= 4 as in_default
                from signs where sign between '0' and '9';
            create table results.account_exits as select month, account_id, month as exit_month,
                if(sign = 'w', 'written_off', 'closed') as exit_state from signs where sign in ('p', 'w');
            create table features.account_monthly as select month, account_id,
                format('({},{})', bucket, max(bucket) over (partition by account_id order by month)) as state_15
                from results.account_states"""
        )
        found = connection.execute(f"select account_id, outcome, bad from ({label_query(rule, MONTHS[:1])})").fetchall()
    assert all(bad == {"good": 0, "bad": 1}.get(outcome) for _, outcome, bad in found)
    return dict.fromkeys(histories) | {name: outcome for name, outcome, _ in found}


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (
            LabelRule(3, bad_bucket=2),
            {
                "00000": "good",
                "00002": "good",  # after the window
                "00020": "bad",
                "12000": "bad",  # a cure does not undo it
                "01p..": "good",
                "02p..": "bad",
                "00w..": "bad",
                "0000w": "good",
                "01...": "censored",
                "000.0": "censored",
                "02...": "bad",
                "0..00": "good",
                "20000": None,  # already bad
                ".0000": None,
            },
        ),
        (
            LabelRule(3, labelling="cure"),
            {
                "10120": "good",
                "11110": "bad",
                "2p...": "good",
                "10w..": "bad",
                "12...": "censored",
                "10...": "good",
                "01230": None,
                "40000": None,
            },
        ),
        (
            LabelRule(3, labelling="states", good_states=("(0,0)", "(0,1)"), bad_states=("(3,3)",)),
            {
                "01000": "good",
                "01230": "bad",
                "01200": "indeterminate",
                "0w...": "bad",
                "0p...": "good",
                "0....": "censored",
                "30000": None,
            },
        ),
    ],
)
def test_each_history_gets_its_outcome(rule, expected):
    assert outcomes(rule, expected) == expected


def test_only_windows_with_every_month_are_complete():
    assert LabelRule(2).complete(MONTHS) == MONTHS[:3]
    assert LabelRule(2).complete([MONTHS[0], *MONTHS[2:]]) == [MONTHS[2]]
    assert LabelRule(5).complete(MONTHS) == []
