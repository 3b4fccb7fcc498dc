"""Logistic regression of good against bad, on rows that each count some goods and some bads."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, expit

from cartera.models.arrays import FloatArray
from cartera.models.errors import ModelError

COEFFICIENT_SPREAD = 0.2
CHUNK_ROWS = 8192
"""Rows weighed at a time, few enough to stay in the processor's cache."""


@dataclass(frozen=True)
class ChiSquareTest:
    """A statistic and its degrees of freedom."""

    statistic: float
    degrees: int

    @property
    def p_value(self) -> float | None:
        """The chance of so large a statistic under the null hypothesis. None with no degrees of freedom."""
        return float(chdtrc(self.degrees, max(self.statistic, 0))) if self.degrees > 0 else None


@dataclass(frozen=True)
class Term:
    """A coefficient, on the log odds of being good."""

    name: str
    coefficient: float
    standard_error: float

    @property
    def wald(self) -> ChiSquareTest:
        """The test that the coefficient is 0."""
        return ChiSquareTest((self.coefficient / self.standard_error) ** 2, 1)

    @property
    def odds_ratio(self) -> float:
        """What one more unit multiplies the odds of being good by."""
        return float(np.exp(min(self.coefficient, 700)))


@dataclass(frozen=True)
class Regression:
    """A fitted logit. The first term is the intercept."""

    terms: tuple[Term, ...]
    deviance: float
    null_deviance: float
    pearson: ChiSquareTest
    """Over the distinct combinations of the inputs."""
    hosmer_lemeshow: ChiSquareTest
    repeats: float = 1.0
    """Rows per independent case. Variances are multiplied by it, and test statistics divided."""

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return self.deviance + 2 * len(self.terms)

    @property
    def mcfadden_r2(self) -> float:
        """The share of the null deviance that the variables remove."""
        return 1 - self.deviance / self.null_deviance

    @property
    def likelihood_ratio(self) -> ChiSquareTest:
        """The test that every coefficient but the intercept is 0."""
        return ChiSquareTest((self.null_deviance - self.deviance) / self.repeats, len(self.terms) - 1)


def deviance(log_odds: FloatArray, goods: FloatArray, bads: FloatArray) -> float:
    """Minus twice the log likelihood."""
    softplus = np.maximum(log_odds, 0) + np.log1p(np.exp(-np.abs(log_odds)))
    return float(2 * ((goods + bads) @ softplus - goods @ log_odds))


def derivatives(
    design: FloatArray, log_odds: FloatArray, goods: FloatArray, bads: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The gradient of the log likelihood, and the information matrix."""
    chance, cases = expit(log_odds), goods + bads
    root = np.sqrt(cases * chance * (1 - chance))
    information = np.zeros((design.shape[1],) * 2)
    for start in range(0, len(design), CHUNK_ROWS):
        weighed = design[start : start + CHUNK_ROWS] * root[start : start + CHUNK_ROWS, None]
        information += weighed.T @ weighed
    return design.T @ (goods - cases * chance), information


def maximise(design: FloatArray, goods: FloatArray, bads: FloatArray, start: FloatArray) -> FloatArray:
    """The maximum-likelihood coefficients by Newton's method, for the many trial fits of a selection."""
    coefficients, log_odds = start, design @ start
    current = deviance(log_odds, goods, bads)
    for _ in range(40):
        gradient, information = derivatives(design, log_odds, goods, bads)
        step = np.linalg.lstsq(information, gradient, rcond=1e-14)[0]
        change = design @ step
        if np.abs(change).max() < 1e-3:  # convergence is quadratic, so this step leaves an error near 1e-6
            return coefficients + step
        while (trial := deviance(log_odds + change, goods, bads)) > current * (1 + 1e-12):
            step, change = step / 2, change / 2
        coefficients, log_odds, current = coefficients + step, log_odds + change, trial
        if np.abs(log_odds).max() > 200 or current < 1e-6:
            break
    raise ModelError(
        "The variables together separate goods from bads perfectly, so the regression has no finite answer. "
        "Look for inputs that are known only after the outcome, and exclude them."
    )


def regress(
    names: Sequence[str], design: FloatArray, goods: FloatArray, bads: FloatArray, start: FloatArray, repeats: float
) -> Regression:
    """The final fit, with its diagnostics. The first column of `design` is the constant."""
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    cases = goods + bads
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it takes a saturated model's exact fit for separation, which `maximise` finds
        model = GLM(goods / cases, design, Binomial(), var_weights=cases, hasconst=True)
        fitted = model.fit(start_params=start, method="newton", max_start_irls=0, tol=1e-5)
        errors = fitted.bse * np.sqrt(repeats)
    log_odds = design @ fitted.params
    chance = expit(-log_odds.clip(-30, 30))
    pearson = ((bads - cases * chance) ** 2 / (cases * chance * (1 - chance))).sum()
    null = np.log(goods.sum() / bads.sum())
    return Regression(
        terms=tuple(map(Term, ("intercept", *names), fitted.params.tolist(), errors.tolist())),
        deviance=deviance(log_odds, goods, bads),
        null_deviance=deviance(np.array([null]), goods.sum(keepdims=True), bads.sum(keepdims=True)),
        pearson=ChiSquareTest(float(pearson), len(design) - design.shape[1]),
        hosmer_lemeshow=hosmer_lemeshow(chance, goods / repeats, bads / repeats, fitted_here=True),
        repeats=float(repeats),
    )


def shrink(design: FloatArray, goods: FloatArray, bads: FloatArray, fitted: FloatArray, repeats: float) -> FloatArray:
    """Maximum-likelihood coefficients drawn towards their mean, with the intercept that keeps the mean PD right.

    A WOE is in log odds already, so the variables' true coefficients are alike. With few bads, most of the spread
    between the estimates is noise. This is the posterior mode, to second order, under a normal prior on that spread.
    """
    count = len(fitted) - 1
    information = derivatives(design, design @ fitted, goods, bads)[1] / repeats
    prior = np.pad(np.eye(count) - 1 / count, (1, 0)) / COEFFICIENT_SPREAD**2
    shrunk = np.linalg.solve(information + prior, information @ fitted).astype(np.float64)
    for _ in range(8):
        gradient, curvature = derivatives(design[:, :1], design @ shrunk, goods, bads)
        shrunk[0] += gradient[0] / curvature[0, 0]
    return shrunk if (shrunk[1:] > 0).all() else fitted


def hosmer_lemeshow(pd: FloatArray, goods: FloatArray, bads: FloatArray, *, fitted_here: bool) -> ChiSquareTest:
    """Expected against observed bads in tenths of the sample by PD.

    Rows with the same PD stay together, and a tenth that expects less than one bad joins the next.
    """
    distinct, place = np.unique(pd, return_inverse=True)
    cases, observed = np.bincount(place, goods + bads), np.bincount(place, bads)
    tenth = (10 * (cases.cumsum() - cases / 2) / cases.sum()).astype(int).clip(max=9)
    size, expected, seen = (np.bincount(tenth, each) for each in (cases, cases * distinct, observed))
    starts = [0]
    for end in range(1, len(size)):
        if min(expected[starts[-1] : end].sum(), expected[end:].sum(), (size - expected)[end:].sum()) >= 1:
            starts.append(end)
    size, expected, seen = (np.add.reduceat(each, starts) for each in (size, expected, seen))
    statistic = ((seen - expected) ** 2 / (expected * (1 - expected / size))).sum()
    return ChiSquareTest(float(statistic), max(len(size) - 2 * fitted_here, 0))
