"""The one conditional likelihood, with its analytic gradient and approximate curvature."""

import math
from collections.abc import Callable

import numpy as np

from caudal.arrays import Floats
from caudal.estimation.compilers import compiled, vectorised
from caudal.estimation.distributions import Normal
from caudal.estimation.filters import dot
from caudal.estimation.garch import Garch
from caudal.estimation.mean import Residuals
from caudal.estimation.normal_equations import normal_equations
from caudal.estimation.optimiser import Evaluation

_BLOCK = 256
_LOG_TWO_PI = math.log(2 * math.pi)


class LeastSquares:
    """Conditional least squares (Box and Jenkins), as (n / 2) (log(2 pi mean(e^2)) + 1).

    That is the negative log-likelihood under normal errors, with their variance solved for.
    """

    def __init__(self, residuals: Residuals) -> None:
        self.residuals = residuals

    def __call__(self, parameters: Floats) -> Evaluation:
        residuals, slopes = self.residuals.with_leading_slopes(parameters)
        gradient, gram = np.empty(len(slopes)), np.empty((len(slopes), len(slopes)))
        total = normal_equations(residuals, slopes, self.residuals.equation.groups, gradient, gram)
        variance = max(total / len(residuals), 1e-300)
        value = 0.5 * len(residuals) * (_LOG_TWO_PI + 1 + math.log(variance))
        return value, gradient / variance, gram / variance

    def scores(self, parameters: Floats) -> Floats:
        """Each observation's share of the log-likelihood's gradient, a row per parameter."""
        residuals, slopes = self.residuals(parameters)
        return slopes * (-residuals / np.mean(residuals**2))


