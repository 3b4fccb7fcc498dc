"""Present values of monthly amounts, at an annual rate compounded monthly: v = 1 / (1 + rate/12)."""

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, finite

_SERIES_BELOW = 1e-4


def discount_factors(rate: float, months: int) -> FloatArray:
    """v, v², ... for months 1 to `months`."""
    return np.exp(-_force(rate) * np.arange(1, months + 1))


def linear_annuity(level: ArrayLike, slope: ArrayLike, months: ArrayLike, rate: float) -> FloatArray:
    """Σ vᵗ (level + slope × t) for t from 1 to `months`, in closed form."""
    n, force = finite(months, "months", 0), _force(rate)
    if abs(force) * n.max(initial=1) < _SERIES_BELOW:
        # The closed form is 0/0 at a zero rate and loses its digits near one, where vᵗ = 1 − δt + δ²t²/2.
        first, second = n * (n + 1) / 2, n * (n + 1) * (2 * n + 1) / 6
        flat = n - force * first + force**2 * second / 2
        rising = first - force * second + force**2 * first**2 / 2
    else:
        interest = np.expm1(force)
        flat = -np.expm1(-force * n) / interest
        rising = (flat * (1 + interest) - n * np.exp(-force * n)) / interest
    return finite(level, "level") * flat + finite(slope, "slope") * rising


def _force(rate: float) -> float:
    return float(np.log1p(finite(rate, "The discount rate", -0.99) / 12))
