"""One transfer function with ARMA noise, by conditional least squares.

output = mu + v(B) (input - its mean) + noise,    AR(B) noise = MA(B) e
"""

import time
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize
from scipy.signal import lfilter

from caudal.arrays import Flags, Floats
from caudal.estimation.transfer.shapes import Shape, decays, impulse, shifted

_LARGEST_MA_ROOT = 0.999  # At 1 the noise cannot be inverted.
_NEAR_LIMIT = 1e-3  # A root this near its limit is reported as on a bound.
_GAIN_LAGS = 1500  # The slowest tail, 0.98 to the lag, is then below 1e-13.
_LEAST_GAIN = 1e-4  # In twice the log-likelihood: a hundredth of a standard error.


class Orders(NamedTuple):
    """The AR and MA orders of the noise."""

    ar: int
    ma: int


class Coefficients(NamedTuple):
    """The parameters of a transfer function and of its noise.

    The intercept is that of the AR equation, which unlike `mu` survives a unit root.
    """

    transfer: Floats
    ar: Floats
    ma: Floats
    intercept: float = 0.0

    @property
    def orders(self) -> Orders:
        return Orders(len(self.ar), len(self.ma))

    @property
    def vector(self) -> Floats:
        return np.concatenate([self.transfer, self.ar, self.ma, [self.intercept]])

    def at(self, vector: Floats) -> "Coefficients":
        """Coefficients of the same orders, with the values of `vector`."""
        ar_from = len(self.transfer)
        ma_from = ar_from + len(self.ar)
        return Coefficients(
            vector[:ar_from], vector[ar_from:ma_from], vector[ma_from:-1], float(vector[-1])
        )

    def whiten(self, values: Floats, skip: int, intercept: float = 0.0) -> Floats:
        """AR(B) / MA(B) applied from position `skip` on, taking earlier shocks as zero."""
        return self.undo_ma(self.apply_ar(values, skip) - intercept)

    def apply_ar(self, values: Floats, skip: int) -> Floats:
        result = values[..., skip:].copy()
        for lag, coefficient in enumerate(self.ar, 1):
            result -= coefficient * values[..., skip - lag : -lag]
        return result

    def undo_ma(self, values: Floats) -> Floats:
        return lfilter([1.0], [1.0, *self.ma], values) if len(self.ma) else values


@dataclass(frozen=True)
class Pair:
    """Two aligned series, less their means. The first `skip` rows only start the filters.

    Every candidate is scored on the same rows, so that their likelihoods can be compared.
    """

    input: Floats
    output: Floats
    input_mean: float
    output_mean: float
    skip: int

    @classmethod
    def centred(cls, source: Floats, target: Floats, skip: int) -> "Pair":
        means = float(source.mean()), float(target.mean())
        return cls(source - means[0], target - means[1], *means, skip)

    def noise(self, shape: Shape, coefficients: Coefficients) -> Floats:
        """What the transfer leaves of the output."""
        return self.output - shape.respond(coefficients.transfer, self.input)

    def residuals(self, shape: Shape, coefficients: Coefficients) -> Floats:
        noise = self.noise(shape, coefficients)
        return coefficients.whiten(noise, self.skip, coefficients.intercept)

    def jacobian(self, shape: Shape, coefficients: Coefficients) -> Floats:
        """The residuals' derivatives, one row per parameter."""
        noise = self.noise(shape, coefficients)
        residuals = coefficients.whiten(noise, self.skip, coefficients.intercept)
        responses = shape.derivatives(coefficients.transfer, self.input)
        rows = [
            *coefficients.apply_ar(responses, self.skip),
            *(noise[self.skip - lag : -lag] for lag in range(1, len(coefficients.ar) + 1)),
            *(shifted(residuals, lag) for lag in range(1, len(coefficients.ma) + 1)),
            np.ones_like(residuals),
        ]
        return -coefficients.undo_ma(np.array(rows))


