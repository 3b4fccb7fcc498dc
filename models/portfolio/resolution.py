"""How fine a loss unit a book needs."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cartera.models.arrays import BoolArray, FloatArray
from cartera.models.portfolio.book import Book, sum_by

TOLERANCE = 0.001
_SMOOTH_DEFAULTS = 10
_TAIL_DEVIATIONS = 4
_OCTAVE_OF_ONE = 1075  # leaves room for every float
_FRACTIONS = np.arange(1, 21)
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
        defaults, losses = np.zeros((2, 2 * _OCTAVE_OF_ONE))
        for intensity, loss in book.holdings:
            octave = np.frexp(loss)[1].astype(np.int64) + _OCTAVE_OF_ONE
            defaults += sum_by(octave, intensity, len(defaults))
            losses += sum_by(octave, intensity * loss, len(losses))
        smooth = 0.0
        if common := np.count_nonzero(np.cumsum(defaults[::-1]) >= _SMOOTH_DEFAULTS):
            for sector, (intensity, loss) in zip(book.sectors, book.holdings, strict=True):
                capped = np.minimum(loss, 2.0 ** (common - _OCTAVE_OF_ONE - 2))
                smooth += float(intensity @ capped**2 + (sector.volatility * (intensity @ capped)) ** 2)
        bad_year, held = 1 + 3 * np.sqrt(book.systematic_variance) / book.expected_loss, defaults > 0
        return cls(bad_year * defaults[held], bad_year * losses[held], smooth, _spacing(book))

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


def common_unit(book: Book) -> float | None:
    """The largest unit, down to a twentieth of the least loss, of which all losses are multiples."""
    least = min((loss.min(where=loss > 0, initial=np.inf) for _, loss in book.holdings), default=np.inf)
    if least == np.inf:
        return 1.0
    units = least / _FRACTIONS
    for _, loss in book.holdings:
        units = units[_whole(loss[:50, None] / units).all(axis=0)]
    return next((float(unit) for unit in units if all(_whole(loss / unit).all() for _, loss in book.holdings)), None)


def _spacing(book: Book) -> float:
    """The largest fraction of a typical loss that too few defaults are out of step with, judged from a sample."""
    samples = []
    for intensity, loss in book.holdings:
        rows = np.flatnonzero(intensity > 0)
        sample = rows[:: len(rows) // 64 + 1]
        samples.append((intensity[sample] * len(rows) / max(len(sample), 1), loss[sample]))
    defaults, losses = np.concatenate(samples, axis=1)
    order = np.argsort(losses)
    steps = losses[order[np.searchsorted(np.cumsum(defaults[order]), defaults.sum() / 2)]] / _FRACTIONS
    out_of_step = defaults @ (1 - np.cos(2 * np.pi * losses[:, None] / steps))
    return float(steps[out_of_step < _SMOOTH_DEFAULTS].max(initial=0))


def _whole(sizes: FloatArray) -> BoolArray:
    return np.asarray(np.abs(sizes - np.rint(sizes)) <= 1e-13 * sizes)
