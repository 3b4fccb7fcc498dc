"""Loss given default, from workouts of which some are still open."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, finite, probabilities
from cartera.models.errors import InsufficientDataError, ModelError

_MOST_UNRESOLVED = 0.05
_MOST_VARIANCE = 0.99  # of mean × (1 − mean), at which a beta distribution stops existing


def beta_by_moments(mean: ArrayLike, deviation: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """α and β of the beta distribution with this mean and standard deviation."""
    mu, variance = probabilities(mean, "mean"), finite(deviation, "deviation", 0) ** 2
    if ((variance == 0) | (variance >= mu * (1 - mu))).any():
        raise ModelError("A beta distribution needs a variance above 0 and below mean × (1 − mean).")
    size = mu * (1 - mu) / variance - 1
    return mu * size, (1 - mu) * size


def downturn_lgd(lgd: ArrayLike, haircut: ArrayLike) -> FloatArray:
    """The LGD when the share `haircut` of recoveries is lost."""
    losses = probabilities(lgd, "lgd")
    return losses + probabilities(haircut, "haircut") * (1 - losses)


@dataclass(frozen=True)
class WorkoutLgd:
    """The mean and variance of a default's loss, as a share of its exposure. Each default weighs the same."""

    lgd: float
    variance: float
    standard_error: float
    """Counts only the `workouts` that were followed to the end, so it errs on the high side."""
    cure_rate: float
    workouts: int
    """The defaults old enough to have been followed to their end."""


def workout_lgd(
    months_in_workout: ArrayLike,
    followed: ArrayLike,
    ended: ArrayLike,
    cured: ArrayLike,
    recovered: ArrayLike,
    recovered_squared: ArrayLike,
    min_workouts: int = 30,
) -> WorkoutLgd:
    """LGD from a life table of workouts. Each argument has a value per row, and rows of the same month are added up.

    With R a workout's recoveries to date, net of costs, discounted and over its exposure at default, a row gives the
    workouts `followed` through a month since default (from 0), those of them that `ended` and `cured` in it, and
    the month's rise in their sum of R (`recovered`) and of R² (`recovered_squared`).

    Each month's mean rise is weighted by the Kaplan-Meier chance of still being open. So open workouts count for as
    long as they were seen, and quick cures do not crowd out slow losses, as they do in a mean of finished workouts.
    """
    ages = finite(months_in_workout, "months_in_workout", 0).astype(np.int64)
    seen, finished, cures, first, second = (
        np.bincount(ages, finite(values, "Each sum of workouts"), minlength=1)
        for values in (followed, ended, cured, recovered, recovered_squared)
    )
    if ((cures < 0) | (cures > finished) | (finished > seen)).any():
        raise ModelError("In each month, cured must be from 0 to ended, and ended at most followed.")
    still_open = np.cumprod(1 - finished / np.maximum(seen, 1))
    open_before = np.append(1, still_open[:-1])
    # A month counts only while enough defaults are old enough to have reached it.
    old_enough = np.divide(seen, open_before, out=np.zeros(seen.size), where=open_before > 0)
    reach = int(np.logical_and.accumulate(old_enough >= min_workouts - 1e-6).sum())
    if not reach or still_open[reach - 1] > _MOST_UNRESOLVED:
        raise InsufficientDataError(f"needs {min_workouts} defaults old enough to have been followed to their end")
    weights = open_before[:reach] / seen[:reach]
    recovery = float(weights @ first[:reach])
    variance = max(float(weights @ second[:reach]) - recovery**2, 0.0)
    workouts = round(old_enough[:reach].min())
    lgd = min(max(1 - recovery, 0.0), 1.0)
    return WorkoutLgd(
        lgd=lgd,
        variance=min(variance, _MOST_VARIANCE * lgd * (1 - lgd)),
        standard_error=float(np.sqrt(variance / max(workouts - 1, 1))),
        cure_rate=min(float(weights @ cures[:reach]), 1.0),
        workouts=workouts,
    )
