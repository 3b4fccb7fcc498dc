"""The Vasicek model fitted to a series of default rates: long-run PD, asset correlation and macro effects."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cartera.models.arrays import BoolArray, FloatArray, finite, probabilities
from cartera.models.errors import InsufficientDataError, ModelError
from cartera.models.pd.links import NORMAL_NODES, NORMAL_WEIGHTS, Link, mean_rate, to_index, to_rate
from cartera.models.pd.mixed_binomial import MixedBinomial

Regressors = Mapping[str, ArrayLike]
Method = Literal["regression", "binomial"]

_SPARE_PERIODS = 5  # beyond one for each coefficient
_COLLINEAR = 1e-3  # the share of a series' deviation that the earlier ones must leave unexplained


@dataclass(frozen=True, eq=False)
class VasicekFit:
    """G⁻¹(default rate) = constant + coefficients × series + a normal shock.

    The errors are Newey-West's. Those come out too small on a short series, so the errors of the mean PD, of the
    correlation and of a shift are never less than independent periods would give.
    """

    link: Link
    method: Method
    series: tuple[str, ...]
    coefficients: FloatArray
    """The constant, then one for each of `series`."""
    covariance: FloatArray
    independent_covariance: FloatArray
    """That of the coefficients, were the periods not to overlap."""
    variance: float
    """σ², the variance of the shock."""
    correlation_error: float | None
    """None where σ² is 0: an estimate on its bound has no standard error."""
    median_pd: float
    mean_pd: float
    mean_pd_error: float
    log_likelihood: float | None
    """None for a regression that leaves no residual."""
    periods: int
    lags: int
    notes: tuple[str, ...]
    """The periods and series that were left out, and why."""

    @property
    def terms(self) -> tuple[str, ...]:
        """The name of each coefficient."""
        return ("constant", *self.series)

    @property
    def standard_errors(self) -> FloatArray:
        """The standard error of each coefficient."""
        return np.sqrt(np.maximum(np.diag(self.covariance), 0))

    @property
    def correlation(self) -> float:
        """σ² / (1 + σ²). It is an asset correlation under the probit; the logit's scale makes it larger."""
        return self.variance / (1 + self.variance)

    @property
    def relative_volatility(self) -> float:
        """The standard deviation of the default rate that the shock causes around the median, over its mean."""
        rates = to_rate(to_index(self.median_pd, self.link) + np.sqrt(self.variance) * NORMAL_NODES, self.link)
        mean = NORMAL_WEIGHTS @ rates
        return float(np.sqrt(NORMAL_WEIGHTS @ (rates - mean) ** 2) / mean)

    @property
    def aic(self) -> float | None:
        """Akaike's criterion, counting σ² as a parameter. Lower is better, among fits to the same periods and link."""
        return self._criterion(2)

    @property
    def bic(self) -> float | None:
        """Schwarz's criterion, likewise."""
        return self._criterion(float(np.log(self.periods)))

    def point_in_time_pd(self, values: Mapping[str, float]) -> float:
        """The mean default rate when the series take these values."""
        return float(mean_rate(np.asarray(self.coefficients @ self._row(values)), self.variance, self.link))

    def shift(self, today: Mapping[str, float], scenario: Mapping[str, float]) -> tuple[float, float]:
        """How far Φ⁻¹(PD) moves when the series go from `today` to `scenario`, and the standard error of that."""
        if self.link != "probit":
            raise ModelError("A Vasicek shift needs a probit fit.")
        change = (self._row(scenario) - self._row(today)) / np.sqrt(1 + self.variance)
        variance = max(float(change @ matrix @ change) for matrix in (self.covariance, self.independent_covariance))
        return float(self.coefficients @ change), float(np.sqrt(max(variance, 0)))

    def _row(self, values: Mapping[str, float]) -> FloatArray:
        if absent := [name for name in self.series if name not in values]:
            raise ModelError(f"The fit needs a value for {', '.join(absent)}.")
        return finite([1, *(values[name] for name in self.series)], "Each series")

    def _criterion(self, penalty: float) -> float | None:
        return None if self.log_likelihood is None else penalty * (len(self.terms) + 1) - 2 * self.log_likelihood


