"""What each card is worth, from the trends of its own balance and income."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, IntArray, finite, probabilities
from cartera.models.valuation.cash_flows import CreditRisk
from cartera.models.valuation.discounting import discount_factors, linear_annuity

_LOSS_YEARS = 4
_LOSS_MONTHS = (12, 24, 36)
_BLOCK_CELLS = 50_000  # accounts × months at a time, which fits the processor's cache


@dataclass(frozen=True, eq=False)
class Line:
    """A line for each account: its fitted value this month, and its change per month."""

    level: ArrayLike
    slope: ArrayLike = 0.0


@dataclass(frozen=True, eq=False)
class Cards:
    """Each card's balance today, the trend of that balance, and the trend of each kind of monthly income, by name."""

    balance: ArrayLike
    balance_trend: Line
    incomes: Mapping[str, Line]


@dataclass(frozen=True, eq=False)
class CustomerValues:
    """Each card's income by kind, its loss and its costs, and the undiscounted income and loss of its first year."""

    incomes: Mapping[str, FloatArray]
    loss: FloatArray
    costs: Mapping[str, FloatArray]
    first_year_income: FloatArray
    first_year_loss: FloatArray

    @property
    def income(self) -> FloatArray:
        """All kinds of income together."""
        return sum(self.incomes.values(), np.zeros_like(self.loss))

    @property
    def value(self) -> FloatArray:
        """Income less loss and costs: what the card is worth over and above its balance."""
        return self.income - sum(self.costs.values(), self.loss)


def trend_life(balance: Line, horizon: int = 48) -> IntArray:
    """The whole months until the line reaches zero, from 0 to `horizon`. One at zero and not rising has none."""
    level, slope = np.broadcast_arrays(np.atleast_1d(finite(balance.level, "level")), finite(balance.slope, "slope"))
    endless = np.where((level > 0) | (slope > 0), float(horizon), 0.0)
    months = np.divide(level, -slope, out=endless, where=slope < 0)
    return np.floor(np.clip(months, 0, horizon) + 1e-9).astype(np.int64)  # an exact month survives rounding error


def value_by_trend(
    cards: Cards, pd: ArrayLike, current: ArrayLike, rate: float = 0.05, horizon: int = 48
) -> CustomerValues:
    """Each income's line, discounted over the life of the balance's line, less an undiscounted loss.

    Only `current` cards, those in bucket 0, earn. The loss is the largest of 4 × PD × balance and, for current cards,
    PD × the line's balance at 12, 24 and 36 months. It takes no LGD, and can pass the balance.
    """
    balance, chance = np.atleast_1d(finite(cards.balance, "balance", 0)), probabilities(pd, "pd")
    earning = np.broadcast_to(np.asarray(current, dtype=bool), balance.shape)
    life = trend_life(cards.balance_trend, horizon) * earning

    def worth(line: Line, months: IntArray, discount_rate: float) -> FloatArray:
        return np.maximum(linear_annuity(line.level, line.slope, months, discount_rate), 0)

    level, slope = _arrays(cards.balance_trend, balance.shape)
    later = np.max([level + slope * month for month in _LOSS_MONTHS], axis=0)
    loss = chance * np.maximum(_LOSS_YEARS * balance, later * earning)
    year = trend_life(cards.balance_trend, 12) * earning
    first_year = sum((worth(line, year, 0) for line in cards.incomes.values()), np.zeros_like(loss))
    incomes = {name: worth(line, life, rate) for name, line in cards.incomes.items()}
    return CustomerValues(incomes, loss, {}, first_year, loss / _LOSS_YEARS)


def value_by_survival(
    cards: Cards,
    risk: CreditRisk,
    ead: ArrayLike,
    *,
    cost_of_funds: float,
    operating_cost: float,
    rate: float = 0.05,
    horizon: int = 48,
    damping: float = 0.9,
) -> CustomerValues:
    """Income for as long as a card neither defaults nor leaves, less losses, funding and operating cost, discounted.

    In month t a line has moved by slope × (φ + φ² + ... + φᵗ), where φ is `damping`, and stays at or above zero. A
    default costs LGD × (`ead`, moved like the balance). The two annual cost rates apply to the balance's line. The
    prepayment hazard of `risk.curve` is attrition. A card in default today is worth −LGD × `ead`.
    """
    shape = np.atleast_1d(finite(cards.balance, "balance", 0)).shape
    pd, lgd, exposure, ages = (
        np.broadcast_to(values, shape)
        for values in (
            probabilities(risk.pd, "pd"),
            probabilities(risk.lgd, "lgd"),
            finite(ead, "ead", 0),
            np.asarray(risk.months_on_book, dtype=np.float64),
        )
    )
    months = max(horizon, 12)
    moved = np.cumsum(probabilities(damping, "damping") ** np.arange(1, months + 1))
    discount = discount_factors(rate, months) * (np.arange(months) < horizon)
    balance = _arrays(cards.balance_trend, shape)
    lines = [*(_arrays(line, shape) for line in cards.incomes.values()), balance, (exposure, balance[1])]
    worth, first_year = np.zeros((2, len(lines), *shape))
    survival, size = _Survival(risk, months), _BLOCK_CELLS // months + 1
    for start in range(0, pd.size, size):
        rows = slice(start, start + size)
        paying, defaulting = survival.shares(pd[rows], ages[rows])
        weights = [*[paying] * len(cards.incomes), paying + defaulting, defaulting]
        for index, ((level, slope), weight) in enumerate(zip(lines, weights, strict=True)):
            expected = np.maximum(level[rows] + moved[:, None] * slope[rows], 0) * weight
            worth[index, rows] = np.einsum("t,ta->a", discount, expected)
            first_year[index, rows] = expected[:12].sum(axis=0)
    *incomes, funded, defaulted = worth
    in_default = exposure * (pd == 1)
    return CustomerValues(
        dict(zip(cards.incomes, incomes, strict=True)),
        lgd * (defaulted + in_default),
        {"funding": funded * cost_of_funds / 12, "operating_cost": funded * operating_cost / 12},
        first_year[:-2].sum(axis=0),
        lgd * (first_year[-1] + in_default),
    )


class _Survival:
    """A hazard curve laid out by month ahead and by age today, so that a card's column is looked up, not computed."""

    def __init__(self, risk: CreditRisk, months: int) -> None:
        self._curve = curve = risk.curve
        ages, ahead = np.arange(curve.default.size), np.arange(1, months + 1)[:, None]
        self._intensity = np.cumsum(curve.intensity(ages, ahead), axis=0)
        staying = np.cumprod(1 - curve.prepayment_hazard(ages, ahead), axis=0)
        self._stayed = np.vstack([np.ones(ages.size), staying[:-1]])

    def shares(self, pd: FloatArray, months_on_book: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The chances that each card pays, and that it defaults, in each month. Both are 0 for one in default."""
        ages = np.maximum(np.fmin(months_on_book, self._curve.default.size - 1), 0).astype(np.int64)
        sound = np.exp(-self._curve.scaling(pd, ages) * self._intensity.take(ages, axis=1))
        stayed = self._stayed.take(ages, axis=1)
        return sound * stayed, (np.vstack([pd < 1, sound[:-1]]) - sound) * stayed


def _arrays(line: Line, shape: tuple[int, ...]) -> tuple[FloatArray, FloatArray]:
    return np.broadcast_to(finite(line.level, "level"), shape), np.broadcast_to(finite(line.slope, "slope"), shape)