class Likelihood:
    """The negative conditional log-likelihood, sum of log(h[t]) / 2 - log f(e[t] / sqrt(h[t])).

    f is the innovations' density (Bollerslev, 1986). The first `means` parameters are the mean's;
    the variance process's and the law's follow.
    """

    def __init__(
        self,
        residuals: Callable[[Floats], tuple[Floats, Floats]],
        means: int,
        process: Garch,
        law: Normal,
        variance_regressors: Floats,
    ) -> None:
        self._residuals, self._process, self._law = residuals, process, law
        self._regressors = variance_regressors
        self._means, self._shapes = means, means + len(process.names)
        length = variance_regressors.shape[1]
        self._variances, self._z, self._precisions = np.empty((3, length))
        self._variance_slopes = np.zeros((self._shapes, length))
        self._density_slopes = np.empty((1 + len(law.names), length))

    def __call__(self, parameters: Floats) -> Evaluation:
        value, slopes = self._update(parameters)
        gradient, curvature = _accumulate(
            slopes, self._variance_slopes, self._density_slopes, self._z, self._precisions
        )
        return value, gradient, curvature

    def value(self, parameters: Floats) -> float:
        residuals, _ = self._residuals(parameters[: self._means])
        own = parameters[self._means : self._shapes]
        presample = dot(residuals, residuals) / len(residuals)
        variances = self._process.path(own, residuals, presample, self._regressors)
        return self._value(parameters, residuals, variances)

    def scores(self, parameters: Floats) -> Floats:
        """Each observation's share of the log-likelihood's gradient, a row per parameter."""
        _, slopes = self._update(parameters)
        by_z, precisions = self._density_slopes[0], self._precisions
        by_variance = -0.5 * (1 + self._z * by_z) * precisions**2
        scores = np.vstack([self._variance_slopes * by_variance, self._density_slopes[1:]])
        scores[: self._means] += slopes * (by_z * precisions)
        return scores

    def squares_equations(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The estimating equations of least squares on e^2, for the variance's parameters.

        Gives each observation's term (e^2 - h) dh, a row per parameter, and minus the expected
        derivative of their sums by the mean's and the variance's parameters.
        """
        _, slopes = self._update(parameters)
        residuals = self._z / self._precisions
        own = self._variance_slopes[self._means :]
        derivative = own @ self._variance_slopes.T
        derivative[:, : self._means] -= own @ (2 * residuals * slopes).T
        return own * (residuals**2 - self._variances), derivative

    def _update(self, parameters: Floats) -> tuple[float, Floats]:
        residuals, slopes = self._residuals(parameters[: self._means])
        own = parameters[self._means : self._shapes]
        self._process.differentiate(
            own, residuals, slopes, self._regressors, self._variances, self._variance_slopes
        )
        return self._value(parameters, residuals, self._variances), slopes

    def _value(self, parameters: Floats, residuals: Floats, variances: Floats) -> float:
        log_precision = _standardise(residuals, variances, self._z, self._precisions)
        density = self._law.score(self._z, parameters[self._shapes :], self._density_slopes)
        return -(density + log_precision)


@vectorised
def _standardise(residuals: Floats, variances: Floats, z: Floats, precisions: Floats) -> float:
    """Fill z and 1 / sqrt(h), and give the sum of the latter's logs at one log per 16 values."""
    for t in range(len(z)):
        precisions[t] = 1 / math.sqrt(variances[t])
    for t in range(len(z)):
        z[t] = residuals[t] * precisions[t]
    total = 0.0
    for start in range(0, len(z), 16):
        block, product = precisions[start : start + 16], 1.0
        for t in range(len(block)):
            product *= block[t]
        total += math.log(product)
    return total


@vectorised
def _weigh(target: Floats, weights: Floats, source: Floats, keep: float) -> None:
    if keep:
        for t in range(len(weights)):
            target[t] += weights[t] * source[t]
    else:
        for t in range(len(weights)):
            target[t] = weights[t] * source[t]


@vectorised
def _total(values: Floats) -> float:
    total = 0.0
    for t in range(len(values)):
        total += values[t]
    return total


@compiled
def _add_products(curvature: Floats, rows: Floats, count: int, width: int, weight: float) -> None:
    for i in range(count):
        for j in range(i + 1):
            curvature[i, j] += weight * dot(rows[i][:width], rows[j])
            curvature[j, i] = curvature[i, j]


@compiled
def _accumulate(
    residual_slopes: Floats,
    variance_slopes: Floats,
    density_slopes: Floats,
    z: Floats,
    precisions: Floats,
) -> tuple[Floats, Floats]:
    """The gradient, and the curvature: Fisher's under the normal law, else the scores' products.

    Heavy tails make the normal law's scores too wild to measure curvature by. The sample is taken
    in blocks that stay in the processor's nearest cache.
    """
    means, shapes = len(residual_slopes), len(variance_slopes)
    size = shapes + len(density_slopes) - 1
    gradient, curvature = np.zeros(size), np.zeros((size, size))
    rows, weights = np.empty((size, _BLOCK)), np.empty((3, _BLOCK))
    for start in range(0, len(z), _BLOCK):
        width = min(_BLOCK, len(z) - start)
        by_residual, by_variance, inverse = (
            weights[0][:width],
            weights[1][:width],
            weights[2][:width],
        )
        root, by_z, shock = precisions[start : start + width], density_slopes[0][start:], z[start:]
        for t in range(width):
            inverse[t] = root[t] * root[t]
            by_residual[t] = by_z[t] * root[t]
            by_variance[t] = -0.5 * (1 + shock[t] * by_z[t]) * inverse[t]
        if size == shapes:
            for i in range(means):
                gradient[i] -= dot(by_residual, residual_slopes[i][start:])
                _weigh(rows[i], root, residual_slopes[i][start:], 0.0)
            _add_products(curvature, rows, means, width, 1.0)
            for i in range(shapes):
                gradient[i] -= dot(by_variance, variance_slopes[i][start:])
                _weigh(rows[i], inverse, variance_slopes[i][start:], 0.0)
            _add_products(curvature, rows, shapes, width, 0.5)
            continue
        inverse.fill(1.0)
        for i in range(size):
            if i < shapes:
                _weigh(rows[i], by_variance, variance_slopes[i][start:], 0.0)
            else:
                _weigh(rows[i], inverse, density_slopes[1 + i - shapes][start:], 0.0)
            if i < means:
                _weigh(rows[i], by_residual, residual_slopes[i][start:], 1.0)
            gradient[i] -= _total(rows[i][:width])
        _add_products(curvature, rows, size, width, 1.0)
    return gradient, curvature
