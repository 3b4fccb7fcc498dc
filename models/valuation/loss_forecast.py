"""A card book's balances, write-offs, credit cost and income, month by month."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, finite
from cartera.models.errors import ModelError

DELINQUENT_FROM = 2


@dataclass(frozen=True, eq=False)
class BucketForecast:
    """Balances with a row per coming month and a column per bucket, and each month's write-off."""

    balances: FloatArray
    write_offs: FloatArray

    @property
    def delinquent(self) -> FloatArray:
        """Each month's balance in bucket 2 or worse."""
        return self.balances[:, DELINQUENT_FROM:].sum(axis=1)


@dataclass(frozen=True, eq=False)
class CreditCost:
    """The parts of each month's credit cost."""

    write_offs: FloatArray
    reserve_change: FloatArray
    forgiveness: FloatArray
    recoveries: FloatArray

    @property
    def total(self) -> FloatArray:
        """Write-off + change in reserve + forgiveness − recoveries."""
        return self.write_offs + self.reserve_change + self.forgiveness - self.recoveries


def monthly_trend(balances: ArrayLike, *, log_linear: bool = False) -> float:
    """The least-squares slope of consecutive months' balances, or of their logarithms. 0 for a single month."""
    history = finite(balances, "balances", 0)
    if log_linear and not history.all():
        raise ModelError("A log-linear trend needs a balance above 0 in every month. Use the linear one.")
    months = np.arange(history.size) - (history.size - 1) / 2
    fitted = np.log(history) if log_linear else history
    return float(months @ (fitted - fitted[-1]) / (months @ months)) if history.size > 1 else 0.0


def extend_trend(balance: float, slope: float, months: int, *, log_linear: bool = False) -> FloatArray:
    """Today's balance carried along a trend for months 1 to `months`, and never below zero."""
    change = slope * np.arange(1, months + 1)
    return balance * np.exp(change) if log_linear else np.maximum(balance + change, 0)


def forecast_buckets(today: ArrayLike, current: ArrayLike, flows: FloatArray, stress: float = 1) -> BucketForecast:
    """Roll today's balances forward, while bucket 0 follows `current`.

    `flows` comes from `seasonal_flows` or `pooled_flows`. `stress` multiplies the share of bucket 0 that falls behind,
    up to the whole of it.
    """
    state, path, matrices = finite(today, "today", 0), finite(current, "current", 0), flows.copy()
    falling = matrices[:, 0, 1:].sum(axis=1, keepdims=True)
    matrices[:, 0, 1:] *= np.minimum(finite(stress, "stress", 0), 1 / np.clip(falling, 1e-12, 1))
    months = np.empty((path.size, state.size + 1))
    for month, balance in enumerate(path):
        months[month] = state @ matrices[month % len(matrices)]
        months[month, 0] = balance
        state = months[month, :-1]
    return BucketForecast(months[:, :-1], months[:, -1])


def credit_cost(
    write_offs: ArrayLike,
    reserves: ArrayLike,
    delinquent: ArrayLike,
    forgiveness_rate: float = 0.0031,
    recovery_rate: float = 0.007,
) -> CreditCost:
    """Each month's credit cost. `reserves` starts with today's, and the monthly rates apply to `delinquent`."""
    late = finite(delinquent, "delinquent", 0)
    change = np.diff(finite(reserves, "reserves"))
    if change.shape != late.shape:
        raise ModelError("reserves needs today's figure and then one for each month.")
    return CreditCost(finite(write_offs, "write_offs", 0), change, forgiveness_rate * late, recovery_rate * late)
