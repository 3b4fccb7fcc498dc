"""The Basel internal-ratings formula. An asset class is corporate, mortgage, revolving or other_retail."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import BoolArray, FloatArray, finite, probabilities
from cartera.models.errors import ModelError
from cartera.models.pd import default_rate_quantile

_CLASSES = ("corporate", "mortgage", "revolving", "other_retail")


@dataclass(frozen=True, eq=False)
class IrbCapital:
    """Each exposure's figures, per unit of EAD. `requirement` is K at 99.9%, before the maturity adjustment."""

    correlation: FloatArray
    requirement: FloatArray
    maturity_adjustment: FloatArray

    @property
    def risk_weight(self) -> FloatArray:
        """Risk-weighted assets over EAD: 1 is 100%."""
        return 12.5 * self.requirement * self.maturity_adjustment


def irb_capital(
    pd: ArrayLike, lgd: ArrayLike, asset_class: ArrayLike, maturity_years: ArrayLike = 2.5, sales: ArrayLike = np.nan
) -> IrbCapital:
    """The Basel correlation, capital requirement and risk weight, with no floors.

    Only corporates use the last two arguments. Maturity is held within 1 and 5 years. `sales` are yearly, in millions
    of euros, and NaN if unknown; a firm that sells under 50 gets a lower correlation.
    """
    pds, classes = probabilities(pd, "pd"), _classes(asset_class)
    size = np.clip(np.nan_to_num(np.asarray(sales, dtype=np.float64), nan=50), 5, 50)
    corporate = _between(0.24, 0.12, pds, pace=50) - 0.04 * (1 - (size - 5) / 45)
    correlation = np.select(classes, [corporate, 0.15, 0.04, _between(0.16, 0.03, pds, pace=35)])
    slope = (0.11852 - 0.05478 * np.log(np.maximum(pds, 0.0003))) ** 2  # the adjustment has a pole at a lower PD
    maturity = np.clip(finite(maturity_years, "maturity_years"), 1, 5)
    adjustment = np.where(classes[0], (1 + (maturity - 2.5) * slope) / (1 - 1.5 * slope), 1.0)
    return IrbCapital(correlation, capital_requirement(pds, lgd, correlation), adjustment)


def capital_requirement(pd: ArrayLike, lgd: ArrayLike, correlation: ArrayLike, confidence: float = 0.999) -> FloatArray:
    """K: the loss per unit of EAD, beyond the expected, in a year as bad as `confidence`. Never below 0."""
    beyond = default_rate_quantile(pd, correlation, confidence) - probabilities(pd, "pd")
    return probabilities(lgd, "lgd") * np.maximum(beyond, 0)


def basel_iii_floors(
    pd: ArrayLike, lgd: ArrayLike, asset_class: ArrayLike, unsecured_share: ArrayLike = 1.0
) -> tuple[FloatArray, FloatArray]:
    """PD and LGD raised to the input floors. Outside mortgages, the LGD floor applies to the unsecured share of EAD."""
    classes, share = _classes(asset_class), probabilities(unsecured_share, "unsecured_share")
    lowest_pd = np.select(classes, [0.0005, 0.0005, 0.001, 0.0005])
    lowest_lgd = np.select(classes, [0.25 * share, 0.05, 0.50 * share, 0.30 * share])
    return np.maximum(probabilities(pd, "pd"), lowest_pd), np.maximum(probabilities(lgd, "lgd"), lowest_lgd)


def _between(safest: float, riskiest: float, pd: FloatArray, pace: float) -> FloatArray:
    weight = np.expm1(-pace * pd) / np.expm1(-pace)
    return riskiest * weight + safest * (1 - weight)


def _classes(asset_class: ArrayLike) -> list[BoolArray]:
    names = np.asarray(asset_class)
    masks = [np.asarray(names == name) for name in _CLASSES]
    if (unknown := ~np.logical_or.reduce(masks)).any():
        raise ModelError(f"asset_class must be one of {', '.join(_CLASSES)}; got {names[unknown].flat[0]}.")
    return masks
