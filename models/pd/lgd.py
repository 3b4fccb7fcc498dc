"""Loss given default."""

from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, finite, probabilities
from cartera.models.errors import ModelError


def beta_by_moments(mean: ArrayLike, deviation: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """α and β of the beta distribution with this mean and standard deviation."""
    mu, variance = probabilities(mean, "mean"), finite(deviation, "deviation", 0) ** 2
    if ((variance == 0) | (variance >= mu * (1 - mu))).any():
        raise ModelError("A beta distribution needs a variance above 0 and below mean × (1 − mean).")
    size = mu * (1 - mu) / variance - 1
    return mu * size, (1 - mu) * size
