"""Tests of PDs against the defaults that followed. All assume that accounts default independently."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainc, chdtrc

from cartera.models.arrays import FloatArray, finite, probabilities
from cartera.models.errors import InsufficientDataError, ModelError

_NEARLY_CERTAIN = 1e-9  # a PD of exactly 0 that met a default fails the test with a finite statistic


@dataclass(frozen=True)
class HosmerLemeshow:
    """The test that every grade's PD is right, neither too low nor too high."""

    statistic: float
    degrees_of_freedom: int
    p_value: float


def binomial_p_value(accounts: ArrayLike, defaults: ArrayLike, pd: ArrayLike) -> FloatArray:
    """The chance of at least this many defaults if the PD is right. A small value says that the PD is too low."""
    counts, bads, pds = _checked(accounts, defaults, pd)
    return np.where(bads > 0, betainc(np.maximum(bads, _NEARLY_CERTAIN), counts - bads + 1, pds), 1.0)


def jeffreys_p_value(accounts: ArrayLike, defaults: ArrayLike, pd: ArrayLike) -> FloatArray:
    """The chance that the true PD is at most `pd`, given the defaults and a Jeffreys prior."""
    counts, bads, pds = _checked(accounts, defaults, pd)
    # The posterior puts no mass on 0 itself, which would fail a PD of 0 that no default has contradicted.
    return np.where((pds == 0) & (bads == 0), 1.0, betainc(bads + 0.5, counts - bads + 0.5, pds))


def hosmer_lemeshow(accounts: ArrayLike, defaults: ArrayLike, pd: ArrayLike) -> HosmerLemeshow:
    """The chi-squared test over grades. The PDs were set before the outcomes, so no degree of freedom is lost."""
    counts, bads, pds = _checked(accounts, defaults, pd)
    held = counts > 0
    if not held.any():
        raise InsufficientDataError("needs at least one account")
    counts, bads, pds = counts[held], bads[held], np.clip(pds[held], _NEARLY_CERTAIN, 1 - _NEARLY_CERTAIN)
    statistic = float(((bads - counts * pds) ** 2 / (counts * pds * (1 - pds))).sum())
    return HosmerLemeshow(statistic, counts.size, float(chdtrc(counts.size, statistic)))


def traffic_light(p_value: ArrayLike, yellow_below: float = 0.05, red_below: float = 0.01) -> NDArray[np.str_]:
    """`green`, `yellow` or `red` for each p-value."""
    p = probabilities(p_value, "p_value")
    return np.select([p < red_below, p < yellow_below], ["red", "yellow"], "green")


def _checked(accounts: ArrayLike, defaults: ArrayLike, pd: ArrayLike) -> tuple[FloatArray, ...]:
    arrays = np.broadcast_arrays(
        finite(accounts, "accounts", 0), finite(defaults, "defaults", 0), probabilities(pd, "pd")
    )
    if (arrays[1] > arrays[0]).any():
        raise ModelError("There cannot be more defaults than accounts.")
    return tuple(arrays)
