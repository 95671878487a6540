"""An estimated model: its figures, its history, and its future."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg, special

from caudal.arrays import Floats
from caudal.errors import UsageError
from caudal.estimation.convolution import convolve
from caudal.estimation.equations import Equations
from caudal.estimation.exact_likelihood import exact_log_likelihood
from caudal.estimation.inputs import Observations, as_generator
from caudal.estimation.labels import label
from caudal.estimation.specification import Method, Specification

_LONGEST_DIRECT_FILTER = 200
"""Beyond this many steps, an FFT filters simulated shocks faster than a matrix product."""


@dataclass(frozen=True, eq=False, repr=False)
class Fitted:
    """The result of `fit`, in the unit of the values given.

    Its series are on the input's index, less the first values that differencing uses up.
    `log_likelihood`, `n_obs` and the criteria describe the sample of the fit, also after `absorb`.
    """

    specification: Specification
    method: Method
    log_likelihood: float
    n_obs: int
    converged: bool
    message: str
    seconds: float
    fixed: tuple[str, ...]
    on_bound: tuple[str, ...]
    _equations: Equations
    _estimates: Floats
    _covariances: tuple[Floats, Floats] | None
    _data: Observations

    def __repr__(self) -> str:
        return f"<Fitted {self.label}: {self.n_obs} values, AIC {self.aic:.2f}>"

    @property
    def label(self) -> str:
        """The specification in short, such as `ARIMA(7,1,2)-GARCH(1,1)-nig`."""
        return label(self.specification)

    @property
    def parameters(self) -> pd.Series:
        """The estimates by name, fixed parameters included."""
        return pd.Series(self._estimates, self._equations.names, name="estimate", copy=True)

    @property
    def covariance(self) -> pd.DataFrame:
        """The estimates' sandwich covariance. Zero for a fixed parameter; NaN if not computed."""
        names = self._equations.names
        matrix = np.nan if self._covariances is None else self._covariances[0]
        return pd.DataFrame(matrix, names, names, copy=True)

    @property
    def std_errors(self) -> pd.Series:
        """Sandwich standard errors. NaN where a parameter is fixed or on a bound."""
        return self._errors(0)

    @property
    def hessian_std_errors(self) -> pd.Series:
        """Inverse-Hessian standard errors, valid only if the model and its law are right.

        In a two-step fit each step has its own, which ignore the error of the step before.
        Under `two-step-whittle` they are the sandwich errors.
        """
        return self._errors(1)

    @property
    def p_values(self) -> pd.Series:
        """Two-sided Wald tests of zero, from the robust errors."""
        return 2 * special.ndtr(-(self.parameters / self.std_errors).abs())

    @property
    def n_parameters(self) -> int:
        return len(self._estimates) - len(self.fixed)

    @property
    def aic(self) -> float:
        return 2 * self.n_parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return math.log(self.n_obs) * self.n_parameters - 2 * self.log_likelihood

    @property
    def persistence(self) -> float:
        """The share of a variance shock that is left a step later: alpha + beta in GARCH(1,1)."""
        return self._equations.process.persistence(self._of_variance)

    @property
    def long_run_variance(self) -> float:
        """The shocks' unconditional variance. Infinite where it is not stationary."""
        regressors = self._data.variance_regressors
        return self._equations.process.long_run_variance(self._of_variance, regressors)

    @property
    def values(self) -> pd.Series:
        """All the values given, absorbed ones included."""
        return pd.Series(self._data.values, self._data.index, copy=True)

    @property
    def fitted(self) -> pd.Series:
        """Each value's prediction from those before it."""
        return self._series(self._data.values[self._equations.mean.lost :] - self._shocks, "fitted")

    @property
    def residuals(self) -> pd.Series:
        """The shocks e[t]: each value less its one-step prediction."""
        return self._series(self._shocks, "residual")

    @property
    def volatility(self) -> pd.Series:
        """Each shock's standard deviation, given the values before it."""
        return self._series(np.sqrt(self._variances), "volatility")

    @property
    def standardized(self) -> pd.Series:
        """The innovations z[t]: each residual over its volatility."""
        return self._series(self._shocks / np.sqrt(self._variances), "standardized")

    def summary(self) -> str:
        """The estimates, their errors and the criteria, as a table to print."""
        width = max(map(len, self.parameters.index)) + 2
        lines = [
            f"{self.label}, {self.method} estimate on {self.n_obs:,} values",
            f"log-likelihood {self.log_likelihood:.2f}   AIC {self.aic:.2f}   BIC {self.bic:.2f}",
            "",
            f"{'':{width}}{'estimate':>13}{'robust s.e.':>13}{'p-value':>9}",
        ]
        columns = self.parameters.items(), self.std_errors, self.p_values
        for (name, estimate), error, p_value in zip(*columns, strict=True):
            spread = " " * 22 if math.isnan(error) else f"{error:13.4g}{p_value:9.4f}"
            remark = "fixed" if name in self.fixed else "on a bound" * (name in self.on_bound)
            lines.append(f"{name:{width}}{estimate:13.6g}{spread}  {remark}".rstrip())
        if self._equations.process.names != ["omega", *self._equations.process.loadings]:
            long_run = f"long-run variance {self.long_run_variance:.6g}"
            lines += ["", f"persistence {self.persistence:.6g}   {long_run}"]
        return "\n".join(lines + (["", f"Note: {self.message}"] if self.message else []))

    def innovation_quantiles(self, probabilities: ArrayLike) -> Floats:
        """Quantiles of the fitted law, whose variance is 1."""
        return self._equations.law.quantile(probabilities, self._estimates[self._equations.of_law])

    def impulse_response(self, steps: int) -> Floats:
        """What a unit shock adds to the series, from lag 0."""
        return self._equations.mean.impulse_response(self._of_mean, steps)

    def exact_log_likelihood(self) -> float:
        """An ARIMA mean's exact likelihood under normal errors of constant variance."""
        return exact_log_likelihood(self._equations.mean, self._of_mean, self._shocks[: self.n_obs])

    def absorb(
        self,
        new_values: ArrayLike,
        regressors: pd.DataFrame | None = None,
        variance_regressors: pd.DataFrame | None = None,
    ) -> "Fitted":
        """The same estimates, with later values added. Their dates must continue the series'."""
        return replace(self, _data=self._data.extended(new_values, regressors, variance_regressors))

    def forecast(
        self,
        steps: int,
        regressors: pd.DataFrame | None = None,
        variance_regressors: pd.DataFrame | None = None,
    ) -> pd.DataFrame:
        """By step from 1: `mean`, its error's `variance`, and that step's own `shock_variance`.

        Regressors with dates must have the next `steps` dates after the series' last.
        """
        mean = self._future_mean(steps, regressors)
        rows = self._data.future_rows(
            variance_regressors, self._data.variance_regressor_names, steps
        )
        shocks = self._equations.process.expected(
            self._of_variance, self._shocks, self._variances, rows, self.innovation_quantiles
        )
        variance = np.convolve(self.impulse_response(steps) ** 2, shocks)[:steps]
        columns = {"mean": mean, "variance": variance, "shock_variance": shocks}
        return pd.DataFrame(columns, index=pd.RangeIndex(1, steps + 1, name="step"))

    def simulate(
        self,
        steps: int,
        paths: int,
        generator: np.random.Generator | int,
        regressors: pd.DataFrame | None = None,
        variance_regressors: pd.DataFrame | None = None,
        *,
        mirrored: bool = False,
    ) -> Floats:
        """Future values, a row per path. The estimates are taken as known.

        `mirrored` adds each path's twin with opposite shocks, which doubles the rows for free.
        """
        mean = self._future_mean(steps, regressors)
        if paths < 1:
            raise UsageError(f"A simulation needs at least one path, not {paths}")
        parts = self._equations
        if mirrored and not self.specification.symmetric:
            raise UsageError(f"{self.label} is not symmetric, so its paths cannot be mirrored")
        rows = self._data.future_rows(
            variance_regressors, self._data.variance_regressor_names, steps
        )
        shocks = parts.law.draw(
            self._estimates[parts.of_law], (steps, paths), as_generator(generator)
        )
        shocks *= np.sqrt(
            parts.process.continue_paths(
                self._of_variance, self._shocks, self._variances, rows, shocks
            )
        )
        response = self.impulse_response(steps)
        if steps > _LONGEST_DIRECT_FILTER:
            errors = convolve(response, np.ascontiguousarray(shocks.T))
        else:
            errors = (linalg.toeplitz(response, np.zeros(steps)) @ shocks).T
        return np.vstack([mean + errors, mean - errors]) if mirrored else mean + errors

    def _future_mean(self, steps: int, regressors: pd.DataFrame | None) -> Floats:
        """Hold the last value, see what shocks that would take, and undo their effect."""
        if steps < 1:
            raise UsageError(f"A forecast needs at least one step, not {steps}")
        data = self._data
        held = np.full(steps, data.values[-1])
        rows = np.hstack(
            [data.regressors, data.future_rows(regressors, data.regressor_names, steps)]
        )
        shocks = self._equations.mean.residuals(self._of_mean, np.append(data.values, held), rows)
        return held - np.convolve(self.impulse_response(steps), shocks[-steps:])[:steps]

    @cached_property
    def _shocks(self) -> Floats:
        data = self._data
        return self._equations.mean.residuals(self._of_mean, data.values, data.regressors)

    @cached_property
    def _variances(self) -> Floats:
        presample = float(np.mean(self._shocks[: self.n_obs] ** 2))
        rows = self._data.variance_regressors[:, self._equations.mean.lost :]
        return self._equations.process.path(self._of_variance, self._shocks, presample, rows)

    @property
    def _of_mean(self) -> Floats:
        return self._estimates[self._equations.of_mean]

    @property
    def _of_variance(self) -> Floats:
        return self._estimates[self._equations.of_variance]

    def _series(self, values: Floats, name: str) -> pd.Series:
        return pd.Series(
            values, self._data.index[self._equations.mean.lost :], name=name, copy=True
        )

    def _errors(self, kind: int) -> pd.Series:
        variances = np.full(len(self._estimates), np.nan)
        if self._covariances is not None:
            variances = np.diag(self._covariances[kind])
        errors = np.sqrt(np.where(variances > 0, variances, np.nan))
        return pd.Series(errors, self._equations.names, name="std_error")
