"""PDs of firms, from their balance sheets and from the price of their debt."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from cartera.models.arrays import FloatArray, finite
from cartera.models.errors import ModelError


def merton_pd(
    assets: ArrayLike, debt: ArrayLike, growth: ArrayLike, volatility: ArrayLike, years: float = 1.0
) -> FloatArray:
    """The chance that assets, with this annual `growth` and `volatility`, are at most the debt in `years`."""
    worth, sigma = finite(assets, "assets", 0), finite(volatility, "volatility", 0)
    if (worth == 0).any():
        raise ModelError("assets must be above 0.")
    spread = sigma * np.sqrt(finite(years, "years", 0))
    with np.errstate(divide="ignore", invalid="ignore"):  # no debt gives ln 0, and a PD of 0
        shortfall = np.log(finite(debt, "debt", 0) / worth) - (finite(growth, "growth") - sigma**2 / 2) * years
        return np.where(spread > 0, ndtr(shortfall / spread), shortfall >= 0)


def spread_implied_pd(spread: ArrayLike, years: float = 1.0) -> FloatArray:
    """The PD at which an annual credit spread just pays for defaults that recover nothing."""
    return -np.expm1(-finite(spread, "spread", 0) * finite(years, "years", 0))
