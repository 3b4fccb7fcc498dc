"""The one cash-flow engine, which gives both loan values and expected credit loss.

It steps through the months with whole blocks of loans at a time. Loans are sorted by term, so that those which have
matured drop off the end of a block, and a block is small enough to stay in the processor's cache.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray, IntArray, finite, probabilities
from cartera.models.errors import ModelError
from cartera.models.pd import HazardCurve
from cartera.models.valuation.schedules import LONGEST_TERM, Loans, Schedule, monthly_rate

_BLOCK = 8192


@dataclass(frozen=True, eq=False)
class CreditRisk:
    """Each loan's 12-month PD and its LGD, or one value for all. A PD of 1 means that the loan is in default today.

    `curve` shapes the default hazard by `months_on_book` (NaN if unknown) and gives the prepayment hazard. Without one
    the hazard is flat, 1 − (1 − PD)^(1/12), and nobody prepays.
    """

    pd: ArrayLike
    lgd: ArrayLike
    months_on_book: ArrayLike = np.nan
    curve: HazardCurve = field(default_factory=HazardCurve.flat)


@dataclass(frozen=True, eq=False)
class CreditLoss:
    """Each loan's expected credit loss from defaults in the next 12 months, and over its life."""

    twelve_month: FloatArray
    lifetime: FloatArray


@dataclass(frozen=True, eq=False)
class CashFlows:
    """A portfolio's undiscounted flows by month. Item 0 is today, when loans in default are taken to be settled."""

    scheduled: FloatArray
    payments: FloatArray
    prepayments: FloatArray
    recoveries: FloatArray
    losses: FloatArray


@dataclass(frozen=True, eq=False)
class LoanValues:
    """Each loan's present values at the funding rate, and the flows of them all.

    `recoveries` and `losses` are the present values of the two parts of what is expected to default.
    """

    risk_free: FloatArray
    risk_adjusted: FloatArray
    recoveries: FloatArray
    losses: FloatArray
    flows: CashFlows


def expected_credit_loss(loans: Loans, risk: CreditRisk, horizon: ArrayLike = LONGEST_TERM) -> CreditLoss:
    """Σ survival × default hazard × LGD × exposure, discounted at the contract rate; LGD × balance in default.

    `horizon` stops a loan's sum after that many months. Give 12 where the lifetime figure is not needed, to save time.
    """
    schedule = loans.schedule
    lgd, in_default = _per_loan(schedule, risk)
    months = np.minimum(schedule.term, finite(horizon, "horizon", 1)).astype(np.int64) * ~in_default
    year, life = np.zeros((2, lgd.size))
    for rows, steps in _blocks(schedule, risk, months):
        yearly, total = np.zeros((2, rows.size))
        discount, factor = np.ones(rows.size), 1 / (1 + schedule.rate[rows])
        for step in steps:
            live = slice(step.owed.size)
            discount[live] *= factor[live]
            total[live] += step.defaulting * step.owed * discount[live]
            if step.month <= 12:
                yearly[live] = total[live]
        year[rows], life[rows] = yearly, total
    return CreditLoss(*(_checked(lgd * np.where(in_default, schedule.balance, sums)) for sums in (year, life)))


def value_loans(loans: Loans, risk: CreditRisk, funding_rate: ArrayLike) -> LoanValues:
    """Discount each loan's schedule, and its expected flows, at an annual rate compounded as often as the loan pays."""
    schedule = loans.schedule
    if schedule.revolving.any():
        raise ModelError("A revolving account has no schedule to discount. Value it by one of the card methods.")
    lgd, in_default = _per_loan(schedule, risk)
    factors = np.broadcast_to(1 / (1 + monthly_rate(funding_rate, loans.payments_per_year)), lgd.shape)
    values = np.zeros((3, lgd.size))
    flows = np.zeros((5, schedule.term.max(initial=0) + 1))
    for rows, steps in _blocks(schedule, risk, schedule.term):
        scheduled, collected, defaulted = sums = np.zeros((3, rows.size))
        discount, factor, lost = np.ones(rows.size), factors[rows], lgd[rows]
        for step in steps:
            live = slice(step.owed.size)
            discount[live] *= factor[live]
            paid, prepaid, failed = step.paying * step.due, step.prepaying * step.left, step.defaulting * step.owed
            scheduled[live] += step.due * discount[live]
            collected[live] += (paid + prepaid) * discount[live]
            defaulted[live] += failed * discount[live]
            loss = (failed * lost[live]).sum()
            flows[:, step.month] += step.due.sum(), paid.sum(), prepaid.sum(), max(failed.sum() - loss, 0), loss
        values[:, rows] = sums
    risk_free, collections, defaults = _checked(values)
    defaults = np.where(in_default, schedule.balance, defaults)
    recoveries, losses = (1 - lgd) * defaults, lgd * defaults
    flows[3:, 0] = recoveries[in_default].sum(), losses[in_default].sum()
    return LoanValues(risk_free, collections + recoveries, recoveries, losses, CashFlows(*flows))


