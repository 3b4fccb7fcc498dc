"""Moving a default probability between horizons, at a constant hazard."""

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, probabilities
from cartera.models.errors import ModelError


def convert_horizon(pd: ArrayLike, from_months: float, to_months: float = 12) -> FloatArray:
    """A PD over `from_months` as one over `to_months`: 1 − (1 − PD)^(to / from)."""
    if not (0 < from_months < np.inf and 0 < to_months < np.inf):
        raise ModelError(f"A horizon must be a positive number of months; got {from_months:g} and {to_months:g}.")
    with np.errstate(divide="ignore"):  # a PD of 1 passes through ln 0 and comes back as 1
        return -np.expm1(np.log1p(-probabilities(pd, "pd")) * (to_months / from_months))


def flat_hazard(pd: ArrayLike) -> FloatArray:
    """The constant monthly hazard that adds up to a 12-month PD."""
    return convert_horizon(pd, 12, 1)