def fit_default_rates(
    rates: ArrayLike, regressors: Regressors | None = None, *, link: Link = "probit", lags: int = 11
) -> VasicekFit:
    """Regress G⁻¹ of evenly spaced default rates on a constant and the `regressors`.

    A period with a NaN is left out but keeps its place in time. `lags` is the number of later periods that each
    overlaps: 11 for 12-month rates taken monthly, 0 for yearly ones.
    """
    values = np.asarray(rates, dtype=np.float64)
    sample = _Sample.of(~np.isnan(values), regressors or {}, lags)
    observed = probabilities(values[sample.used], "Each default rate")
    if extreme := np.count_nonzero((observed == 0) | (observed == 1)):
        raise InsufficientDataError(
            f"needs every rate above 0 and below 1, and {extreme} of {observed.size} are not; "
            "the binomial fit to counts of accounts and defaults allows them"
        )
    index, periods = to_index(observed, link), observed.size
    projection = np.linalg.pinv(sample.design)
    coefficients = projection @ index
    residuals = index - sample.design @ coefficients
    variance = float(np.mean(residuals**2)) if np.abs(residuals).max() > 1e-10 else 0.0
    influence = np.column_stack([(projection * residuals).T, (residuals**2 - variance) / periods])
    likelihood = float(-periods / 2 * (np.log(2 * np.pi * variance) + 1)) if variance else None
    independent = np.pad(variance * projection @ projection.T, (0, 1))
    independent[-1, -1] = 2 * variance**2 / periods
    return sample.fit(link, "regression", coefficients, variance, influence, independent, likelihood)


def fit_default_counts(
    accounts: ArrayLike,
    defaults: ArrayLike,
    regressors: Regressors | None = None,
    *,
    link: Link = "probit",
    lags: int = 11,
) -> VasicekFit:
    """The same model by the binomial likelihood, integrated over the shock.

    It allows periods with no defaults, and does not mistake a thin cohort's sampling noise for correlation.
    """
    sizes, counts = np.asarray(accounts, dtype=np.float64), np.asarray(defaults, dtype=np.float64)
    if sizes.shape != counts.shape:
        raise ModelError("accounts and defaults need one value for each period.")
    sample = _Sample.of(~np.isnan(sizes + counts) & ((sizes != 0) | (counts != 0)), regressors or {}, lags)
    sizes, counts = finite(sizes[sample.used], "accounts", 0), finite(counts[sample.used], "defaults", 0)
    if (counts > sizes).any():
        raise ModelError("There cannot be more defaults than accounts.")
    needed = sample.design.shape[1] + 1
    if np.count_nonzero((counts > 0) & (counts < sizes)) < needed:
        raise InsufficientDataError(f"needs {needed} periods that have both defaults and survivors")
    peak = MixedBinomial(sample.design, sizes, counts, link).maximise()
    sigma = peak.parameters[-1] if abs(peak.parameters[-1]) > 1e-6 else 0.0
    inverse = np.linalg.pinv(-peak.hessian, hermitian=True).astype(np.float64)
    to_variance = np.append(np.ones(sample.design.shape[1]), 2 * sigma)  # the last parameter goes from σ to σ²
    influence, independent = peak.scores @ inverse * to_variance, inverse * np.outer(to_variance, to_variance)
    return sample.fit(link, "binomial", peak.parameters[:-1], float(sigma**2), influence, independent, peak.value)


