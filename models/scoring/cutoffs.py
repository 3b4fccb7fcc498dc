"""Where to draw the line: what approving from each score upwards would have done."""

import math
from dataclasses import dataclass

import numpy as np

from cartera.models.arrays import finite, probabilities
from cartera.models.scoring.findings import ScoreCounts
from cartera.models.scoring.recipe import Scale


@dataclass(frozen=True)
class Policy:
    """What a lender wants of a cut-off. The gain and the loss are per account, in any one unit."""

    gain_per_good: float = 1.0
    loss_per_bad: float = 5.0
    approval_rate: float = 0.8
    bad_rate: float = 0.05

    def __post_init__(self) -> None:
        finite([self.gain_per_good, self.loss_per_bad], "A gain or loss", 0)
        probabilities([self.approval_rate, self.bad_rate], "A target rate")


@dataclass(frozen=True)
class Cutoff:
    """The result of approving every case that scores `score` or more."""

    score: int
    goods_approved: float
    bads_approved: float
    goods_declined: float
    bads_declined: float
    profit: float
    """Per case considered, approved or not."""

    @property
    def approval_rate(self) -> float:
        """The share approved."""
        approved = self.goods_approved + self.bads_approved
        return approved / (approved + self.goods_declined + self.bads_declined)

    @property
    def bad_rate(self) -> float | None:
        """The share of the approved that went bad. None if none is approved."""
        approved = self.goods_approved + self.bads_approved
        return self.bads_approved / approved if approved else None


def cutoff_table(counts: ScoreCounts, policy: Policy) -> list[Cutoff]:
    """A cut-off at each distinct score, in rising order, and a last one that declines all."""
    goods, bads = (np.r_[np.cumsum(each[::-1])[::-1], 0.0] for each in (counts.goods, counts.bads))
    profit = (goods * policy.gain_per_good - bads * policy.loss_per_bad) / (goods[0] + bads[0])
    columns = (goods, bads, goods[0] - goods, bads[0] - bads, profit)
    return list(map(Cutoff, (*counts.scores, counts.scores[-1] + 1), *(column.tolist() for column in columns)))


def choose_cutoffs(table: list[Cutoff], policy: Policy, scale: Scale) -> dict[str, Cutoff]:
    """The cut-off by each rule: `even_odds`, `approval_rate`, `bad_rate` and `least_cost`.

    They are the first score with a PD of a half or less, the highest that approves the target share, the lowest that
    keeps within the target bad rate, and the one with the least cost of errors, which is the most profit.
    """
    return {
        "even_odds": next((each for each in table if each.score >= math.ceil(scale.offset)), table[-1]),
        "approval_rate": next(each for each in reversed(table) if each.approval_rate >= policy.approval_rate - 1e-12),
        "bad_rate": next(each for each in table if (each.bad_rate or 0) <= policy.bad_rate),
        "least_cost": max(table, key=lambda each: each.profit),
    }
