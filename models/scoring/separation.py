"""How well a score tells goods from bads: KS, Gini and divergence."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, finite
from cartera.models.errors import InsufficientDataError, ModelError

Z_95 = 1.959963984540054


@dataclass(frozen=True)
class Discrimination:
    """The measures of one score on one sample. `goods` and `bads` are sums of weights."""

    goods: float
    bads: float
    ks: float
    ks_score: float
    """The score at or below which the two cumulative shares differ most."""
    gini: float
    gini_low: float
    gini_high: float
    """With `gini_low`, DeLong's 95% interval, counting a weight as that many cases."""
    divergence: float | None
    """None when neither goods nor bads vary in score."""

    @property
    def auc(self) -> float:
        """The chance that a good outscores a bad, a tie counting half."""
        return (self.gini + 1) / 2


def counts_by_score(
    score: ArrayLike, bad: ArrayLike, weight: ArrayLike | None = None
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The distinct scores in rising order, with the weight of the goods and of the bads at each."""
    scores, outcome = finite(score, "A score"), finite(bad, "An outcome", 0, 1)
    weights = np.ones_like(scores) if weight is None else finite(weight, "A weight", 0)
    if not (scores.ndim == 1 and scores.shape == outcome.shape == weights.shape):
        raise ModelError("Scores, outcomes and weights must be lists of the same length.")
    distinct, place = np.unique(scores, return_inverse=True)
    goods = np.bincount(place, weights * (1 - outcome), len(distinct)).astype(np.float64)
    bads = np.bincount(place, weights * outcome, len(distinct)).astype(np.float64)
    return distinct, goods, bads


def discrimination(score: ArrayLike, bad: ArrayLike, weight: ArrayLike | None = None) -> Discrimination:
    """KS, Gini and divergence of a score in which higher is safer, against outcomes of 1 for bad and 0 for good."""
    scores, goods, bads = counts_by_score(score, bad, weight)
    total_goods, total_bads = float(goods.sum()), float(bads.sum())
    if not (total_goods and total_bads):
        raise InsufficientDataError(
            f"needs both goods and bads to measure a score; there are {total_goods:,.0f} and {total_bads:,.0f}"
        )
    good_share, bad_share = goods / total_goods, bads / total_bads
    goods_up_to, bads_up_to = good_share.cumsum(), bad_share.cumsum()
    gap = np.abs(bads_up_to - goods_up_to)

    bads_below = bads_up_to - bad_share / 2
    goods_above = 1 - goods_up_to + good_share / 2
    auc = float(np.clip(good_share @ bads_below, 0, 1))
    variance = good_share @ (bads_below - auc) ** 2 / max(total_goods - 1, 1)
    variance += bad_share @ (goods_above - auc) ** 2 / max(total_bads - 1, 1)
    gini, margin = 2 * auc - 1, 2 * Z_95 * float(np.sqrt(variance))

    good_mean, bad_mean = good_share @ scores, bad_share @ scores
    spread = good_share @ (scores - good_mean) ** 2 + bad_share @ (scores - bad_mean) ** 2
    varies = np.count_nonzero(goods) > 1 or np.count_nonzero(bads) > 1
    return Discrimination(
        goods=total_goods,
        bads=total_bads,
        ks=float(min(gap.max(), 1)),
        ks_score=float(scores[gap.argmax()]),
        gini=gini,
        gini_low=max(gini - margin, -1.0),
        gini_high=min(gini + margin, 1.0),
        divergence=float(2 * (good_mean - bad_mean) ** 2 / spread) if varies and spread > 0 else None,
    )


def roc_curve(
    score: ArrayLike, bad: ArrayLike, weight: ArrayLike | None = None, points: int = 50
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Scores, with the shares of goods and of bads at or below each: about `points` along the curve, and KS's."""
    scores, goods, bads = counts_by_score(score, bad, weight)
    good_share, bad_share = (each.cumsum() / each.cumsum()[-1] for each in (goods, bads))
    along = (good_share + bad_share).searchsorted(np.linspace(0, 2, points + 1)[1:] - 1e-12)
    kept = np.unique(np.r_[along, np.abs(bad_share - good_share).argmax()])
    return scores[kept], good_share[kept], bad_share[kept]
