"""What large names cost a book, and what its segments save by being held together."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, IntArray, finite
from cartera.models.portfolio.book import Book, Sector, rows_by, sum_by


def herfindahl(exposure: ArrayLike) -> float:
    """The sum of squared shares: 1/n for n equal exposures, and 0 for no exposure at all."""
    amounts = finite(exposure, "exposure", 0)
    return float(min(np.sum((amounts / amounts.sum()) ** 2), 1)) if amounts.any() else 0.0


def spread_evenly(book: Book, rating: IntArray) -> Book:
    """The same book with one loss on default for everyone in a rating, numbered from 0.

    That loss is the mean weighted by PD, so expected loss stays as it is even where a rating's PDs differ.
    """
    pd = book.pd * (book.loss > 0)
    defaults = sum_by(rating, pd)
    even = sum_by(rating, pd * book.loss) / np.where(defaults > 0, defaults, 1)
    return replace(book, loss=even[rating] * (book.loss > 0))


def sectors_alone(book: Book, volatility: float | None = None) -> Iterator[Book]:
    """For each sector, the book of the defaults that are owed to it, with its own volatility unless one is given."""
    for sector in book.sectors:
        rows, weights = sector.members, sector.weights
        deviation = sector.volatility if volatility is None else volatility
        alone = Sector(sector.name, np.arange(len(rows)), np.ones(len(rows)), deviation)
        yield Book(weights * book.pd[rows], book.loss[rows], weights * book.volatility[rows], (alone,))


def segments_alone(accounts: Book, obligor: IntArray, segment: IntArray, whole: Book) -> Iterator[Book]:
    """For each segment, numbered from 0, the book of its accounts by obligor, under the factors of the `whole`."""
    for rows in rows_by(segment, int(segment.max(initial=-1)) + 1):
        book = accounts.select(rows).by_obligor(np.unique(obligor[rows], return_inverse=True)[1])
        pairs = zip(book.sectors, whole.sectors, strict=True)
        sectors = (replace(own, volatility=shared.volatility) for own, shared in pairs if len(own.members))
        yield replace(book, sectors=tuple(sectors))


def largest(amounts: FloatArray, count: int) -> IntArray:
    """The positions of the `count` largest amounts, largest first and ties in order."""
    if not 0 < count < len(amounts):
        return np.argsort(-amounts, kind="stable")[:count]
    candidates = np.flatnonzero(amounts >= np.partition(amounts, -count)[-count])
    return candidates[np.argsort(-amounts[candidates], kind="stable")[:count]]
