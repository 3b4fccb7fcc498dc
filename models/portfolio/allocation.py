"""Each obligor's and each sector's part in a book's risk."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cartera.models.arrays import FloatArray
from cartera.models.portfolio.distribution import LossDistribution, Tail

_MEASURES = ["expected_loss", "deviation", "value_at_risk", "expected_shortfall"]


@dataclass(frozen=True, eq=False)
class Contributions:
    """Frames of `expected_loss`, `deviation`, `value_at_risk` and `expected_shortfall`, which sum to the book's."""

    obligors: pd.DataFrame
    """In the book's order."""
    sectors: pd.DataFrame
    """Indexed by the sector's name."""


def contributions(distribution: LossDistribution, confidence: float) -> Contributions:
    """Share out the risk at one of the distribution's confidence levels.

    Expected shortfall goes by each one's exact mean loss in the tail. Deviation and economic capital go by covariance
    with the book's loss, because the mean loss at one exact quantile leaps about in a book of few names.
    """
    book, tail = distribution.book, distribution.tail(confidence)
    by_obligor, by_sector = np.zeros((2, len(book))), np.zeros((3, len(book.sectors)))
    for number, (sector, shortfall) in enumerate(zip(book.sectors, _shortfalls(tail), strict=True)):
        loss = book.loss[sector.members]
        expected = sector.weights * book.pd[sector.members] * loss
        covariance = expected * (loss + sector.volatility**2 * expected.sum())
        by_obligor[0][sector.members] += covariance
        by_obligor[1][sector.members] += shortfall
        by_sector[:, number] = expected.sum(), covariance.sum(), shortfall.sum()

    def frame(expected: FloatArray, covariance: FloatArray, shortfall: FloatArray) -> pd.DataFrame:
        share = covariance / (book.variance or 1)
        columns = expected, share * distribution.deviation, expected + share * tail.economic_capital, shortfall
        return pd.DataFrame(dict(zip(_MEASURES, columns, strict=True)), copy=False)

    names = pd.Index([sector.name for sector in book.sectors], name="sector")
    return Contributions(frame(book.pd * book.loss, *by_obligor), frame(*by_sector).set_index(names))


def _shortfalls(tail: Tail) -> Iterator[FloatArray]:
    """For each sector, its members' mean losses in the tail: intensity × size × P(tail | that default)."""
    grid = tail._grid
    index = grid.index(tail.confidence)
    # Only part of the probability at the quantile itself belongs to the tail.
    inside = np.clip((grid.cumulative[index] - tail.confidence) / grid.probability[index], 0, 1)
    for band, probability in zip(grid.banding.bands, grid.given_default(), strict=True):
        rest = probability[: index + 1]
        # By size of default, from 0 units. One that is larger than any here lands in the tail for certain.
        chance = np.append(np.clip(1 - np.cumsum(rest) + inside * rest, 0, 1)[::-1], 1.0)
        below = np.floor(band.size)
        fraction, place = band.size - below, np.minimum(below, index + 1).astype(np.int64)
        units = (1 - fraction) * below * chance[place] + fraction * (below + 1) * chance.take(place + 1, mode="clip")
        yield band.intensity * units * (grid.banding.unit / (1 - tail.confidence))
