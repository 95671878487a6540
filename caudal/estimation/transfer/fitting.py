"""One transfer function with ARMA noise, by conditional least squares.

output = mu + v(B) (input - its mean) + noise,    AR(B) noise = MA(B) e
"""

import time
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from caudal.arrays import Flags, Floats
from caudal.estimation.transfer.least_squares import equilibrated, minimise
from caudal.estimation.transfer.shapes import Shape, decays, impulse, shifted

_LARGEST_MA_ROOT = 0.999
_NEAR_LIMIT = 1e-3
_GAIN_LAGS = 1500


class Orders(NamedTuple):
    ar: int
    ma: int


class Coefficients(NamedTuple):
    """The intercept is that of the AR equation, which unlike `mu` survives a unit root."""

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
        return self.output - shape.respond(coefficients.transfer, self.input)

    def residuals(self, shape: Shape, coefficients: Coefficients) -> Floats:
        noise = self.noise(shape, coefficients)
        return coefficients.whiten(noise, self.skip, coefficients.intercept)

    def jacobian(self, shape: Shape, coefficients: Coefficients, residuals: Floats) -> Floats:
        noise = self.noise(shape, coefficients)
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
        """Kept above rounding error, so that exact fits tie and the smallest wins."""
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
        jacobian = self.pair.jacobian(self.shape, self.coefficients, self.residuals)
        jacobian[self._on_bound()] = 0
        curvature, scale = equilibrated(jacobian @ jacobian.T)
        inverse = np.linalg.pinv(curvature, 1e-13, hermitian=True) / np.outer(scale, scale)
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
    """`start` also sets the orders of the noise."""
    started = time.perf_counter()

    def residuals_at(vector: Floats) -> Floats | None:
        trial = start.at(vector)
        stable = shape.tail.admits(trial.transfer[shape.terms :])
        invertible = decays(-trial.ma, _LARGEST_MA_ROOT)
        return pair.residuals(shape, trial) if stable and invertible else None

    def jacobian_at(vector: Floats, residuals: Floats) -> Floats:
        return pair.jacobian(shape, start.at(vector), residuals)

    best, residuals, converged = minimise(
        residuals_at, jacobian_at, start.vector, _bounds(shape, start)
    )
    seconds = time.perf_counter() - started
    return TransferFit(pair, shape, start.at(best), residuals, converged, seconds)


def _bounds(shape: Shape, coefficients: Coefficients) -> Floats:
    return np.array(shape.bounds + [(-np.inf, np.inf)] * (sum(coefficients.orders) + 1))
