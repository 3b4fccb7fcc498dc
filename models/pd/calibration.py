"""From a card's log odds to the book's 12-month default rate, and from grades to smooth PDs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit, softmax

from cartera.models.arrays import FloatArray, finite
from cartera.models.errors import InsufficientDataError, ModelError

_HIGHEST_PD = 0.9999  # a PD of 1 is kept for accounts in default


@dataclass(frozen=True)
class LogisticCalibration:
    """logit(PD) = intercept + slope × the card's log odds of going bad."""

    intercept: float
    slope: float = 1.0

    def pd(self, log_odds: ArrayLike) -> FloatArray:
        """The 12-month PD at these log odds."""
        return np.minimum(expit(self.intercept + self.slope * finite(log_odds, "log_odds")), _HIGHEST_PD)


@dataclass(frozen=True, eq=False)
class IsotonicCalibration:
    """A PD that never falls as the log odds rise: straight lines between knots, and level beyond them."""

    knots: FloatArray
    rates: FloatArray

    def pd(self, log_odds: ArrayLike) -> FloatArray:
        """The 12-month PD at these log odds."""
        return np.minimum(np.interp(finite(log_odds, "log_odds"), self.knots, self.rates), _HIGHEST_PD)


def calibrate_intercept(log_odds: ArrayLike, accounts: ArrayLike, central_tendency: float) -> LogisticCalibration:
    """The shift of the odds at which these `accounts` have a mean PD of `central_tendency`."""
    from scipy.optimize import brentq

    if not 0 < central_tendency < 1:
        raise ModelError(f"The central tendency must be above 0 and below 1; got {central_tendency:g}.")
    odds, counts, _ = _groups(log_odds, accounts, 0)
    shares, target = counts / counts.sum(), logit(central_tendency)
    low, high = target - odds.max() - 1, target - odds.min() + 1
    return LogisticCalibration(brentq(lambda shift: shares @ expit(odds + shift) - central_tendency, low, high))


def calibrate_logistic(log_odds: ArrayLike, accounts: ArrayLike, defaults: ArrayLike) -> LogisticCalibration:
    """The maximum-likelihood line through the `defaults` among `accounts` at each value of the log odds."""
    odds, counts, bads = _groups(log_odds, accounts, defaults)
    bad_odds, good_odds = odds[bads > 0], odds[bads < counts]
    if not (bad_odds.size and good_odds.size and bad_odds.min() < good_odds.max() and good_odds.min() < bad_odds.max()):
        raise InsufficientDataError("needs defaults and survivors whose scores vary and overlap")
    design = np.column_stack([np.ones(odds.size), odds])

    def deviance(line: FloatArray) -> float:
        index = design @ line
        return float(counts @ np.logaddexp(0, index) - bads @ index)

    line = np.array([logit(bads.sum() / counts.sum()), 0.0])
    for _ in range(100):
        fitted = expit(design @ line)
        step = np.linalg.solve(
            (design.T * counts * fitted * (1 - fitted)) @ design, design.T @ (bads - counts * fitted)
        )
        while deviance(line + step) > deviance(line) * (1 + 1e-12):
            step /= 2
        line += step
        if np.abs(step).max() < 1e-11:
            break
    if line[1] <= 0:
        raise InsufficientDataError("needs a card whose worse scores were followed by more defaults")
    return LogisticCalibration(float(line[0]), float(line[1]))


def calibrate_isotonic(log_odds: ArrayLike, accounts: ArrayLike, defaults: ArrayLike) -> IsotonicCalibration:
    """The rising curve nearest to the default rates. The best scores are pooled until they hold a default."""
    from scipy.optimize import isotonic_regression

    odds, counts, bads = _groups(log_odds, accounts, defaults)
    if not bads.any():
        raise InsufficientDataError("needs at least one default")
    starts = isotonic_regression(bads / counts, weights=counts).blocks[:-1]
    starts = starts[(starts == 0) | (starts > np.flatnonzero(bads)[0])]
    sizes = np.add.reduceat(counts, starts)
    return IsotonicCalibration(np.add.reduceat(counts * odds, starts) / sizes, np.add.reduceat(bads, starts) / sizes)


def smooth_grade_pds(accounts: ArrayLike, defaults: ArrayLike) -> FloatArray:
    """A PD for every grade, best first, from ln PD = a + b × grade.

    The line is fitted to the counts by Poisson likelihood, so a grade with no defaults counts as evidence, and the
    fitted defaults add up to the observed ones.
    """
    from scipy.optimize import brentq

    all_grades = np.arange(np.size(accounts))
    grades, counts, bads = _groups(all_grades, accounts, defaults)
    if np.count_nonzero(bads) < 2:
        raise InsufficientDataError("needs defaults in two grades")
    centre = bads @ grades / bads.sum()
    slope = brentq(lambda slope: softmax(np.log(counts) + slope * grades) @ grades - centre, -50, 50)
    level = np.log(bads.sum() / (counts @ np.exp(slope * (grades - centre))))
    return np.exp(np.minimum(level + slope * (all_grades - centre), np.log(_HIGHEST_PD)))


def _groups(values: ArrayLike, accounts: ArrayLike, defaults: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The distinct values that have accounts, in order, with their accounts and defaults."""
    points, counts, bads = np.broadcast_arrays(
        np.atleast_1d(finite(values, "log_odds")), finite(accounts, "accounts", 0), finite(defaults, "defaults", 0)
    )
    if (bads > counts).any():
        raise ModelError("There cannot be more defaults than accounts.")
    held = counts > 0
    if not held.any():
        raise InsufficientDataError("needs at least one account")
    distinct, group = np.unique(points[held], return_inverse=True)
    return distinct, np.bincount(group, counts[held]).astype(float), np.bincount(group, bads[held]).astype(float)
