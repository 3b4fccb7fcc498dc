import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from cartera.models.delinquency import absorption, n_step, roll_rate_pd, smoothed_matrix
from cartera.models.errors import ModelError
from tests.reference import delinquency as reference


def test_three_steps():
    assert reference.START @ n_step(reference.THREE_STATES, 3) == pytest.approx(reference.AFTER_THREE_STEPS, abs=1e-6)


def test_absorption():
    assert absorption(reference.TWO_ENDS, [0, 4]).probabilities[:, 1] == pytest.approx(reference.ENDS_IN_LAST, abs=1e-6)


def test_time_to_absorption_is_geometric():
    assert absorption([[0.75, 0.25], [0, 1]], [1]).expected_steps == pytest.approx([4])


@pytest.mark.parametrize(
    ("matrix", "message"),
    [([[1, 0], [0, 1]], "never reaches"), ([[0.5, 0.4], [0, 1]], "sums to 0.9"), ([[0.5, 0.5]], "square")],
)
def test_a_chain_with_no_answer_is_refused(matrix, message):
    with pytest.raises(ModelError, match=message):
        absorption(matrix, [1])


def test_the_prior_adds_fifty_accounts_to_each_row():
    counts = np.zeros((4, 6))
    counts[1] = [30, 4, 0, 0, 0, 16]
    assert smoothed_matrix(counts)[1] == pytest.approx([0.60, 0.04, 0.20, 0, 0, 0.16])


def test_the_prior_alone_over_four_months_is_the_product_of_its_roll_rates():
    assert roll_rate_pd(smoothed_matrix(np.zeros((4, 6))), months=4)[0] == pytest.approx(0.02 * 0.4 * 0.6 * 0.75)


@given(arrays(np.int64, (4, 6), elements=st.integers(0, 100_000)))
def test_pd_is_positive_and_never_falls_with_the_bucket(counts):
    pd = roll_rate_pd(smoothed_matrix(counts))
    assert 0 < pd[0] <= pd[1] <= pd[2] <= pd[3] <= 1
