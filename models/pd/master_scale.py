"""The master scale, which names ranges of PD."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cartera.models.arrays import IntArray, probabilities
from cartera.models.errors import ModelError

_LOWER_BOUNDS = (
    *(0.0, 0.0004, 0.0005, 0.0007, 0.0011, 0.0017, 0.0034, 0.0089),
    *(0.0187, 0.0339, 0.0557, 0.0851, 0.1216, 0.1664, 0.2213, 1.0),
)


@dataclass(frozen=True)
class MasterScale:
    """Grades from best to worst, each with its lowest PD. The last is default, and begins at 1."""

    grades: tuple[str, ...] = tuple(f"Q{number}" for number in range(1, 17))
    lower_bounds: tuple[float, ...] = _LOWER_BOUNDS

    def __post_init__(self) -> None:
        bounds = self.lower_bounds
        if not len(set(self.grades)) == len(self.grades) == len(bounds):
            raise ModelError("A master scale needs one lower bound for each grade, and no grade twice.")
        if bounds[:1] != (0,) or bounds[-1] != 1 or not all(low < high for low, high in pairwise(bounds)):
            raise ModelError("A master scale's lower bounds must rise from 0 to 1, which is default.")

    def rank(self, pd: ArrayLike) -> IntArray:
        """Each PD's place on the scale, from 0 for the best grade."""
        return np.asarray(np.searchsorted(self.lower_bounds, probabilities(pd, "pd"), side="right") - 1)

    def rate(self, pd: ArrayLike) -> NDArray[np.object_]:
        """Each PD's grade."""
        return np.array(self.grades, dtype=object)[self.rank(pd)]
