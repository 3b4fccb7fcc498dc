import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cartera.models.pd import HazardCurve, flat_hazard, hazard_by_age


@given(st.lists(st.floats(0, 1), min_size=1, max_size=30), st.floats(0, 1), st.integers(0, 40))
def test_any_curve_scales_to_the_12_month_pd(shape, pd, age):
    hazards = HazardCurve(shape, np.zeros(len(shape))).default_hazards([pd], [age], 24)
    assert 1 - np.prod(1 - hazards[0, :12]) == pytest.approx(pd)
    assert ((hazards >= 0) & (hazards <= 1)).all()


def test_no_history_gives_the_flat_hazard():
    assert HazardCurve.flat().default_hazards([0.05], [np.nan], 30) == pytest.approx(1 - 0.95 ** (1 / 12))
    assert flat_hazard(0.05) == pytest.approx(1 - 0.95 ** (1 / 12))


def test_an_account_walks_along_the_curve_and_stays_at_its_end():
    curve = HazardCurve([0.1] * 3, [0.01, 0.02, 0.03])
    assert curve.prepayment_hazards([0, 1, np.nan], 3).tolist() == [[0.01, 0.02, 0.03], [0.02, 0.03, 0.03], [0.03] * 3]


def test_large_counts_give_their_own_rates_and_unseen_ages_the_average():
    hazards = hazard_by_age([6, 7, 20], [1e6, 1e6, 1e6], [1e4, 3e4, 5e4])
    assert hazards[[6, 8, 20, 100]] == pytest.approx([0.02, 0.02, 0.05, 0.03], rel=1e-3)


def test_no_events_give_no_hazard():
    assert not hazard_by_age([1, 2], [10, 10], [0, 0]).any()
