"""GJR and EGARCH variances: arch's recursions inside Caudal's likelihood."""

import math
from collections.abc import Sequence

import numpy as np
from arch.univariate import EGARCH, GARCH
from scipy import signal

from caudal.arrays import Floats
from caudal.errors import UsageError
from caudal.estimation.constraints import (
    Constraint,
    Held,
    Shares,
    intervals,
    polynomial,
    require_all_or_none,
)
from caudal.estimation.garch import LEAST_OMEGA, Garch, Quantiles
from caudal.estimation.specification import Variance

_STEP = 1e-6
_MEAN_SIZE = math.sqrt(2 / math.pi)
_GRID = (np.arange(4000) + 0.5) / 4000


class _Asymmetric(Garch):
    """Each lag of the shocks has a `gamma` for their sign. Derivatives are central differences."""

    recursion: type

    def __init__(self, variance: Variance) -> None:
        super().__init__(variance)
        self.gammas = [f"gamma{lag + 1}" for lag in range(variance.arch_order)]
        self.names = ["omega", *self.alphas, *self.gammas, *self.betas]
        self._arch = self.recursion(len(self.alphas), len(self.gammas), len(self.betas))
        self._depth = max(len(self.alphas), len(self.betas))

    def starts(self, level: float) -> list[Floats]:
        plain = Garch(self.variance).starts(level)
        return [np.insert(start, 1 + len(self.alphas), [0] * len(self.gammas)) for start in plain]

    def path(
        self, parameters: Floats, residuals: Floats, presample: float, regressors: Floats
    ) -> Floats:
        variances = np.full(len(residuals), np.nan)
        if not (np.isfinite(parameters).all() and 0 < presample < math.inf):
            return variances
        # Limits so wide that they only stop an overflow.
        limits = np.empty((len(residuals), 2))
        limits[:, 0], limits[:, 1] = presample * 1e-14, presample * 1e14
        opening = self._arch.backcast_transform(presample)
        return self._arch.compute_variance(parameters, residuals, variances, opening, limits)

    def differentiate(
        self,
        parameters: Floats,
        residuals: Floats,
        residual_slopes: Floats,
        regressors: Floats,
        variances: Floats,
        slopes: Floats,
    ) -> None:
        def path(own: Floats, shocks: Floats) -> Floats:
            return self.path(own, shocks, float(shocks @ shocks) / len(shocks), regressors)

        variances[:] = path(parameters, residuals)
        for row, slope in zip(slopes, residual_slopes, strict=False):
            step = _STEP * np.linalg.norm(residuals) / (np.linalg.norm(slope) or 1.0)
            above, below = residuals + step * slope, residuals - step * slope
            row[:] = (path(parameters, above) - path(parameters, below)) / (2 * step)
        steps = np.diag(self._steps(parameters))
        for row, move in zip(slopes[len(residual_slopes) :], steps, strict=True):
            row[:] = path(parameters + move, residuals) - path(parameters - move, residuals)
            row /= 2 * move.sum()

    def _steps(self, parameters: Floats) -> Floats:
        return np.full(len(parameters), _STEP)

    def _split(self, parameters: Floats) -> list[Floats]:
        return np.split(parameters[1:], [len(self.alphas), 2 * len(self.alphas)])


class _SignedShares(Shares):
    """Shares of persistence for rises (alpha / 2), falls ((alpha + gamma) / 2) and the betas."""

    def __init__(self, names: Sequence[str], budget: float, lags: int) -> None:
        super().__init__(names, budget)
        self._mix = np.eye(len(names))
        self._mix[: 2 * lags, : 2 * lags] = np.kron([[2, 0], [-2, 2]], np.eye(lags))

    def expand(self, point: Floats, jacobian: Floats) -> Floats:
        values = super().expand(point, jacobian)
        jacobian[:] = self._mix @ jacobian
        return self._mix @ values

    def contract(self, values: Floats) -> Floats:
        return super().contract(np.linalg.solve(self._mix, values).astype(float))


