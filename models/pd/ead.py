"""The credit conversion factor: the share of an undrawn limit that is drawn on the way to default."""

from dataclasses import dataclass

import numpy as np

from cartera.models.arrays import finite
from cartera.models.errors import InsufficientDataError


@dataclass(frozen=True)
class ConversionFactor:
    """An estimate of the CCF."""

    ccf: float
    """From 0 to 1."""
    unbounded_ccf: float
    """Negative if defaulters paid down their balances, and above 1 if they passed their limits."""
    standard_error: float


def conversion_factor(
    defaults: int,
    undrawn: float,
    drawn: float,
    undrawn_squared: float,
    drawn_squared: float,
    drawn_by_undrawn: float,
    min_defaults: int = 30,
) -> ConversionFactor:
    """The CCF from sums over past defaults of the limit `undrawn` a year before, and of the amount then `drawn`.

    It is the ratio of the two sums, which gets the total exposure right. A mean of each account's own ratio is ruled
    by nearly full cards, and bounding each ratio first would bias it towards a half.
    """
    finite([undrawn, drawn, undrawn_squared, drawn_squared, drawn_by_undrawn], "Each sum over defaults")
    if defaults < max(min_defaults, 2) or undrawn <= 0:
        raise InsufficientDataError(f"needs {min_defaults} defaults that had an undrawn limit 12 months earlier")
    ratio = drawn / undrawn
    squared_residuals = max(drawn_squared - 2 * ratio * drawn_by_undrawn + ratio**2 * undrawn_squared, 0.0)
    error = float(np.sqrt(squared_residuals * defaults / (defaults - 1)) / undrawn)
    return ConversionFactor(min(max(ratio, 0.0), 1.0), ratio, error)
