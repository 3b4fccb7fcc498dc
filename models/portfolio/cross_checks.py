"""Closed forms to set beside CreditRisk+."""

from bisect import bisect_left

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincc

from cartera.models.arrays import FloatArray, IntArray, finite, probabilities
from cartera.models.errors import ModelError
from cartera.models.pd import default_rate_quantile
from cartera.models.portfolio.book import Book
from cartera.models.portfolio.distribution import confidence_levels


def binomial_defaults(loans: int, pd: float, confidence: ArrayLike) -> IntArray:
    """The number of defaults that independent loans with one PD stay within, at each confidence level."""
    finite(loans, "loans", 0)
    chance = float(probabilities(pd, "pd"))

    def at_most(defaults: int) -> float:
        return float(betaincc(defaults + 1, loans - defaults, chance))

    return np.array([bisect_left(range(loans), level, key=at_most) for level in confidence_levels(confidence)])


def vasicek_loss(pd: ArrayLike, loss: ArrayLike, correlation: ArrayLike, confidence: ArrayLike) -> FloatArray:
    """The loss at each confidence level if every loan were split into countless small ones under one normal factor."""
    losses = finite(loss, "loss", 0)
    levels = confidence_levels(confidence)
    return np.array([np.sum(losses * default_rate_quantile(pd, correlation, level)) for level in levels])


def joint_default(first_pd: ArrayLike, second_pd: ArrayLike, correlation: ArrayLike) -> FloatArray:
    """The probability that two obligors with this default correlation both default."""
    first, second = probabilities(first_pd, "first_pd"), probabilities(second_pd, "second_pd")
    spread = np.sqrt(first * (1 - first) * second * (1 - second))
    joint = first * second + finite(correlation, "correlation", -1, 1) * spread
    least, most = np.maximum(first + second - 1, 0), np.minimum(first, second)
    if ((joint < least - 1e-12) | (joint > most + 1e-12)).any():
        raise ModelError("No two obligors with these PDs can have that default correlation. Bring it nearer to 0.")
    return np.asarray(np.clip(joint, least, most))


def default_correlations(book: Book) -> FloatArray:
    """The matrix of default correlations that a small book's sectors imply, held to what the PDs allow."""
    loadings = np.zeros((len(book), len(book.sectors)))
    for number, sector in enumerate(book.sectors):
        loadings[sector.members, number] = sector.weights * sector.volatility * book.pd[sector.members]
    covariance = np.minimum(loadings @ loadings.T, np.minimum.outer(book.pd, book.pd) - np.outer(book.pd, book.pd))
    deviation = np.sqrt(book.pd * (1 - book.pd))
    scale = np.outer(deviation, deviation)
    correlation = np.minimum(covariance / np.where(scale > 0, scale, 1), 1)
    np.fill_diagonal(correlation, 1)
    return np.asarray(correlation)