class Gjr(_Asymmetric):
    """The GJR variance (Glosten, Jagannathan and Runkle, 1993).

    h[t] = omega + sum of (alpha_i + gamma_i [e[t-i] < 0]) e[t-i]^2 + sum of beta_j h[t-j]
    """

    recursion = GARCH

    def constraints(self, held: Held, level: float) -> list[Constraint]:
        lags = [*self.alphas, *self.gammas, *self.betas[::-1]]
        require_all_or_none(lags, held)
        budget = self.variance.max_persistence if self.variance.stationary else 2.0
        omega = Constraint(["omega"], LEAST_OMEGA * level, np.inf)
        return [omega, _SignedShares(lags, budget, len(self.alphas))]

    def admits(self, name: str, value: float) -> bool:
        return name in self.gammas or super().admits(name, value)

    def persistence(self, parameters: Floats) -> float:
        alphas, gammas, betas = self._split(parameters)
        return float(alphas.sum() + gammas.sum() / 2 + betas.sum())

    def expected(
        self,
        parameters: Floats,
        residuals: Floats,
        variances: Floats,
        regressors: Floats,
        quantiles: Quantiles,
    ) -> Floats:
        grid = quantiles(_GRID)
        downside = np.sum(np.minimum(grid, 0) ** 2) / np.sum(grid**2)
        unit = np.ones((regressors.shape[1], 1))
        return self._run(parameters, residuals, variances, unit, downside * unit)[:, 0]

    def continue_paths(
        self,
        parameters: Floats,
        residuals: Floats,
        variances: Floats,
        regressors: Floats,
        innovations: Floats,
    ) -> Floats:
        falls = np.minimum(innovations, 0) ** 2
        return self._run(parameters, residuals, variances, innovations**2, falls)

    def _run(
        self, parameters: Floats, residuals: Floats, variances: Floats, both: Floats, falls: Floats
    ) -> Floats:
        alphas, gammas, betas = (lags[::-1] for lags in self._split(parameters))
        depth, paths = self._depth, both.shape[1]
        z = residuals[-depth:] / np.sqrt(variances[-depth:])
        both, falls = _after(z**2, both), _after(np.minimum(z, 0) ** 2, falls)
        h = _after(variances[-depth:], np.empty((len(both) - depth, paths)))
        for t in range(depth, len(h)):
            last = slice(t - len(alphas), t)
            h[t] = alphas @ (both[last] * h[last]) + gammas @ (falls[last] * h[last])
            h[t] += parameters[0] + betas @ h[t - len(betas) : t]
        return h[depth:]

    def _steps(self, parameters: Floats) -> Floats:
        return np.append(parameters[0] / 2, super()._steps(parameters[1:]))


class Egarch(_Asymmetric):
    """The exponential GARCH variance (Nelson, 1991).

    log h[t] = omega + sum of alpha_i (|z[t-i]| - sqrt(2 / pi)) + gamma_i z[t-i]
               + sum of beta_j log h[t-j]
    """

    recursion = EGARCH

    def constraints(self, held: Held, level: float) -> list[Constraint]:
        if "omega" in held and not all(name in held for name in self.betas):
            raise UsageError("EGARCH's omega can be fixed only together with its betas")
        free = intervals(["omega", *self.alphas, *self.gammas], -np.inf, np.inf, held)
        return [free, polynomial(self.betas, 1.0, held)]

    def admits(self, name: str, value: float) -> bool:
        return True

    def starts(self, level: float) -> list[Floats]:
        points = super().starts(level)
        for point in points:
            alphas, _, betas = self._split(point)
            betas *= 1 + alphas.sum() / (betas.sum() or 1.0)
            alphas *= 2
            point[0] = (1 - betas.sum()) * math.log(level)
        return points

    def rescaled(self, parameters: Floats, scale: float) -> tuple[Floats, Floats]:
        shift, moved, jacobian = 2 * math.log(scale), parameters.copy(), np.eye(len(parameters))
        moved[0] += shift * (1 - self.persistence(parameters))
        jacobian[0, len(parameters) - len(self.betas) :] = -shift
        return moved, jacobian

    def persistence(self, parameters: Floats) -> float:
        return float(self._split(parameters)[2].sum())

    def long_run_variance(self, parameters: Floats, regressors: Floats) -> float:
        """The variance at which the recursion rests: heavy tails leave it with no mean."""
        gap = 1 - self.persistence(parameters)
        return math.exp(parameters[0] / gap) if parameters[0] < 700 * gap else math.inf

    def opening_variance(self, parameters: Floats) -> float:
        return self.long_run_variance(parameters, np.empty((0, 1)))

    def expected(
        self,
        parameters: Floats,
        residuals: Floats,
        variances: Floats,
        regressors: Floats,
        quantiles: Quantiles,
    ) -> Floats:
        """Each future shock multiplies the variance by a factor, averaged over 4,000 quantiles."""
        alphas, gammas, betas = self._split(parameters)
        steps, grid = regressors.shape[1], quantiles(_GRID)
        calm = self.continue_paths(
            parameters, residuals, variances, regressors, np.zeros((steps, 1))
        )
        impulse = np.eye(1, steps)[0]
        by_size, by_sign = (
            signal.lfilter(np.append(0, lags), np.append(1, -betas), impulse)
            for lags in (alphas, gammas)
        )
        factors = np.exp(np.outer(by_size, np.abs(grid)) + np.outer(by_sign, grid)).mean(axis=1)
        return calm[:, 0] * np.cumprod(factors)

    def continue_paths(
        self,
        parameters: Floats,
        residuals: Floats,
        variances: Floats,
        regressors: Floats,
        innovations: Floats,
    ) -> Floats:
        alphas, gammas, betas = (lags[::-1] for lags in self._split(parameters))
        depth = self._depth
        z = _after(residuals[-depth:] / np.sqrt(variances[-depth:]), innovations)
        logs = _after(np.log(variances[-depth:]), np.empty_like(innovations))
        for t in range(depth, len(logs)):
            last = z[t - len(alphas) : t]
            logs[t] = alphas @ (np.abs(last) - _MEAN_SIZE) + gammas @ last
            logs[t] += parameters[0] + betas @ logs[t - len(betas) : t]
        return np.exp(logs[depth:])


def _after(history: Floats, future: Floats) -> Floats:
    """`future`, laid out steps by paths, below a history that all paths share."""
    return np.vstack([np.repeat(history[:, None], future.shape[1], axis=1), future])
