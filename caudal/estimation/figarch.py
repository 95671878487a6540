"""The FIGARCH variance of Baillie, Bollerslev and Mikkelsen: arch's weights, applied by FFT.

h[t] = omega * exp(x[t]'gamma) / (1 - beta1) + sum over 1,000 lags of weight[i] * e[t-i]^2
"""

import math
from collections.abc import Sequence

import numpy as np
from arch.univariate.recursions import figarch_weights
from scipy import fft

from caudal.arrays import Floats
from caudal.errors import UsageError
from caudal.estimation.constraints import Constraint, Held, require_all_or_none
from caudal.estimation.garch import Garch
from caudal.estimation.specification import Variance

_LAGS = 1000
"""Where the infinite sum is cut, as in arch."""
_STEP = 1e-5
_MOST_MEMORY = 1 - 1e-4
_STARTS = ((0.25, 0.4, 0.5), (0.1, 0.7, 0.6), (0.1, 0.3, 0.1))
"""phi, d and beta, the most persistent first."""


class _PositiveWeights(Constraint):
    """0 <= phi <= (1 - d) / 2 and 0 <= beta <= d + phi, each as a share of its range."""

    def __init__(self, names: Sequence[str], held: Held) -> None:
        super().__init__([name for name in names if name not in held], 0.0, _MOST_MEMORY)
        self._where = [["phi1", "d_variance", "beta1"].index(name) for name in self.names]
        self._rest = np.array([0.0, held.get("d_variance", 0.0), 0.0])

    def expand(self, point: Floats, jacobian: Floats) -> Floats:
        first, d, last = self._filled(point)
        phi = first * (1 - d) / 2
        slopes = np.array([[(1 - d) / 2, -first / 2, 0], [0, 1, 0], [0, 0, d + phi]])
        slopes[2] += last * (slopes[0] + slopes[1])
        jacobian[:] = slopes[np.ix_(self._where, self._where)]
        return np.array([phi, d, last * (d + phi)])[self._where]

    def contract(self, values: Floats) -> Floats:
        phi, d, beta = self._filled(values)
        return np.array([2 * phi / max(1 - d, 1e-9), d, beta / max(d + phi, 1e-9)])[self._where]

    def _filled(self, values: Floats) -> Floats:
        full = self._rest.copy()
        full[self._where] = values
        return full


class Figarch(Garch):
    """FIGARCH(p, d, q). Its memory is named `d_variance`, to tell it from the mean's `d`."""

    def __init__(self, variance: Variance, regressors: Sequence[str] = ()) -> None:
        if max(variance.arch_order, variance.garch_order) > 1:
            raise UsageError("FIGARCH's orders must be 0 or 1")
        super().__init__(variance, regressors)
        self._terms = ["phi1"] * variance.arch_order + ["d_variance", *self.betas]
        self._own = slice(1, 1 + len(self._terms))
        self.names = ["omega", *self._terms, *self.loadings]

    def constraints(self, held: Held, level: float) -> list[Constraint]:
        if any(name in held for name in ("phi1", "beta1")):
            require_all_or_none(self._terms, held)
        return [*self._intercept_constraints(held, level), _PositiveWeights(self._terms, held)]

    def starts(self, level: float) -> list[Floats]:
        points = []
        for phi, d, beta in _STARTS:
            terms = [phi] * len(self.alphas) + [d] + [min(beta, d)] * len(self.betas)
            point = np.array([1.0, *terms, *[0.0] * len(self.loadings)])
            point[0] = 0.3 * level * (1 - self._weights(point).sum()) * (1 - self._beta(point))
            points.append(point)
        return points

    def path(
        self, parameters: Floats, residuals: Floats, presample: float, regressors: Floats
    ) -> Floats:
        weights = self._weights(parameters)
        # Rounding in the FFT could take a sum of tiny squares just below zero.
        sums = np.maximum(_lagged_sums(weights, residuals**2, presample), 0)
        return self._floor(parameters, regressors) + sums

    def differentiate(
        self,
        parameters: Floats,
        residuals: Floats,
        residual_slopes: Floats,
        regressors: Floats,
        variances: Floats,
        slopes: Floats,
    ) -> None:
        means, squares = len(residual_slopes), residuals**2
        moves = _STEP * np.eye(len(parameters))[self._own]
        changes = [self._weights(parameters + m) - self._weights(parameters - m) for m in moves]
        weights = np.vstack([self._weights(parameters), np.array(changes) / (2 * _STEP)])
        sums, floor = (
            _lagged_sums(weights, squares, squares.mean()),
            self._floor(parameters, regressors),
        )
        variances[:] = floor + np.maximum(sums[0], 0)
        if means:
            products = 2 * residuals * residual_slopes
            slopes[:means] = _lagged_sums(
                weights[0], products, products.mean(axis=1, keepdims=True)
            )
        own = slopes[means:]
        own[0], own[self._own], own[self._own.stop :] = (
            floor / parameters[0],
            sums[1:],
            floor * regressors,
        )
        if self.betas:
            own[self._own.stop - 1] += floor / (1 - self._beta(parameters))

    def continue_paths(
        self,
        parameters: Floats,
        residuals: Floats,
        variances: Floats,
        regressors: Floats,
        innovations: Floats,
    ) -> Floats:
        weights, steps = self._weights(parameters), len(innovations)
        past = np.append(residuals[-_LAGS:] ** 2, np.zeros(steps))
        inherited = _lagged_sums(weights, past, float(np.mean(residuals**2)))[-steps:]
        base = self._floor(parameters, regressors) + np.maximum(inherited, 0)
        future, squares = np.empty_like(innovations), innovations**2
        oldest_first = weights[::-1].copy()
        for t in range(steps):
            reach = min(t, _LAGS)
            future[t] = base[t] + oldest_first[_LAGS - reach :] @ squares[t - reach : t]
            squares[t] *= future[t]
        return future

    def persistence(self, parameters: Floats) -> float:
        """The sum of the weights that are kept. With none cut off it would be 1."""
        return float(self._weights(parameters).sum())

    def long_run_variance(self, parameters: Floats, regressors: Floats) -> float:
        if parameters[self.names.index("d_variance")] > 0:
            return math.inf
        return super().long_run_variance(parameters, regressors) / (1 - self._beta(parameters))

    def _beta(self, parameters: Floats) -> float:
        return float(parameters[self._own.stop - 1]) if self.betas else 0.0

    def _floor(self, parameters: Floats, regressors: Floats) -> Floats:
        return self._intercepts(parameters, regressors) / (1 - self._beta(parameters))

    def _weights(self, parameters: Floats) -> Floats:
        terms = np.array(parameters[self._own])
        return np.asarray(figarch_weights(terms, len(self.alphas), len(self.betas), _LAGS))


def _lagged_sums(weights: Floats, values: Floats, presample: float | Floats) -> Floats:
    """Sums of `weights` times the values 1, 2, ... steps back. Either may have several rows."""
    length = values.shape[-1]
    size = fft.next_fast_len(length + _LAGS, real=True)
    delayed = np.concatenate([np.zeros_like(weights[..., :1]), weights], axis=-1)
    spectrum = fft.rfft(delayed, size) * fft.rfft(values - presample, size)
    return fft.irfft(spectrum, size)[..., :length] + presample * weights.sum(axis=-1, keepdims=True)
