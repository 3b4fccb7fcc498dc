"""The mean and the standard deviation of one account's loss over a year."""

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, finite, probabilities


def expected_loss(pd: ArrayLike, lgd: ArrayLike, ead: ArrayLike) -> FloatArray:
    """PD × LGD × EAD."""
    return probabilities(pd, "pd") * probabilities(lgd, "lgd") * finite(ead, "ead", 0)


def unexpected_loss(pd: ArrayLike, lgd: ArrayLike, ead: ArrayLike, lgd_variance: ArrayLike = 0.0) -> FloatArray:
    """EAD × √(var(LGD) × PD + LGD² × PD(1 − PD)), for an account on its own."""
    pds, lgds = probabilities(pd, "pd"), probabilities(lgd, "lgd")
    return finite(ead, "ead", 0) * np.sqrt(finite(lgd_variance, "lgd_variance", 0) * pds + lgds**2 * pds * (1 - pds))