class _Step(NamedTuple):
    """One month of the loans of a block that still run. The last three are probabilities, as seen from today."""

    month: int
    owed: FloatArray  # the opening balance and the month's interest
    due: FloatArray
    left: FloatArray
    defaulting: FloatArray
    paying: FloatArray
    prepaying: FloatArray


def _blocks(schedule: Schedule, risk: CreditRisk, months: IntArray) -> Iterator[tuple[IntArray, Iterator[_Step]]]:
    """Each block's rows, longest first, and its months."""
    curve, oldest = risk.curve, risk.curve.default.size - 1
    pd = np.broadcast_to(np.asarray(risk.pd, dtype=np.float64), months.shape)
    ages = np.broadcast_to(np.fmin(np.asarray(risk.months_on_book, dtype=np.float64), oldest), months.shape)
    order = np.argsort(-months.astype(np.int16), kind="stable")
    for start in range(0, order.size, _BLOCK):
        rows = order[start : start + _BLOCK]
        running = np.searchsorted(-months[rows], -np.arange(months[rows[0]]))
        hazards = _hazards(curve, pd[rows], np.maximum(ages[rows], 0).astype(np.int64), running)
        yield rows, _steps(schedule, rows, pd[rows] < 1, hazards)


def _hazards(
    curve: HazardCurve, pd: FloatArray, ages: IntArray, running: IntArray
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Each month's default and prepayment hazards, for as many loans as are `running` in it."""
    every_age = np.arange(curve.default.size + running.size)
    intensities, prepayments = curve.intensity(every_age, 1), curve.prepayment_hazard(every_age, 1)
    scaling = -curve.scaling(pd, ages)
    changing = curve.default.size - ages.min()  # after this many months every loan is on the curve's last value
    for elapsed, count in enumerate(running):
        if elapsed < changing:
            default = -np.expm1(scaling[:count] * intensities[elapsed:].take(ages[:count]))
            prepayment = prepayments[elapsed:].take(ages[:count])
        yield default[:count], prepayment[:count]


def _steps(
    schedule: Schedule, rows: IntArray, performing: ArrayLike, hazards: Iterator[tuple[FloatArray, FloatArray]]
) -> Iterator[_Step]:
    term, period, payment = schedule.term[rows], schedule.period[rows], schedule.payment[rows]
    growth = np.where(schedule.revolving[rows], 1, 1 + schedule.rate[rows])
    left, surviving = schedule.balance[rows], np.asarray(performing, dtype=np.float64)
    infrequent, maturities = np.flatnonzero(period > 1), set(np.unique(term).tolist())
    for month, (default, prepayment) in enumerate(hazards, start=1):
        live = slice(default.size)
        owed = left[live] * growth[live]
        due = np.minimum(payment[live], owed)
        if infrequent.size:
            infrequent = infrequent[infrequent < default.size]
            due[infrequent] *= (term[infrequent] - month) % period[infrequent] == 0
        if month in maturities:
            np.copyto(due, owed, where=term[live] == month)
        left = owed - due
        defaulting = surviving[live] * default
        paying = surviving[live] - defaulting
        prepaying = paying * prepayment
        surviving = paying - prepaying
        yield _Step(month, owed, due, left, defaulting, paying, prepaying)


def _per_loan(schedule: Schedule, risk: CreditRisk) -> tuple[FloatArray, np.ndarray]:
    """Each loan's LGD, and whether it is in default."""
    try:
        lgd, pd, _ = (
            np.broadcast_to(values, schedule.balance.shape)
            for values in (probabilities(risk.lgd, "lgd"), probabilities(risk.pd, "pd"), risk.months_on_book)
        )
    except ModelError:
        raise
    except ValueError:
        count = schedule.balance.size
        raise ModelError(f"pd, lgd and months_on_book each need one value, or one per loan ({count:,}).") from None
    return lgd, pd == 1


def _checked(amounts: FloatArray) -> FloatArray:
    if not np.isfinite(amounts).all():
        raise ModelError("A loan's interest is too large to compute. Give rates as fractions: 0.12 for 12%.")
    return amounts
