"""The structural PD of consumers (de Andrade and Thomas, 2007): default is a score falling to a barrier."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import BoolArray, FloatArray
from cartera.models.errors import InsufficientDataError, ModelError
from cartera.models.pd.barrier import barrier_pd
from cartera.models.scoring import Discrimination, discrimination

_DECAY = 0.94
_FEWEST_RETURNS = 2
_BARRIER_QUANTILES = (0.001, 0.003, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.65, 0.8)


@dataclass(frozen=True)
class Variant:
    """How a score's past becomes its drift and volatility."""

    values: int = 13
    """The most month-end scores used."""
    ewma: bool = True
    """Whether recent returns weigh more in the variance."""
    drift: bool = False
    """Whether the mean return carries on."""

    @property
    def name(self) -> str:
        """Such as `13_ewma_no_drift`."""
        return f"{self.values}_{'ewma' if self.ewma else 'sample'}_{'drift' if self.drift else 'no_drift'}"


VARIANTS = tuple(Variant(*choice) for choice in product((13, 25), (True, False), (False, True)))


@dataclass(frozen=True)
class ScoreWalks:
    """Today's score, and its monthly drift and volatility in logarithms, for the accounts that are `usable`."""

    usable: BoolArray
    """For every account given: whether it has a score today and two monthly returns."""
    score: FloatArray
    drift: FloatArray
    volatility: FloatArray

    def pd(self, barrier: float) -> FloatArray:
        """Each usable account's 12-month PD."""
        return barrier_pd(self.score, barrier, self.drift, self.volatility)


def score_walks(history: ArrayLike, variant: Variant) -> ScoreWalks:
    """The walks of scores given with a row per account and a column per month, oldest first.

    A score that is NaN or not positive is absent, and no return is taken across it.
    """
    scores = np.atleast_2d(np.asarray(history, dtype=np.float64))[:, -variant.values :]
    if not scores.shape[1]:
        raise ModelError("A history of scores needs at least one month.")
    present = np.isfinite(scores) & (scores > 0)
    seen = present[:, 1:] & present[:, :-1]
    usable = present[:, -1] & (seen.sum(axis=1) >= _FEWEST_RETURNS)
    scores, present, seen = scores[usable], present[usable], seen[usable]
    returns, counts = np.diff(np.log(np.where(present, scores, 1.0))) * seen, seen.sum(axis=1)
    mean = returns.sum(axis=1) / counts
    squares = (returns - mean[:, None]) ** 2 * seen
    variance = squares.sum(axis=1) / (counts - 1)
    if variant.ewma:
        for square, counted in zip(squares.T, seen.T, strict=True):
            variance = np.where(counted, _DECAY * variance + (1 - _DECAY) * square, variance)
    return ScoreWalks(usable, scores[:, -1], mean if variant.drift else np.zeros(mean.size), np.sqrt(variance))


@dataclass(frozen=True)
class BarrierFit:
    """A variant's best barrier, with its KS on the accounts that chose it and its record on the others."""

    variant: Variant
    barrier: float
    training_ks: float
    holdout: Discrimination
    holdout_mean_pd: float


def fit_barrier(
    history: ArrayLike, defaulted: ArrayLike, held_out: ArrayLike, variant: Variant, min_defaults: int = 20
) -> BarrierFit:
    """The barrier with the highest KS on the accounts not `held_out`, judged on those that are.

    `history` is as for `score_walks`, and `defaulted` tells what happened in the 12 months after its last column.
    """
    scores, bad, judged = np.asarray(history, dtype=np.float64), np.asarray(defaulted, bool), np.asarray(held_out, bool)
    if scores.ndim != 2 or not bad.shape == judged.shape == scores.shape[:1]:
        raise ModelError("history, defaulted and held_out need one row for each account.")
    training, holdout = score_walks(scores[~judged], variant), score_walks(scores[judged], variant)
    training_bad, holdout_bad = bad[~judged][training.usable], bad[judged][holdout.usable]
    if min(training_bad.sum(), holdout_bad.sum()) < min_defaults:
        raise InsufficientDataError(
            f"needs {min_defaults} defaults in each half of the accounts that had three monthly scores a year earlier"
        )
    if np.ptp(training.score) == 0 and not training.volatility.any():
        raise InsufficientDataError("needs a score that moves, or differs between accounts")

    def ks(barrier: float) -> float:
        # Rounded, so that accounts are never ranked by noise in the last digits of a PD of 0 or 1.
        return discrimination(-training.pd(barrier).round(9), training_bad).ks

    coarse = np.unique(np.quantile(training.score, _BARRIER_QUANTILES))
    coarse = np.append(coarse[0] * np.array([0.5, 0.75, 0.9]), coarse)
    best = int(np.argmax([ks(barrier) for barrier in coarse]))
    fine = np.append(
        coarse[best], np.linspace(coarse[max(best - 1, 0)], coarse[min(best + 1, coarse.size - 1)], 10)[1:-1]
    )
    barrier = float(max(fine, key=ks))
    pds = holdout.pd(barrier)
    return BarrierFit(variant, barrier, ks(barrier), discrimination(-pds.round(9), holdout_bad), float(pds.mean()))
