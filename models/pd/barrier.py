"""The chance that a score, as a random walk, is at or under a barrier at any of the next 12 month-ends."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from cartera.models.arrays import FloatArray, finite, probabilities
from cartera.models.errors import ModelError

_MONTHS = 12
_STEEPEST = 4.0  # beyond this drift, in σ a month, only the first month-end matters, or only the last
_FARTHEST = 20.0  # beyond this gap, in σ, the PD is 0 or 1 to eight places
_DRIFTS, _GAPS = 56, 401
_BLOCK = 16_384  # accounts looked up at a time, which stay in the processor's cache
_SIMULATED_CELLS = 250_000  # accounts × paths simulated at a time


@dataclass(frozen=True)
class Jumps:
    """Sudden moves of the logarithm of the score: their monthly chance, and the mean and deviation of their size."""

    probability: float
    mean: float
    deviation: float = 0.0


def barrier_pd(score: ArrayLike, barrier: ArrayLike, drift: ArrayLike, volatility: ArrayLike) -> FloatArray:
    """The PD when ln(score) moves by drift − volatility²/2 + volatility × z each month. Within 0.002, with no sampling.

    With no volatility the path is a straight line, and the PD is 0 or 1.
    """
    walk = _walk(score, barrier, drift, volatility)
    distance, step, sigma = (values.ravel() for values in walk)
    pds = np.empty(distance.size)
    for start in range(0, pds.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        pds[block] = _look_up(distance[block], step[block], sigma[block])
    return pds.reshape(walk[0].shape)


def _look_up(distance: FloatArray, step: FloatArray, sigma: FloatArray) -> FloatArray:
    falling = step < 0
    nearest = distance + np.where(falling, _MONTHS, 1) * step  # the lowest point of the expected path
    moves = sigma > 1e-12
    unit = np.where(moves, sigma, 1.0)
    gap = np.clip(nearest / unit, -_FARTHEST, _FARTHEST)

    # Bilinear interpolation. Rows are spaced by the square root of the drift, since the PD bends most near none.
    row = np.sqrt(np.minimum(np.abs(step) / unit, _STEEPEST) / _STEEPEST) * (_DRIFTS - 1)
    column = (gap + _FARTHEST) * ((_GAPS - 1) / (2 * _FARTHEST))
    top, left = np.minimum(row.astype(np.intp), _DRIFTS - 2), np.minimum(column.astype(np.intp), _GAPS - 2)
    down, across = row - top, column - left
    table, cell = _table(), (falling * _DRIFTS + top) * _GAPS + left
    upper = table[cell] * (1 - across) + table[cell + 1] * across
    lower = table[cell + _GAPS] * (1 - across) + table[cell + _GAPS + 1] * across
    return np.where(moves, np.clip(upper + down * (lower - upper), 0, 1), nearest <= 0)


def simulate_barrier_pd(
    score: ArrayLike,
    barrier: ArrayLike,
    drift: ArrayLike,
    volatility: ArrayLike,
    *,
    paths: int = 1000,
    jumps: Jumps | None = None,
    seed: int = 0,
) -> FloatArray:
    """The same PD by simulation, with optional jumps.

    Every account meets the same random paths, so its PD does not depend on which others are simulated with it.
    """
    if paths < 1:
        raise ModelError(f"paths must be 1 or more; got {paths}.")
    distance, step, sigma = _walk(score, barrier, drift, volatility)
    random = np.random.default_rng(seed)
    walks = random.standard_normal((_MONTHS, paths)).cumsum(axis=0)
    leaps = np.zeros_like(walks)
    if jumps:
        sizes = random.normal(
            finite(jumps.mean, "A jump's mean"), finite(jumps.deviation, "Its deviation", 0), walks.shape
        )
        leaps = (sizes * (random.random(walks.shape) < probabilities(jumps.probability, "Its chance"))).cumsum(axis=0)
    accounts = np.column_stack([distance.ravel(), step.ravel(), sigma.ravel()])
    pds, size = np.empty(len(accounts)), max(_SIMULATED_CELLS // paths, 1)
    for start in range(0, len(accounts), size):
        starts, steps, sigmas = accounts[start : start + size].T[:, :, None]
        hit = np.zeros((len(starts), paths), dtype=bool)
        for month in range(_MONTHS):
            hit |= sigmas * walks[month] + leaps[month] <= -starts - (month + 1) * steps
        pds[start : start + size] = hit.mean(axis=1)
    return pds.reshape(distance.shape)


def _walk(score: ArrayLike, barrier: ArrayLike, drift: ArrayLike, volatility: ArrayLike) -> tuple[FloatArray, ...]:
    """The distance to the barrier, the mean monthly step and its deviation, all in logarithms."""
    scores, barriers, sigma = finite(score, "score"), finite(barrier, "barrier"), finite(volatility, "volatility", 0)
    if (scores <= 0).any() or (barriers <= 0).any():
        raise ModelError("Scores and barriers must be above 0.")
    return tuple(np.broadcast_arrays(np.log(scores / barriers), finite(drift, "drift") - sigma**2 / 2, sigma))


@cache
def _table() -> FloatArray:
    """PDs by direction (rising, falling), size of the drift and gap, flattened. All are in units of σ.

    The gap is that between the barrier and the lowest point of the expected path. For a given gap the PD settles as
    the drift grows, so a finite table serves any drift.
    """
    gaps, drifts = np.linspace(-_FARTHEST, _FARTHEST, _GAPS), _STEEPEST * np.linspace(0, 1, _DRIFTS) ** 2
    rising = [_first_passage(gaps - drift, drift) for drift in drifts]
    falling = [_first_passage(gaps + _MONTHS * drift, -drift) for drift in drifts]
    return np.concatenate([*rising, *falling])


def _first_passage(distances: FloatArray, drift: float) -> FloatArray:
    """The PDs by backward recursion: hit the barrier next month, or land above it and hit it in the months left."""
    panels = int(np.ceil((_MONTHS * max(-drift, 0) + _FARTHEST) / 4))
    points, weights = _panel_rule()
    heights, widths = (4 * np.arange(panels)[:, None] + points).ravel(), np.tile(weights, panels)

    def landing(starts: FloatArray) -> FloatArray:
        squares = np.minimum((heights - starts[:, None] - drift) ** 2, 200)  # exp is slow where it underflows
        return np.exp(-squares / 2) * (widths / np.sqrt(2 * np.pi))

    kernel, at_once = landing(heights), ndtr(-heights - drift)
    later = at_once
    for _ in range(_MONTHS - 2):
        later = at_once + kernel @ later
    return ndtr(-distances - drift) + landing(distances) @ later


@cache
def _panel_rule() -> tuple[FloatArray, FloatArray]:
    """Gauss-Legendre points and weights over 0 to 4."""
    points, weights = np.polynomial.legendre.leggauss(8)
    return 2 * (points + 1), 2 * weights
