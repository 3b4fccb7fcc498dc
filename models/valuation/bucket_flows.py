"""How balances move between delinquency buckets, estimated as flow rates or as a roll-rate matrix.

Both come out in one form, a matrix for each month of a repeating cycle. Item [m, n] is the share of bucket m's balance
that is in bucket n a month later, and a last column holds the share written off.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, finite
from cartera.models.errors import InsufficientDataError

_MOST_SKIPPING = 0.10
_HIGHEST_POOLED_RATE = 1.25  # interest and accounts that linger take a rate a little past 1, but not this far
_HIGHEST_MONTHLY_RATE = 3.0


def seasonal_flows(balances: ArrayLike, write_off_bucket: int) -> FloatArray:
    """Twelve matrices, for the coming months in order, from the flow rates of the same months a year before.

    `balances` has a row per month, oldest first, and a column per bucket. Where a bucket was empty its rate is that of
    the whole year, or 1 if it always was. Raises `InsufficientDataError` where flow rates would make no sense.
    """
    history = finite(balances, "balances", 0)[-13:]
    if len(history) < 13:
        raise InsufficientDataError(f"flow rates need 13 months in a row, and the cards have {len(history)}")
    earlier, later = history[:-1, :write_off_bucket], history[1:, 1 : write_off_bucket + 1]
    swollen = (later > _HIGHEST_MONTHLY_RATE * earlier).any(axis=0)
    swollen |= later.sum(axis=0) > _HIGHEST_POOLED_RATE * earlier.sum(axis=0)
    if swollen.any():
        bucket = int(swollen.argmax())
        raise InsufficientDataError(f"bucket {bucket + 1} held far more than bucket {bucket} could have passed to it")
    pooled = np.divide(later.sum(axis=0), earlier.sum(axis=0), out=np.ones(write_off_bucket), where=earlier.any(axis=0))
    rates = np.zeros((12, history.shape[1] - 1))
    rates[:, :write_off_bucket] = np.divide(later, earlier, out=np.tile(pooled, (12, 1)), where=earlier > 0)
    return stated_flows(rates, write_off_bucket)


def stated_flows(flow_rates: ArrayLike, write_off_bucket: int) -> FloatArray:
    """A matrix for each row of `flow_rates`, which has a column for every bucket but the last."""
    rates, rolling = finite(flow_rates, "flow_rates", 0), np.arange(write_off_bucket)
    matrices = np.zeros((len(rates), rates.shape[1] + 1, rates.shape[1] + 2))
    matrices[:, rolling, rolling + 1] = rates[:, rolling]
    matrices[:, write_off_bucket:, -1] = 1
    return matrices


def check_no_skipping(moved: ArrayLike) -> None:
    """Raise `InsufficientDataError` if over a tenth of the balance that rolled on in `moved` skipped a bucket."""
    balances = finite(moved, "moved", 0)
    live = balances[:, : len(balances)]
    skipped, rolled = np.triu(live, 2).sum(), np.triu(live, 1).sum()
    if skipped > _MOST_SKIPPING * rolled:
        raise InsufficientDataError(f"{skipped / rolled:.0%} of the balance that rolled on skipped a bucket")


def pooled_flows(
    moved: ArrayLike, accounts: ArrayLike, write_off_bucket: int, prior_accounts: float, prior_rates: Sequence[float]
) -> FloatArray:
    """One matrix, for every month, from the balance that `moved` from each bucket to each bucket, write-off and payoff.

    Each row leans on a prior, as if `prior_accounts` had been seen beside its own `accounts`. Under the prior the share
    `prior_rates[bucket]` rolls on and the rest cures, so a bucket that was always empty still has a row.
    """
    balances, seen = finite(moved, "moved", 0), finite(accounts, "accounts", 0)
    buckets, totals = len(balances), balances.sum(axis=1, keepdims=True)
    observed = np.divide(balances, totals, out=np.zeros_like(balances), where=totals > 0)[:, : buckets + 1]
    prior = np.zeros_like(observed)
    for bucket in range(buckets):
        rate = prior_rates[min(bucket, len(prior_rates) - 1)]
        prior[bucket, [0, bucket + 1]] = 1 - rate, rate
    weight = (seen / (seen + prior_accounts))[:, None] * (totals > 0)
    matrix = weight * observed + (1 - weight) * prior
    matrix[write_off_bucket:] = np.arange(buckets + 1) == buckets
    return matrix[None]
