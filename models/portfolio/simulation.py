"""A simulation of the same sectors in which an obligor defaults at most once and its LGD is uncertain."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, finite, probabilities
from cartera.models.errors import ModelError
from cartera.models.pd import beta_by_moments
from cartera.models.portfolio.book import Book
from cartera.models.portfolio.concentration import largest
from cartera.models.portfolio.distribution import confidence_levels

_BLOCK_DRAWS = 4_000_000


@dataclass(frozen=True, eq=False)
class Simulation:
    """The loss in each simulated year, in rising order."""

    losses: FloatArray

    def value_at_risk(self, confidence: float) -> float:
        """The loss that this share of the years stay within."""
        return self._at(confidence_levels(confidence)[0] * len(self.losses))

    def interval(self, confidence: float) -> tuple[float, float]:
        """A 95% interval for the sampling error of `value_at_risk`."""
        rank = confidence_levels(confidence)[0] * len(self.losses)
        margin = 1.96 * np.sqrt(rank * (1 - confidence))
        return self._at(rank - margin), self._at(rank + margin + 1)

    def _at(self, rank: float) -> float:
        return float(self.losses[int(np.clip(np.ceil(rank - 1e-9) - 1, 0, len(self.losses) - 1))])


def simulate(
    book: Book,
    *,
    lgd: ArrayLike = 1.0,
    lgd_deviation: ArrayLike = 0.0,
    years: int = 20_000,
    names: int = 50,
    seed: int = 0,
) -> Simulation:
    """Draw the factors, then defaults, then beta LGDs. `lgd` is the mean that the book's losses already include.

    The `names` largest obligors are drawn one by one. The others' total is drawn from the gamma distribution with its
    mean and variance given the factors, so the work does not grow with years × obligors.
    """
    if years < 1 or names < 0:
        raise ModelError("A simulation needs 1 or more years, and 0 or more names.")
    mean = np.broadcast_to(probabilities(lgd, "lgd"), len(book))
    deviation = np.broadcast_to(finite(lgd_deviation, "lgd_deviation", 0), len(book))
    if (deviation**2 > mean * (1 - mean) + 1e-9).any():
        raise ModelError("An LGD's variance cannot be above lgd × (1 − lgd). Lower lgd_deviation.")
    deviation = np.minimum(deviation, 0.9999 * np.sqrt(mean * (1 - mean)))  # a beta cannot quite be all or nothing
    named = np.sort(largest(book.loss * (book.pd > 0), names))
    top, pooled = book.select(named), book.loss.copy()
    pooled[named] = 0
    squares = pooled**2 * (1 + (deviation / np.where(mean > 0, mean, 1)) ** 2)

    random = np.random.default_rng(seed)
    factors, loadings, moments = [], [], np.zeros((2, years))
    for sector, own in zip(book.sectors, top.sectors, strict=True):
        variance, rows = sector.volatility**2, sector.members
        factor = random.gamma(1 / variance, variance, years) if variance > 1e-30 else np.ones(years)
        moments += _pool_moments(factor, book.pd[rows], sector.weights, pooled[rows], squares[rows])
        if len(own.members):
            factors.append(factor)
            loadings.append(np.bincount(own.members, own.weights, len(top)) * top.pd)
    losses = np.minimum(_gamma(random, *moments), pooled.sum() if not deviation.any() else np.inf)
    if factors:
        draws, loading, block = np.transpose(factors), np.array(loadings), max(_BLOCK_DRAWS // len(top), 1)
        for start in range(0, years, block):
            pds = draws[start : start + block] @ loading
            losses[start : start + block] += _named_losses(random, pds, top.loss, mean[named], deviation[named])
    return Simulation(np.sort(losses))


def _pool_moments(
    factor: FloatArray, pd: FloatArray, weights: FloatArray, loss: FloatArray, squares: FloatArray
) -> FloatArray:
    """The mean and variance of a sector's pooled loss in each year, in which a PD is min(1, pd × factor)."""
    order = np.argsort(pd, kind="stable")
    pd, weights, loss, squares = pd[order], weights[order], loss[order], squares[order]
    uncapped = np.searchsorted(pd, 1 / np.maximum(factor, 1e-300))

    def total(amounts: FloatArray, power: int) -> FloatArray:
        below = np.append(0, np.cumsum(weights * amounts * pd**power))
        above = np.append(np.cumsum((weights * amounts)[::-1])[::-1], 0)
        return np.asarray(factor**power * below[uncapped] + above[uncapped])

    return np.array([total(loss, 1), total(squares, 1) - total(loss**2, 2)])


def _gamma(random: np.random.Generator, mean: FloatArray, variance: FloatArray) -> FloatArray:
    # The floor keeps the shape finite in a year whose pooled loss is certain.
    scale = np.maximum(variance / np.maximum(mean, 1e-300), 1e-12 * mean + 1e-300)
    return random.gamma(mean / scale, scale)


def _named_losses(
    random: np.random.Generator, pds: FloatArray, loss: FloatArray, lgd: FloatArray, deviation: FloatArray
) -> FloatArray:
    """Each year's loss, given a row of PDs for each year."""
    year, name = np.divmod(np.flatnonzero(random.random(pds.shape, np.float32) < pds), len(loss))
    amounts = loss[name]
    uncertain = np.flatnonzero(deviation[name] > 1e-9)
    name = name[uncertain]
    amounts[uncertain] *= random.beta(*beta_by_moments(lgd[name], deviation[name])) / lgd[name]
    return np.asarray(np.bincount(year, amounts, len(pds)), dtype=np.float64)
