"""The PD that roll rates imply."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, finite, probabilities
from cartera.models.delinquency.markov import n_step
from cartera.models.errors import ModelError


def smoothed_matrix(
    counts: ArrayLike, prior_accounts: float = 50, prior_roll_rates: Sequence[float] = (0.02, 0.40, 0.60, 0.75)
) -> FloatArray:
    """A monthly transition matrix over the performing buckets, then default, then closed; the last two absorb.

    `counts` has a row per performing bucket and a column per state. Each row gains `prior_accounts` notional
    accounts, of which its entry in `prior_roll_rates` (or the last) roll on and the rest are up to date next month.
    """
    observed = finite(counts, "A count of accounts", 0)
    buckets = len(observed)
    if observed.shape != (buckets, buckets + 2):
        raise ModelError(f"counts needs a column per bucket, then default and closed; got shape {observed.shape}.")
    if prior_accounts <= 0:
        raise ModelError(f"prior_accounts must be positive; got {prior_accounts:g}.")
    rows = np.arange(buckets)
    roll_on = probabilities(prior_roll_rates, "A prior roll rate")[np.minimum(rows, len(prior_roll_rates) - 1)]
    pooled = observed.copy()
    pooled[rows, rows + 1] += prior_accounts * roll_on
    pooled[rows, 0] += prior_accounts * (1 - roll_on)
    matrix = np.eye(buckets + 2)
    matrix[:buckets] = pooled / pooled.sum(axis=1, keepdims=True)
    return matrix


def roll_rate_pd(matrix: ArrayLike, months: int = 12) -> FloatArray:
    """Each performing bucket's chance of default within `months`, never lower than that of the bucket before.

    `matrix` is laid out as `smoothed_matrix` returns it.
    """
    return np.maximum.accumulate(n_step(matrix, months)[:-2, -2])
