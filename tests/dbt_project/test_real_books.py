import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tests.dbt_project import plain
from tests.workspaces import published

FILES = {"taiwan": "taiwan_cards_snapshots.csv.gz", "card_histories": "card_histories_snapshots.csv.gz"}


@pytest.fixture(scope="module", params=FILES)
def book(request, real_data):
    return request.getfixturevalue(request.param), plain.read_states(real_data / FILES[request.param])


def assert_same(got, expected):
    assert_frame_equal(got, expected, check_dtype=False, check_index_type=False, rtol=1e-9, atol=1e-9)


def test_states_equal_a_plain_computation(book):
    workspace, states = book
    got = published(workspace, "from results.account_states select month, account_id, balance, bucket order by all")
    assert_same(got, states[list(got)])


def test_roll_rates_equal_a_plain_computation(book):
    workspace, states = book
    got = published(workspace, "select * exclude (product) from results.roll_rates order by all")
    assert_same(got, plain.roll_rates(states))


@pytest.mark.parametrize("share_of_history", [0, 0.4, 1])  # in the card histories, 0.4 is the start of a new batch
def test_features_equal_a_plain_computation(book, share_of_history):
    workspace, states = book
    month = pd.Timestamp(states["month"].drop_duplicates().quantile(share_of_history, interpolation="nearest"))
    got = published(workspace, f"from features.account_monthly where month = '{month}' order by account_id")
    expected = plain.features(states, month)
    compared = [name for name in expected if name in got]
    assert len(compared) >= 33
    assert_same(got.set_index("account_id")[compared].astype(float), expected[compared].astype(float))


def test_vintages_equal_a_plain_computation(card_histories, real_data):
    states = plain.read_states(real_data / FILES["card_histories"])
    accounts = states.groupby("account_id").agg(cohort=("opened_on", "first"), worst=("days_past_due", "max"))
    expected = (accounts["worst"] >= 90).groupby(accounts["cohort"]).agg(["size", "sum"])
    got = published(card_histories, "from results.vintages where month = '2019-12-01' order by cohort")
    assert got[["accounts", "bad_accounts"]].to_numpy().tolist() == expected.to_numpy().tolist()


def test_taiwan_september_buckets(taiwan):
    got = published(taiwan, "from results.bucket_totals where month = '2005-09-01' order by bucket")
    assert got["accounts"].tolist() == [23_182, 3_688, 2_667, 322, 76, 26, 11, 28]
    assert got["balance"].sum() == 1_536_699_927


def test_taiwan_august_rolls_from_current(taiwan):
    got = published(taiwan, "from results.roll_rates where month = '2005-08-01' and from_state = 'B0'")
    assert dict(zip(got["to_state"], got["accounts"], strict=True)) == {"B0": 24_286, "B1": 22, "B2": 1_479}


def test_taiwans_thin_bucket_leans_on_the_prior(taiwan):
    got = published(taiwan, "from results.roll_rate_pd where month = '2005-09-01' order by bucket")
    assert got["transitions"][1] == 34
    assert 0 < got["pd"][0] < got["pd"][1] < got["pd"][2] < got["pd"][3] < got["pd"][4] == 1
