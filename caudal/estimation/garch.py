"""The GARCH variance, with regressors that scale its intercept and so cannot make it negative.

h[t] = omega * exp(x[t]'gamma) + sum of alpha_i e[t-i]^2 + sum of beta_j h[t-j]

Before the sample, squared shocks and variances equal `presample`, the mean squared residual.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from caudal.arrays import Floats
from caudal.estimation.compilers import compiled, vectorised
from caudal.estimation.constraints import Constraint, Held, Logarithmic, intervals, shares
from caudal.estimation.filters import add_multiple, dot, recur, set_multiple
from caudal.estimation.specification import Variance

Quantiles = Callable[[Floats], Floats]
"""The innovations' quantile function."""

LEAST_OMEGA = 1e-8
"""As a share of the residuals' variance. Flat stretches would otherwise drive it to zero."""

_STARTS = ((0.05, 0.93), (0.15, 0.8), (0.4, 0.45), (0.3, 0.05))
"""Sums of alphas and of betas, from the long-lived variance of days to the bursts of hours."""


class Garch:
    """Bollerslev's (1986) GARCH process, and the base class of the other variance processes.

    In every method, `parameters` are the values of `names`.
    """

    def __init__(self, variance: Variance, regressors: Sequence[str] = ()) -> None:
        self.variance = variance
        self.alphas = [f"alpha{lag + 1}" for lag in range(variance.arch_order)]
        self.betas = [f"beta{lag + 1}" for lag in range(variance.garch_order)]
        self.loadings = [f"variance_{name}" for name in regressors]
        self.names = ["omega", *self.alphas, *self.betas, *self.loadings]

    def constraints(self, held: Held, level: float) -> list[Constraint]:
        """`level` is roughly the residuals' variance."""
        most = self.variance.max_persistence
        # beta1 takes its share last: it is the one that is seldom zero.
        if self.variance.stationary:
            lags = [shares(self.alphas + self.betas[::-1], most, held)]
        else:
            lags = [intervals(self.alphas, 0, np.inf, held), shares(self.betas[::-1], most, held)]
        return [*self._intercept_constraints(held, level), *lags]

    def admits(self, name: str, value: float) -> bool:
        """Whether the variance stays positive with this parameter held at this value."""
        return name in self.loadings or (value > 0 if name == "omega" else value >= 0)

    def starts(self, level: float) -> list[Floats]:
        """Starting points for residuals whose variance is `level`, the most persistent first."""
        points = []
        for alpha, beta in _STARTS if self.alphas else _STARTS[:1]:
            lags = [*_spread(alpha, len(self.alphas)), *_spread(beta, len(self.betas))]
            points.append(np.array([level * (1 - sum(lags)), *lags, *[0.0] * len(self.loadings)]))
        return points

    def rescaled(self, parameters: Floats, scale: float) -> tuple[Floats, Floats]:
        """The parameters for residuals `scale` times as large, and their derivatives by these."""
        units = np.ones(len(parameters))
        units[0] = scale**2
        return parameters * units, np.diag(units)

    def path(
        self, parameters: Floats, residuals: Floats, presample: float, regressors: Floats
    ) -> Floats:
        """The conditional variance of each residual."""
        variances = self._intercepts(parameters, regressors)
        _accumulate(variances, residuals**2, presample, *self._lags(parameters))
        return variances

    def differentiate(
        self,
        parameters: Floats,
        residuals: Floats,
        residual_slopes: Floats,
        regressors: Floats,
        variances: Floats,
        slopes: Floats,
    ) -> None:
        """Fill `variances`, and `slopes` by the mean's parameters and then by `names`."""
        by_omega = slopes[len(residual_slopes)]
        if self.loadings:
            variances[:] = self._intercepts(parameters, regressors)
            by_omega[:] = variances / parameters[0]
            slopes[-len(self.loadings) :] = variances * regressors
        else:
            variances.fill(parameters[0])
            by_omega.fill(1.0)
        _differentiate(residuals, residual_slopes, *self._lags(parameters), variances, slopes)

    def expected(
        self,
        parameters: Floats,
        residuals: Floats,
        variances: Floats,
        regressors: Floats,
        quantiles: Quantiles,
    ) -> Floats:
        """The expected variance at each future step; `regressors` has a column per step."""
        unit_shocks = np.ones((regressors.shape[1], 1))
        return self.continue_paths(parameters, residuals, variances, regressors, unit_shocks)[:, 0]

    def continue_paths(
        self,
        parameters: Floats,
        residuals: Floats,
        variances: Floats,
        regressors: Floats,
        innovations: Floats,
    ) -> Floats:
        """Variances after this history, for standardised innovations laid out steps by paths."""
        intercepts = self._intercepts(parameters, regressors)
        depth = max(len(self.alphas), len(self.betas), 1)
        history = residuals[-depth:] ** 2, np.array(variances[-depth:])
        return _continue(intercepts, *self._lags(parameters), *history, innovations)

    def persistence(self, parameters: Floats) -> float:
        return float(sum(lags.sum() for lags in self._lags(parameters)))

    def long_run_variance(self, parameters: Floats, regressors: Floats) -> float:
        gap = 1 - self.persistence(parameters)
        return float(self._intercepts(parameters, regressors).mean() / gap) if gap > 0 else math.inf

    def opening_variance(self, parameters: Floats) -> float:
        """Where a fresh simulation starts."""
        return float(parameters[0]) / max(1 - self.persistence(parameters), 1e-3)

    def _intercept_constraints(self, held: Held, level: float) -> list[Constraint]:
        if not self.loadings:
            return [Constraint(["omega"], LEAST_OMEGA * level, np.inf)]
        loadings = intervals(self.loadings, -np.inf, np.inf, held)
        return [Logarithmic("omega", 1e-100, 1e100), loadings]

    def _lags(self, parameters: Floats) -> tuple[Floats, Floats]:
        middle = 1 + len(self.alphas)
        return parameters[1:middle], parameters[middle : middle + len(self.betas)]

    def _intercepts(self, parameters: Floats, regressors: Floats) -> Floats:
        if not self.loadings:
            return np.full(regressors.shape[1], parameters[0])
        return parameters[0] * np.exp(parameters[-len(self.loadings) :] @ regressors)


