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
    by_obligor, by_sector = np.zeros((len(_MEASURES), len(book))), np.zeros((len(_MEASURES), len(book.sectors)))
    for number, (sector, shortfall) in enumerate(zip(book.sectors, _shortfalls(tail), strict=True)):
        defaults, loss = book.holdings[number]
        covariance = defaults * loss * (loss + sector.volatility**2 * book.sector_losses[number])
        for row, amounts in ((1, covariance), (3, shortfall)):
            np.add.at(by_obligor[row], sector.members, amounts)
            by_sector[row, number] = amounts.sum()
    np.multiply(book.pd, book.loss, out=by_obligor[0])
    by_sector[0] = book.sector_losses
    for expected, deviation, value_at_risk, _ in (by_obligor, by_sector):
        # In place, since each of these may hold ten million numbers. Until now `deviation` held the covariance.
        np.multiply(deviation, tail.economic_capital / (book.variance or 1), out=value_at_risk)
        value_at_risk += expected
        deviation /= distribution.deviation or 1
    names = pd.Index([sector.name for sector in book.sectors], name="sector")
    return Contributions(
        pd.DataFrame(by_obligor.T, columns=_MEASURES, copy=False), pd.DataFrame(by_sector.T, names, _MEASURES)
    )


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
