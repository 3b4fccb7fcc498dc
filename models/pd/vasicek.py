"""The one-factor model of default: PD given the economy, and the default rate of a very large book."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from cartera.models.arrays import FloatArray, finite, probabilities
from cartera.models.errors import ModelError


def conditional_pd(pd: ArrayLike, correlation: ArrayLike, economy: ArrayLike) -> FloatArray:
    """Default probability given the state of the economy, in standard deviations (negative is worse)."""
    rho = _correlations(correlation)
    return ndtr((ndtri(probabilities(pd, "pd")) - np.sqrt(rho) * finite(economy, "economy")) / np.sqrt(1 - rho))


def default_rate_quantile(pd: ArrayLike, correlation: ArrayLike, confidence: ArrayLike) -> FloatArray:
    """The default rate that a very large book stays within, with probability `confidence`."""
    level = probabilities(confidence, "confidence")
    if ((level == 0) | (level == 1)).any():
        raise ModelError("confidence must be above 0 and below 1.")
    return conditional_pd(pd, correlation, -ndtri(level))


def default_rate_cdf(rate: ArrayLike, pd: ArrayLike, correlation: ArrayLike) -> FloatArray:
    """The chance that a very large book's default rate is at most `rate`."""
    rates, pds, rho = probabilities(rate, "rate"), probabilities(pd, "pd"), _correlations(correlation)
    certain = (rho == 0) | (pds == 0) | (pds == 1)  # then the default rate is the PD itself
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(certain, rates >= pds, ndtr((np.sqrt(1 - rho) * ndtri(rates) - ndtri(pds)) / np.sqrt(rho)))


@dataclass(frozen=True)
class Scenario:
    """A weighted state of the economy, which takes a PD to Φ(scale × Φ⁻¹(PD) + shift)."""

    name: str
    weight: float
    shift: float = 0.0
    scale: float = 1.0

    @classmethod
    def of_economy(cls, name: str, weight: float, economy: float, correlation: float) -> Self:
        """The scenario that gives `conditional_pd` at this economy and asset correlation."""
        scale = float(1 / np.sqrt(1 - _correlations(correlation)))
        return cls(name, weight, float(-np.sqrt(correlation) * economy * scale), scale)

    def apply(self, pd: ArrayLike) -> FloatArray:
        """The PDs in this scenario. PDs of 0 and 1 do not move."""
        pds = probabilities(pd, "pd")
        return pds if (self.shift, self.scale) == (0, 1) else ndtr(self.scale * ndtri(pds) + self.shift)


def _correlations(correlation: ArrayLike) -> FloatArray:
    rho = probabilities(correlation, "correlation")
    if (rho == 1).any():
        raise ModelError("correlation must be below 1.")
    return rho
