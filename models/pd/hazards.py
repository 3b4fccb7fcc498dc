"""Monthly default and prepayment hazards by age, and their scaling to an account's 12-month PD."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, IntArray, finite, probabilities
from cartera.models.errors import ModelError

_TINY = 1e-12  # keeps every age's intensity positive and finite, so that any PD can be reached by scaling
_BAND_STARTS = (0, 1, 2, 3, 6, 9, 12, 18, 24, 36, 48, 60, 84, 120)
OLDEST_AGE = _BAND_STARTS[-1]


@dataclass(frozen=True, eq=False)
class HazardCurve:
    """The chances that a performing account defaults, or else pays off early, within the next month.

    Both arrays are indexed by months on book. Their last value serves older accounts and those of unknown age (NaN).
    `month` counts ahead from today: 1 is the coming month.
    """

    default: FloatArray
    prepayment: FloatArray

    def __post_init__(self) -> None:
        for name in ("default", "prepayment"):
            object.__setattr__(self, name, probabilities(getattr(self, name), f"The {name} hazard"))
        if self.default.ndim != 1 or not self.default.size or self.default.shape != self.prepayment.shape:
            raise ModelError("A hazard curve needs one default and one prepayment hazard for each age from 0.")

    @classmethod
    def flat(cls, prepayment: float = 0.0) -> Self:
        """The curve for a book with no history: scaled to a PD, each month's hazard is 1 − (1 − PD)^(1/12)."""
        return cls(np.zeros(1), np.array([prepayment]))

    @property
    def has_prepayment(self) -> bool:
        """Whether accounts ever pay off early on this curve."""
        return bool(self.prepayment.any())

    def intensity(self, months_on_book: ArrayLike, month: ArrayLike) -> FloatArray:
        """−ln(1 − hazard) in that month, before scaling."""
        return self._intensities[self._ages(months_on_book, month)]

    def scaling(self, pd: ArrayLike, months_on_book: ArrayLike) -> FloatArray:
        """The multiple of the curve's intensity at which the next 12 months give `pd`. Infinite for a PD of 1."""
        year = self.intensity(np.arange(self.default.size)[:, None], np.arange(1, 13)).sum(axis=1)
        with np.errstate(divide="ignore"):
            return -np.log1p(-probabilities(pd, "pd")) / year[self._ages(months_on_book, 1)]

    def default_hazard(self, pd: ArrayLike, months_on_book: ArrayLike, month: ArrayLike) -> FloatArray:
        """Each account's default hazard in that month."""
        return -np.expm1(-self.scaling(pd, months_on_book) * self.intensity(months_on_book, month))

    def default_hazards(self, pd: ArrayLike, months_on_book: ArrayLike, months: int) -> FloatArray:
        """Default hazards with a row per account and a column for each of the next `months`."""
        return self.default_hazard(_column(pd), _column(months_on_book), np.arange(1, months + 1))

    def prepayment_hazard(self, months_on_book: ArrayLike, month: ArrayLike) -> FloatArray:
        """Each account's prepayment hazard in that month, given that it does not default in it."""
        return self.prepayment[self._ages(months_on_book, month)]

    def prepayment_hazards(self, months_on_book: ArrayLike, months: int) -> FloatArray:
        """Prepayment hazards with a row per account and a column for each of the next `months`."""
        return self.prepayment_hazard(_column(months_on_book), np.arange(1, months + 1))

    @cached_property
    def _intensities(self) -> FloatArray:
        return -np.log1p(-np.clip(self.default, _TINY, 1 - _TINY))

    def _ages(self, months_on_book: ArrayLike, month: ArrayLike) -> IntArray:
        oldest = self.default.size - 1
        today = np.maximum(np.fmin(np.asarray(months_on_book, dtype=np.float64), oldest), 0).astype(np.int64)
        return np.minimum(today + finite(month, "month", 1).astype(np.int64) - 1, oldest)


def hazard_by_age(
    months_on_book: ArrayLike, at_risk: ArrayLike, events: ArrayLike, prior_events: float = 2
) -> FloatArray:
    """A life-table hazard for each age from 0 to 120 months, from counts of account-months and of events in them.

    An account counts only in the months in which it was seen, which handles late entry and censoring. Ages are pooled
    in bands that widen with age. Each band leans on the hazard of all ages with the weight of `prior_events` events,
    so a thin or unseen band is close to the average. Counts of unknown age (NaN) add to that average alone.
    """
    ages = np.asarray(months_on_book, dtype=np.float64)
    exposed, happened = finite(at_risk, "at_risk", 0), finite(events, "events", 0)
    if (happened > exposed).any():
        raise ModelError("There cannot be more events than accounts at risk.")
    if not prior_events > 0:
        raise ModelError("prior_events must be above 0.")
    if not happened.any():
        return np.zeros(OLDEST_AGE + 1)
    known = ~np.isnan(ages)
    band_exposed, band_events = (
        np.bincount(_bands(ages[known]), counts[known], len(_BAND_STARTS)) for counts in (exposed, happened)
    )
    prior_exposed = prior_events * exposed.sum() / happened.sum()
    return ((band_events + prior_events) / (band_exposed + prior_exposed))[_bands(np.arange(OLDEST_AGE + 1))]


def _bands(ages: ArrayLike) -> IntArray:
    return np.searchsorted(_BAND_STARTS, np.maximum(ages, 0), side="right") - 1


def _column(values: ArrayLike) -> FloatArray:
    return np.asarray(values, dtype=np.float64).reshape(-1, 1)
