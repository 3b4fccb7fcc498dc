"""IFRS 9 expected credit loss by stage, from the cash-flow engine that also values loans."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cartera.models.arrays import FloatArray
from cartera.models.errors import ModelError
from cartera.models.pd import HazardCurve, Scenario
from cartera.models.valuation import LONGEST_TERM, CreditRisk, Loans, expected_credit_loss

_UNSHIFTED = Scenario("base", 1.0)
_STATED_LIFE, _SHORTEST_LIFE, _LONGEST_LIFE = 36, 12, 120


@dataclass(frozen=True, eq=False)
class StagedLoss:
    """Each account's PD in a scenario, its loss from defaults in 12 months, and that over its stage's horizon."""

    pd: FloatArray
    twelve_month: FloatArray
    ecl: FloatArray


def staged_ecl(loans: Loans, risk: CreditRisk, stage: ArrayLike, scenario: Scenario = _UNSHIFTED) -> StagedLoss:
    """The credit loss over 12 months in stage 1 and the remaining life in stage 2; LGD × balance in stage 3."""
    stages = np.asarray(stage)
    if not np.isin(stages, (1, 2, 3)).all():
        raise ModelError("stage must be 1, 2 or 3.")
    pds = np.where(stages == 3, 1.0, scenario.apply(risk.pd))
    loss = expected_credit_loss(loans, replace(risk, pd=pds), np.where(stages == 1, 12, LONGEST_TERM))
    # Rounding, or a negative rate on a card, could otherwise pass the loss from a default today.
    most = np.asarray(risk.lgd, dtype=np.float64) * loans.schedule.balance
    return StagedLoss(pds, np.minimum(loss.twelve_month, most), np.minimum(loss.lifetime, most))


def behavioural_life(curve: HazardCurve, months_on_book: ArrayLike) -> FloatArray:
    """The whole months that a card of each age is expected to stay open, within 12 and 120. With no attrition, 36."""
    ages = np.asarray(months_on_book, dtype=np.float64)
    if not curve.has_prepayment:
        return np.full(ages.shape, float(_STATED_LIFE))
    attrition = curve.prepayment
    lives = np.full(attrition.size, 1 / max(attrition[-1], 1e-9))
    for age in range(attrition.size - 2, -1, -1):
        lives[age] = 1 + (1 - attrition[age]) * lives[age + 1]
    index = np.maximum(np.fmin(ages, attrition.size - 1), 0).astype(np.int64)
    return np.rint(np.clip(lives, _SHORTEST_LIFE, _LONGEST_LIFE))[index]


def ecl_worksheet(loan: Loans, risk: CreditRisk, months: int) -> pd.DataFrame:
    """One performing account's credit loss a month at a time, as it would be done by hand.

    The columns are `month`, `survival`, `hazard`, `lgd`, `exposure`, `discount`, and `loss`, the product of those five.
    """
    terms = loan.schedule
    if terms.balance.size != 1:
        raise ModelError("A worksheet is for one account.")
    left, rate, payment = float(terms.balance[0]), float(terms.rate[0]), float(terms.payment[0])
    term, period, lgd = int(terms.term[0]), int(terms.period[0]), np.asarray(risk.lgd, dtype=np.float64).item()
    horizon = min(months, term)
    hazards = risk.curve.default_hazards(risk.pd, risk.months_on_book, horizon)[0]
    prepayments = risk.curve.prepayment_hazards(risk.months_on_book, horizon)[0]
    rows, survival = [], 1.0
    for month, hazard, prepayment in zip(range(1, horizon + 1), hazards, prepayments, strict=True):
        exposure, discount = left if terms.revolving[0] else left * (1 + rate), (1 + rate) ** -month
        rows.append((month, survival, hazard, lgd, exposure, discount, survival * hazard * lgd * exposure * discount))
        left = exposure - (min(payment, exposure) if (term - month) % period == 0 else 0)
        survival *= (1 - hazard) * (1 - prepayment)
    return pd.DataFrame(rows, columns=["month", "survival", "hazard", "lgd", "exposure", "discount", "loss"])
