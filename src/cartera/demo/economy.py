"""The economy that the synthetic lender lives in. A month is the same however long a history is asked for."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
from numpy.random import Generator

from cartera.models.arrays import FloatArray, IntArray
from cartera.months import add_months, months_between

LAST_MONTH = date(2026, 11, 1)
SECTORS = ("agriculture", "commerce", "construction", "manufacturing", "services")

_CYCLICALITY = np.array([0.5, 1.0, 1.6, 1.2, 0.8])
_TROUGH = date(2024, 9, 1)
_CYCLE_MONTHS = 84
_STRESS_LAG = 4
# January to December. Bonuses come in December and May, and the bills for them in January.
_SPENDING = (0.88, 0.90, 0.97, 0.98, 1.04, 0.98, 1.02, 1.02, 0.95, 0.97, 1.12, 1.22)
_LATENESS = (0.20, 0.14, 0.04, 0.04, -0.10, -0.02, 0.02, 0.08, 0.06, 0.0, -0.10, -0.30)


@dataclass(frozen=True)
class Conditions:
    """One month. Stress is about 0 in ordinary times and near 3 at the worst of a downturn."""

    month: date
    gdp_growth: float
    inflation: float
    unemployment: float
    policy_rate: float
    fx_usd: float
    stress: float
    sector_stress: FloatArray

    @property
    def funding_rate(self) -> float:
        """What the lender pays for pesos."""
        return round(self.policy_rate + 0.01, 4)

    @property
    def spending(self) -> float:
        """The season's multiple of ordinary spending."""
        return _SPENDING[self.month.month - 1]

    @property
    def lateness(self) -> float:
        """What the season adds to the log odds of missing a payment."""
        return _LATENESS[self.month.month - 1]

    @property
    def years_to_go(self) -> float:
        """Years until the last month."""
        return months_between(self.month, LAST_MONTH) / 12

    @property
    def prices(self) -> float:
        """The level of incomes and loan sizes, which is 1 in the last month."""
        return 1.04**-self.years_to_go

    def first_day(self, months_ago: IntArray | int = 0) -> IntArray:
        """The first day of this month or an earlier one, in days since 1970."""
        back = np.arange(-1, np.max(months_ago, initial=0) + 1)
        return (np.datetime64(self.month, "M") - back).astype("datetime64[D]").astype(np.int64)[months_ago + 1]


def economy(rng: Generator, months: int) -> list[Conditions]:
    """The `months` months up to the last one, in order."""
    ago = np.arange(months + _STRESS_LAG)
    noise = _persistent_noise(rng, len(ago), 5 + len(SECTORS))
    growth = 0.025 - 0.06 * _slump(ago, 0, 4.5) + 0.004 * noise[:, 0]
    inflation = 0.04 + 0.025 * _slump(ago, -6, 6) + 0.003 * noise[:, 1]
    unemployment = 0.033 + 0.022 * _slump(ago, 5, 6) + 0.001 * noise[:, 2]
    policy_rate = np.rint((0.07 + 0.03 * _slump(ago, -4, 8)) * 400) / 400
    fx_usd = np.round(18 * np.exp(0.14 * _slump(ago, 0, 6) + 0.025 * noise[:, 3]), 2)
    # Borrowers feel the economy some months late, and also feel something that no published series shows.
    stress = ((0.02 - growth) / 0.022 + (inflation - 0.043) / 0.05)[_STRESS_LAG:] + 0.2 * noise[:months, 4]
    return [
        Conditions(
            month=add_months(LAST_MONTH, -back),
            gdp_growth=round(float(growth[back]), 4),
            inflation=round(float(inflation[back]), 4),
            unemployment=round(float(unemployment[back]), 4),
            policy_rate=float(policy_rate[back]),
            fx_usd=float(fx_usd[back]),
            stress=float(stress[back]),
            sector_stress=_CYCLICALITY * stress[back] + 0.3 * noise[back, 5:],
        )
        for back in reversed(range(months))
    ]


def macro_table(history: list[Conditions]) -> pa.Table:
    """The series that the lender can see."""
    names = ("month", "gdp_growth", "inflation", "unemployment", "policy_rate")
    return pa.table({name: [getattr(now, name) for now in history] for name in names})


def _slump(ago: IntArray, delay: int, width: float) -> FloatArray:
    """A bell that reaches 1 `delay` months after each trough."""
    distance = (ago - months_between(_TROUGH, LAST_MONTH) + delay + _CYCLE_MONTHS / 2) % _CYCLE_MONTHS
    return np.exp(-0.5 * ((distance - _CYCLE_MONTHS / 2) / width) ** 2)


def _persistent_noise(rng: Generator, months: int, series: int, memory: float = 0.85) -> FloatArray:
    noise = rng.standard_normal((months, series))
    for row in range(1, months):
        noise[row] = memory * noise[row - 1] + np.sqrt(1 - memory**2) * noise[row]
    return noise
