"""The likelihood of default counts, binomial given a normal factor, integrated over that factor."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from cartera.models.arrays import FloatArray
from cartera.models.errors import InsufficientDataError
from cartera.models.pd.links import NORMAL_NODES, NORMAL_WEIGHTS, Link, log_rate, to_index

_MOST_STEPS = 60
_NEGLIGIBLE_GAIN = 1e-4  # in log likelihood: a hundredth of a standard error, where the quadrature's own error shows
_WIDEST_INDEX = {"probit": 6.0, "logit": 20.0}  # both a PD of about one in a billion


@dataclass(frozen=True)
class Likelihood:
    """The log likelihood at some parameters (the coefficients, then σ), with each period's gradient and the Hessian."""

    parameters: FloatArray
    value: float
    scores: FloatArray
    hessian: FloatArray


@dataclass(frozen=True)
class MixedBinomial:
    """Each period's defaults are binomial with probability G(design × coefficients + σ z), and z is standard normal."""

    design: FloatArray
    accounts: FloatArray
    defaults: FloatArray
    link: Link

    def maximise(self) -> Likelihood:
        """The likelihood at its peak, by Newton's method, which settles to the last digits in a few steps."""
        index = to_index((self.defaults + 0.5) / (self.accounts + 1), self.link)
        start = np.linalg.lstsq(self.design, index)[0]
        best = self.at(np.append(start, max(float(np.std(index - self.design @ start)), 1e-3)))
        for _ in range(_MOST_STEPS):
            gradient = best.scores.sum(axis=0)
            curvatures, axes = np.linalg.eigh(best.hessian)  # taken as negative, so that each step goes uphill
            step = axes @ (axes.T @ gradient / np.maximum(np.abs(curvatures), 1e-9))
            step /= max(np.abs(step).max(), 1)
            trial = self.at(best.parameters + step)
            if np.abs(step).max() < 1e-5:
                return trial
            while not trial.value > best.value:
                if not step @ gradient > _NEGLIGIBLE_GAIN:
                    return best
                step /= 2
                trial = self.at(best.parameters + step)
            best = trial
            if np.abs(self.design @ best.parameters[:-1]).max() > _WIDEST_INDEX[self.link] * np.hypot(
                1, best.parameters[-1]
            ):
                break
        raise InsufficientDataError("needs more defaults, spread over more periods, for the likelihood to have a peak")

    def at(self, parameters: FloatArray) -> Likelihood:
        """The likelihood, by Gauss-Hermite nodes placed around each period's most likely factor.

        Fixed nodes would miss the narrow peak of a large cohort.
        """
        centre, sigma = (self.design @ parameters[:-1])[:, None], parameters[-1]
        mode = np.zeros_like(centre)
        for _ in range(_MOST_STEPS):
            _, slope, bend = self._binomial(centre + sigma * mode)
            precision = 1 - sigma**2 * bend
            step = (sigma * slope - mode) / precision
            mode += step / np.maximum(np.abs(sigma * step), 1)
            if np.abs(step * np.sqrt(precision)).max() < 1e-3:
                break
        factor = mode + NORMAL_NODES / np.sqrt(precision)
        value, slope, bend = self._binomial(centre + sigma * factor)
        terms = value + (NORMAL_NODES**2 - factor**2 - np.log(precision)) / 2 + np.log(NORMAL_WEIGHTS)
        peak = terms.max(axis=1, keepdims=True)
        posterior = np.exp(terms - peak)
        mass = posterior.sum(axis=1, keepdims=True)
        posterior /= mass

        # How the index moves with each parameter, at each period and node.
        moves = np.dstack([np.broadcast_to(self.design[:, None], (*factor.shape, self.design.shape[1])), factor])
        scores = np.einsum("tn,tnp->tp", posterior * slope, moves)
        flat = moves.reshape(-1, parameters.size)
        hessian = (flat.T * (posterior * (bend + slope**2)).ravel()) @ flat - scores.T @ scores
        ways = gammaln(self.accounts + 1) - gammaln(self.defaults + 1) - gammaln(self.accounts - self.defaults + 1)
        return Likelihood(parameters, float((peak + np.log(mass)).sum() + ways.sum()), scores, hessian)

    def _binomial(self, index: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The binomial log likelihood at each index, and its first two derivatives."""
        bads, goods = self.defaults[:, None], (self.accounts - self.defaults)[:, None]
        bad, good = log_rate(index, self.link), log_rate(-index, self.link)
        return bads * bad[0] + goods * good[0], bads * bad[1] - goods * good[1], bads * bad[2] + goods * good[2]
