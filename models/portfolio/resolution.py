"""How fine a loss unit a book needs."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cartera.models.arrays import BoolArray, FloatArray
from cartera.models.portfolio.book import Book, sum_by

TOLERANCE = 0.001
_SMOOTH_DEFAULTS = 10
_TAIL_DEVIATIONS = 4
_LADDER: FloatArray = np.geomspace(0.95, 1e-5, 150)


@dataclass(frozen=True, eq=False)
class Resolution:
    """An estimate of how far a loss unit moves a book's quantiles.

    Sharing each loss between its two neighbouring points adds noise with a mean of 0. Against a lumpy distribution the
    noise counts in full. Where many defaults make the distribution smooth, it only adds a little to their variance.
    """

    defaults: FloatArray
    """The number of defaults in each octave of loss, in a bad year."""
    losses: FloatArray
    smooth_variance: float
    """The variance of the book with its losses capped at a size that is reached by many defaults a year."""
    spacing: float
    """The step between likely losses where nearly all are multiples of one amount, which no smoothing removes."""

    @classmethod
    def of(cls, book: Book) -> Self:
        """The resolution of a book that has some expected loss."""
        exponent = np.frexp(book.loss)[1]
        lowest = int(exponent.min())
        octave = (exponent - lowest).astype(np.int64)
        defaults = sum_by(octave, book.pd * (book.loss > 0))
        common = np.count_nonzero(np.cumsum(defaults[::-1]) >= _SMOOTH_DEFAULTS)
        smooth = replace(book, loss=np.minimum(book.loss, 2.0 ** (lowest + common - 2))).variance if common else 0.0
        bad_year = 1 + 3 * np.sqrt(book.systematic_variance) / book.expected_loss
        return cls(bad_year * defaults, bad_year * sum_by(octave, book.pd * book.loss), smooth, _spacing(book))

    def error(self, unit: float) -> float:
        """The most that this unit is expected to move a quantile, in money."""
        return float(self._errors(np.array([unit]))[0])

    def unit_for(self, quantile: float) -> float:
        """The largest unit that keeps a quantile of this size within the tolerance."""
        units = TOLERANCE * quantile / 2 * _LADDER
        return float(units[self._errors(units) <= TOLERANCE * quantile].max(initial=units[-1]))

    def _errors(self, units: FloatArray) -> FloatArray:
        noise = np.minimum(np.outer(units**2 / 4, self.defaults), np.outer(units, self.losses)).sum(axis=1)
        widening = np.sqrt(self.smooth_variance + noise) - np.sqrt(self.smooth_variance)
        smoothed = _TAIL_DEVIATIONS * widening + self.spacing / 2
        return np.asarray(2 * units + np.minimum(smoothed, _TAIL_DEVIATIONS * np.sqrt(noise)))


def common_unit(losses: FloatArray) -> float | None:
    """The largest unit, down to a twentieth of the least of these positive losses, of which all are multiples."""
    units = losses.min() / np.arange(1, 21)
    for unit in units[_whole(losses[:100, None] / units).all(axis=0)][:3]:
        if _whole(losses / unit).all():
            return float(unit)
    return None


def _spacing(book: Book) -> float:
    """The largest fraction of a typical loss that too few defaults are out of step with, judged from a sample."""
    rows = np.flatnonzero((book.pd > 0) & (book.loss > 0))
    sample = rows[:: len(rows) // 128 + 1]
    steps = np.sort(book.loss[sample])[len(sample) // 2] / np.arange(1, 21)
    out_of_step = book.pd[sample] @ (1 - np.cos(2 * np.pi * book.loss[sample, None] / steps)) * len(rows) / len(sample)
    return float(steps[out_of_step < _SMOOTH_DEFAULTS].max(initial=0))


def _whole(sizes: FloatArray) -> BoolArray:
    return np.asarray(np.abs(sizes - np.rint(sizes)) <= 1e-13 * sizes)