def _spread(total: float, lags: int) -> list[float]:
    weights = [0.25**lag for lag in range(lags)]
    return [total * weight / sum(weights) for weight in weights]


@compiled
def _accumulate(
    target: Floats, squares: Floats, presample: float, alphas: Floats, betas: Floats
) -> None:
    """Run the recursion in place on `target`, which arrives holding the intercepts."""
    for i in range(len(alphas)):
        add_multiple(target[i + 1 :], alphas[i], squares)
        for t in range(min(i + 1, len(target))):
            target[t] += alphas[i] * presample
    for j in range(len(betas)):
        for t in range(min(j + 1, len(target))):
            target[t] += betas[j] * presample
    recur(target, betas, 1, 1.0)


@vectorised
def _products(target: Floats, weight: float, left: Floats, right: Floats) -> None:
    for t in range(len(target)):
        target[t] = weight * left[t] * right[t]


@compiled
def _delay(target: Floats, source: Floats, lag: int, presample: float) -> None:
    set_multiple(target[lag:], 1.0, source)
    for t in range(lag):
        target[t] = presample


@compiled
def _differentiate(
    residuals: Floats,
    residual_slopes: Floats,
    alphas: Floats,
    betas: Floats,
    variances: Floats,
    slopes: Floats,
) -> None:
    """Each derivative obeys the variance's own recursion, driven by a different series."""
    means, n = len(residual_slopes), len(residuals)
    squares = np.empty(n)
    for m in range(means):
        _products(squares, 2.0, residuals, residual_slopes[m])
        slopes[m].fill(0.0)
        _accumulate(slopes[m], squares, 2 * dot(residuals, residual_slopes[m]) / n, alphas, betas)
    presample = dot(residuals, residuals) / n
    _products(squares, 1.0, residuals, residuals)
    _accumulate(variances, squares, presample, alphas, betas)
    for i in range(len(alphas)):
        _delay(slopes[means + 1 + i], squares, i + 1, presample)
    for j in range(len(betas)):
        _delay(slopes[means + 1 + len(alphas) + j], variances, j + 1, presample)
    for row in range(means, len(slopes)):
        recur(slopes[row], betas, 1, 1.0)


@compiled
def _continue(
    intercepts: Floats,
    alphas: Floats,
    betas: Floats,
    past_squares: Floats,
    past_variances: Floats,
    innovations: Floats,
) -> Floats:
    steps, paths = innovations.shape
    depth = len(past_squares)
    squares, variances = np.empty((depth + steps, paths)), np.empty((depth + steps, paths))
    for t in range(depth):
        squares[t].fill(past_squares[t])
        variances[t].fill(past_variances[t])
    for t in range(depth, depth + steps):
        now, square, drawn = variances[t], squares[t], innovations[t - depth]
        now.fill(intercepts[t - depth])
        for i in range(len(alphas)):
            add_multiple(now, alphas[i], squares[t - 1 - i])
        for j in range(len(betas)):
            add_multiple(now, betas[j], variances[t - 1 - j])
        for path in range(paths):
            square[path] = now[path] * drawn[path] * drawn[path]
    return variances[depth:]
