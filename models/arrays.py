"""Array types, and the checks that model functions make on their arguments."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cartera.models.errors import ModelError

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]


def finite(values: ArrayLike, name: str, low: float = -np.inf, high: float = np.inf) -> FloatArray:
    """`values` as floats, refused if any is missing, infinite or outside `low` to `high` inclusive."""
    array = np.asarray(values, dtype=np.float64)
    wrong = ~(np.isfinite(array) & (array >= low) & (array <= high))
    if wrong.any():
        bounds = f" from {low:g} to {high:g}" if np.isfinite(high) else f" of {low:g} or more" * bool(np.isfinite(low))
        raise ModelError(
            f"{name} must be a finite number{bounds}; got {array[wrong].flat[0]:g} ({wrong.sum():,} such)."
        )
    return array


def probabilities(values: ArrayLike, name: str) -> FloatArray:
    """`values` as floats, refused unless each is a fraction from 0 to 1."""
    return finite(values, name, 0.0, 1.0)