@dataclass(frozen=True)
class TransferFit:
    """A fitted transfer function with ARMA noise (Box and Jenkins). `residuals` are its shocks."""

    pair: Pair
    shape: Shape
    coefficients: Coefficients
    residuals: Floats
    converged: bool
    seconds: float

    @property
    def n_obs(self) -> int:
        return len(self.residuals)

    @cached_property
    def variance(self) -> float:
        """The shocks' variance, kept above rounding error so that exact fits tie."""
        return float(max(np.mean(self.residuals**2), 1e-20 * np.mean(self.pair.output**2)))

    @property
    def log_likelihood(self) -> float:
        return -0.5 * self.n_obs * (float(np.log(2 * np.pi * self.variance)) + 1)

    @property
    def aic(self) -> float:
        return -2 * self.log_likelihood + 2 * (len(self.coefficients.vector) + 1)

    @property
    def bic(self) -> float:
        penalty = float(np.log(self.n_obs)) * (len(self.coefficients.vector) + 1)
        return -2 * self.log_likelihood + penalty

    @property
    def covariance(self) -> Floats:
        """White's sandwich: the shocks of a log variance are far from normal."""
        return self._covariances[0]

    @property
    def classical_covariance(self) -> Floats:
        return self._covariances[1]

    def weights(self, length: int) -> Floats:
        return self.shape.respond(self.coefficients.transfer, impulse(length))

    def impulse_response(self, length: int) -> pd.DataFrame:
        """`lag`, `weight` and its delta-method `std_error`, from lag 0."""
        errors = self._transfer_errors(self._weight_derivatives(length))
        columns = {"lag": np.arange(length), "weight": self.weights(length), "std_error": errors}
        return pd.DataFrame(columns)

    def gain(self) -> tuple[float, float]:
        """The sum of all weights, which is the lasting effect of a lasting step, and its error."""
        derivatives = self._weight_derivatives(_GAIN_LAGS).sum(axis=1, keepdims=True)
        return float(self.weights(_GAIN_LAGS).sum()), float(self._transfer_errors(derivatives)[0])

    def table(self) -> pd.DataFrame:
        """`estimate`, `std_error` and `on_bound`, by parameter name. `omega` is Var(e)."""
        found = self.coefficients
        names = [
            *self.shape.names,
            *(f"ar{lag}" for lag in range(1, len(found.ar) + 1)),
            *(f"ma{lag}" for lag in range(1, len(found.ma) + 1)),
        ]
        mu, mu_error = self._level()
        omega_error = np.std(self.residuals**2) / np.sqrt(self.n_obs)
        on_bound = np.append(self._on_bound(), False)
        errors = np.append(np.sqrt(np.abs(np.diag(self.covariance)))[:-1], [mu_error, omega_error])
        columns = {
            "estimate": [*found.vector[:-1], mu, self.variance],
            "std_error": np.where(on_bound, np.nan, errors),
            "on_bound": on_bound,
        }
        return pd.DataFrame(columns, index=pd.Index([*names, "mu", "omega"], name="name"))

    @cached_property
    def _covariances(self) -> tuple[Floats, Floats]:
        jacobian = self.pair.jacobian(self.shape, self.coefficients)
        jacobian[self._on_bound()] = 0
        sizes = np.linalg.norm(jacobian, axis=1)
        sizes[sizes == 0] = 1
        units = np.outer(sizes, sizes)  # Taken out, so that the rank does not depend on them.
        inverse = np.linalg.pinv(jacobian @ jacobian.T / units, 1e-13, hermitian=True) / units
        influence = inverse @ (jacobian * self.residuals)
        return influence @ influence.T, self.variance * inverse

    def _on_bound(self) -> Flags:
        found, terms = self.coefficients, self.shape.terms
        flags = np.any(found.vector[:, None] == _bounds(self.shape, found), axis=1)
        if not self.shape.tail.admits(found.transfer[terms:], _NEAR_LIMIT):
            flags[terms : len(found.transfer)] = True
        if not decays(-found.ma, _LARGEST_MA_ROOT - _NEAR_LIMIT):
            flags[-1 - len(found.ma) : -1] = True
        return flags

    def _level(self) -> tuple[float, float]:
        found = self.coefficients
        pull = 1 - found.ar.sum()
        if pull <= 0:  # Noise with a unit root has no level to return to.
            return np.nan, np.nan
        by_ar = np.full(len(found.ar), found.intercept / pull**2)
        gradient = Coefficients(0 * found.transfer, by_ar, 0 * found.ma, 1 / pull).vector
        error = np.sqrt(abs(gradient @ self.covariance @ gradient))
        return float(self.pair.output_mean + found.intercept / pull), float(error)

    def _weight_derivatives(self, length: int) -> Floats:
        return self.shape.derivatives(self.coefficients.transfer, impulse(length))

    def _transfer_errors(self, derivatives: Floats) -> Floats:
        block = self.covariance[: len(derivatives), : len(derivatives)]
        return np.sqrt(np.abs(np.sum(derivatives * (block @ derivatives), axis=0)))


def fit_transfer(pair: Pair, shape: Shape, start: Coefficients) -> TransferFit:
    """Minimise the sum of squared shocks from `start`, which also sets the noise's orders."""
    started = time.perf_counter()
    first = pair.residuals(shape, start)
    unit = float(np.std(pair.output)) or 1.0
    # SciPy's tolerances are partly absolute, so the search is free of both series' units.
    units = np.append(np.ones(len(start.vector) - 1), unit)
    units[: shape.terms] = unit / np.std(pair.input)

    def residuals_at(vector: Floats) -> Floats:
        trial = start.at(vector * units)
        stable = shape.tail.admits(trial.transfer[shape.terms :])
        invertible = decays(-trial.ma, _LARGEST_MA_ROOT)
        # A point that bounds cannot rule out is made worse than the start, and so is rejected.
        return (pair.residuals(shape, trial) if stable and invertible else 2 * first) / unit

    def jacobian_at(vector: Floats) -> Floats:
        return pair.jacobian(shape, start.at(vector * units)).T * units / unit

    # Unlike the default method, dogbox lands exactly on a bound.
    found = optimize.least_squares(
        residuals_at,
        start.vector / units,
        jacobian_at,
        _bounds(shape, start).T,
        "dogbox",
        ftol=_LEAST_GAIN / len(first),
        x_scale="jac",
    )
    seconds = time.perf_counter() - started
    best = start.at(found.x * units)
    return TransferFit(pair, shape, best, found.fun * unit, found.success, seconds)


def _bounds(shape: Shape, coefficients: Coefficients) -> Floats:
    return np.array(shape.bounds + [(-np.inf, np.inf)] * (sum(coefficients.orders) + 1))
