"""What a loan's contract asks for: its monthly rate, its payment, and the months in which that falls due."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cartera.models.arrays import BoolArray, FloatArray, IntArray, finite
from cartera.models.errors import ModelError

LONGEST_TERM = 1200
AMORTIZATIONS = ("level", "bullet", "interest_only", "revolving")


def monthly_rate(annual_rate: ArrayLike, payments_per_year: ArrayLike = 12) -> FloatArray:
    """The monthly rate that equals an annual one compounded `payments_per_year` times: (1 + r/f)^(f/12) − 1."""
    frequency = finite(payments_per_year, "payments_per_year", 1)
    return np.expm1(np.log1p(finite(annual_rate, "An annual rate", -0.99) / frequency) * frequency / 12)


@dataclass(frozen=True, eq=False)
class Loans:
    """Loans' terms as of today. Each argument has a value per loan, or one value for all.

    `balance` includes accrued interest, and `contract_rate` is annual. Payment dates are counted back from maturity in
    whole months, so payments more frequent than monthly are gathered into one a month. A loan at or past maturity
    (`remaining_months` of 0 or less) falls due next month. `amortization` is one of:

    - `level`: equal payments;
    - `bullet`: interest compounds, and everything is paid at maturity;
    - `interest_only`: interest on each payment date, and the principal at maturity;
    - `revolving`: a card, whose exposure stays at `balance` for `remaining_months`. It has a credit loss but no value.
    """

    balance: ArrayLike
    contract_rate: ArrayLike
    remaining_months: ArrayLike
    amortization: ArrayLike = "level"
    payments_per_year: ArrayLike = 12

    @property
    def payment(self) -> FloatArray:
        """The regular payment: the level one, the interest of an interest-only loan, and 0 for the others."""
        return self.schedule.payment

    @cached_property
    def schedule(self) -> "Schedule":
        """The terms, checked and put in monthly form."""
        balance, rate, term, frequency, kind = np.broadcast_arrays(
            np.atleast_1d(finite(self.balance, "balance", 0)),
            monthly_rate(self.contract_rate, self.payments_per_year),
            np.maximum(np.ceil(finite(self.remaining_months, "remaining_months", high=LONGEST_TERM)), 1).astype(int),
            np.asarray(self.payments_per_year, dtype=np.float64),
            _kinds(self.amortization),
        )
        period = np.maximum(np.rint(12 / frequency), 1).astype(np.int64)
        first = (term - 1) % period + 1
        count, growth = (term - first) // period + 1, np.log1p(rate)
        # Both payments follow from the balance as it stood one whole period before the next payment.
        principal = balance * np.exp(growth * (first - period))
        interest = principal * np.expm1(growth * period)
        level = np.divide(interest, -np.expm1(-growth * period * count), out=balance / count, where=rate != 0)
        payment = np.choose(kind, [level, 0.0, interest, 0.0])
        return Schedule(balance, rate, term, period, payment, kind == AMORTIZATIONS.index("revolving"))


@dataclass(frozen=True, eq=False)
class Schedule:
    """Loans' terms by the month. Whatever the regular payments leave is paid in month `term`."""

    balance: FloatArray
    rate: FloatArray
    term: IntArray
    period: IntArray
    payment: FloatArray
    revolving: BoolArray


def _kinds(amortization: ArrayLike) -> NDArray[np.int8]:
    names = np.asarray(amortization)
    kinds = np.full(names.shape, -1, dtype=np.int8)
    for index, name in enumerate(AMORTIZATIONS):
        kinds[names == name] = index
    if (kinds < 0).any():
        raise ModelError(f"amortization must be one of {', '.join(AMORTIZATIONS)}; got {names[kinds < 0].flat[0]}.")
    return kinds