@dataclass(frozen=True)
class _Sample:
    """The periods and series that a fit can use. The design is standardised, so that units do not matter."""

    used: BoolArray
    series: tuple[str, ...]
    design: FloatArray
    to_units: FloatArray
    """Takes coefficients on the design to coefficients on the series as given."""
    lags: int
    notes: tuple[str, ...]

    @classmethod
    def of(cls, observed: BoolArray, regressors: Regressors, lags: int) -> "_Sample":
        columns = {name: np.asarray(values, dtype=np.float64) for name, values in regressors.items()}
        if observed.ndim != 1 or any(values.shape != observed.shape for values in columns.values()):
            raise ModelError("The default rates and each series need one value for each period.")
        if lags < 0:
            raise ModelError(f"lags must be 0 or more; got {lags}.")
        gaps = {name: observed & np.isnan(values) for name, values in columns.items()}
        notes = [f"{gap.sum()} periods without {name} are left out" for name, gap in gaps.items() if gap.any()]
        used = np.logical_and.reduce([observed, *(~gap for gap in gaps.values())])
        needed = 1 + len(columns) + _SPARE_PERIODS
        if used.sum() < needed:
            raise InsufficientDataError("; ".join([f"needs {needed} periods and has {used.sum()}", *notes]))

        design = np.ones((used.sum(), 1))
        kept: dict[str, FloatArray] = {}
        for name, column in columns.items():
            values = finite(column[used], name)
            if values.std() <= 1e-12 * np.abs(values).max():
                notes.append(f"{name} is left out because it never moves")
                continue
            standard = (values - values.mean()) / values.std()
            if np.std(standard - design @ np.linalg.lstsq(design, standard)[0]) < _COLLINEAR:
                notes.append(f"{name} is left out because it is collinear with {', '.join(kept)}")
                continue
            design, kept[name] = np.column_stack([design, standard]), values
        to_units = np.diag([1.0, *(1 / values.std() for values in kept.values())])
        to_units[0, 1:] = [-values.mean() / values.std() for values in kept.values()]
        return cls(used, tuple(kept), design, to_units, lags, tuple(notes))

    def fit(
        self,
        link: Link,
        method: Method,
        coefficients: FloatArray,
        variance: float,
        influence: FloatArray,
        independent: FloatArray,
        log_likelihood: float | None,
    ) -> VasicekFit:
        """The results, given each period's `influence` on the coefficients and, last, on σ².

        `independent` is the covariance that those parameters would have if the periods did not overlap.
        """
        fitted, nudge = self.design @ coefficients, 1e-6
        pds = mean_rate(fitted, variance, link)
        by_index = (mean_rate(fitted + nudge, variance, link) - pds) / nudge
        by_variance = (mean_rate(fitted, variance + nudge, link) - pds) / nudge
        gradient = np.append(by_index @ self.design, by_variance.sum()) / pds.size
        # The mean PD also depends on which states of the economy the sample happened to hold.
        on_mean = influence @ gradient + (pds - pds.mean()) / pds.size
        covariance = self._newey_west(np.column_stack([influence, on_mean]))
        floors = [independent[-1, -1], gradient @ independent @ gradient + pds.var() / pds.size]
        variance_error, mean_error = np.sqrt(np.maximum(np.diag(covariance)[-2:], floors).clip(0))
        return VasicekFit(
            link=link,
            method=method,
            series=self.series,
            coefficients=self.to_units @ coefficients,
            covariance=self.to_units @ covariance[:-2, :-2] @ self.to_units.T,
            independent_covariance=self.to_units @ independent[:-1, :-1] @ self.to_units.T,
            variance=variance,
            correlation_error=float(variance_error / (1 + variance) ** 2) if variance else None,
            median_pd=float(to_rate(fitted.mean(), link)),
            mean_pd=float(pds.mean()),
            mean_pd_error=float(mean_error),
            log_likelihood=log_likelihood,
            periods=pds.size,
            lags=self.lags,
            notes=self.notes,
        )

    def _newey_west(self, influence: FloatArray) -> FloatArray:
        spaced = np.zeros((self.used.size, influence.shape[1]))
        spaced[self.used] = influence
        covariance = spaced.T @ spaced
        for lag in range(1, min(self.lags + 1, self.used.size)):
            overlap = spaced[lag:].T @ spaced[:-lag]
            covariance += (1 - lag / (self.lags + 1)) * (overlap + overlap.T)
        return covariance
