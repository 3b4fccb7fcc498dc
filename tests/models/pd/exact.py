"""The barrier PD of one account by another route than the model's table."""

import numpy as np
from scipy.special import ndtr


def exact_barrier_pd(score, barrier, drift, volatility, cells_per_sigma=50):
    """Carry the density of the surviving paths forward on a fine grid, cutting off what is under the barrier."""
    width = 1 / cells_per_sigma
    shocks = np.arange(-22 * cells_per_sigma, 22 * cells_per_sigma + 1) * width
    moves = shocks[np.abs(shocks) <= 7]
    kernel = ndtr(moves + width / 2) - ndtr(moves - width / 2)
    alive = (shocks == 0).astype(float)
    for month in range(1, 13):
        floor = -(np.log(score / barrier) + (drift - volatility**2 / 2) * month) / volatility
        alive = np.convolve(alive, kernel, "same") * np.clip((shocks - floor) / width + 0.5, 0, 1)
    return 1 - alive.sum()
