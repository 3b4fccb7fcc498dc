"""The age at which vintage curves flatten."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cartera.models.errors import InsufficientDataError

_MIN_COHORTS = 3


@dataclass(frozen=True)
class Maturity:
    """The pooled curve reaches the chosen share of `final_bad_rate`, its level at `oldest_age`, at `flat_age`."""

    flat_age: int
    oldest_age: int
    final_bad_rate: float
    has_flattened: bool
    """False while the curve is still rising so steadily that `flat_age` only reflects the length of the history."""


def vintage_maturity(vintages: pd.DataFrame, share: float = 0.9) -> Maturity:
    """Pool vintage curves, given as rows of `cohort`, `months_on_book`, `accounts` and `bad_accounts`.

    The pooled curve adds up each age's new bad accounts over the accounts of the cohorts that have reached that age,
    so young cohorts do not drag its end down. Ages that fewer than three cohorts have reached are left out.
    """
    ordered = vintages.sort_values(["cohort", "months_on_book"])
    new_bad = ordered["bad_accounts"] - ordered.groupby("cohort")["bad_accounts"].shift(fill_value=0)
    by_age = ordered.assign(new_bad=new_bad, cohorts=1).groupby("months_on_book")[["new_bad", "accounts", "cohorts"]]
    ages = by_age.sum().query(f"cohorts >= {_MIN_COHORTS}")
    curve = (ages["new_bad"] / ages["accounts"]).cumsum().clip(upper=1)
    if curve.empty or curve.iloc[-1] <= 0:
        raise InsufficientDataError(f"needs {_MIN_COHORTS} cohorts seen from opening and old enough to have gone bad")
    flat_age = int(curve.index[np.argmax(curve.to_numpy() >= share * curve.iloc[-1])])
    oldest_age = int(curve.index[-1])
    # A straight line reaches the share at that share of its length; a curve that bends gets there well before.
    return Maturity(flat_age, oldest_age, float(curve.iloc[-1]), flat_age <= (share - 0.1) * oldest_age)
