"""Autocorrelations, long-run variances, and tests for dependence left in residuals."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from caudal.arrays import Floats
from caudal.diagnostics.verdict import Verdict, standardize
from caudal.errors import UnsuitableDataError


def autocovariances(centred: Floats, lags: int) -> Floats:
    """At lags 0 to `lags`, about zero, each divided by the full length."""
    size = fft.next_fast_len(len(centred) + lags, real=True)
    power = np.abs(fft.rfft(centred, size)) ** 2
    return fft.irfft(power, size)[: lags + 1] / len(centred)


def long_run_variance(centred: Floats, lags: int) -> float:
    """Newey and West's estimate, with Bartlett weights."""
    covariances = autocovariances(centred, lags)
    weights = 1 - np.arange(1, lags + 1) / (lags + 1)
    return float(covariances[0] + 2 * weights @ covariances[1:])


def acf(values: ArrayLike, lags: int) -> Floats:
    """Autocorrelations at lags 1 to `lags`."""
    return autocovariances(standardize(values, lags + 2), lags)[1:]


def pacf(values: ArrayLike, lags: int) -> Floats:
    """Partial autocorrelations at lags 1 to `lags`, by Durbin and Levinson's recursion."""
    correlations = acf(values, lags)
    partial, weights, variance = np.empty(lags), np.empty(0), 1.0
    for lag in range(lags):
        partial[lag] = last = (correlations[lag] - weights @ correlations[:lag][::-1]) / variance
        weights = np.append(weights - last * weights[::-1], last)
        variance *= 1 - last**2
    return partial


def ljung_box(values: ArrayLike, lags: int, fitted_terms: int = 0) -> Verdict:
    """Null: no autocorrelation up to `lags`. Each fitted ARMA term costs a degree of freedom."""
    if lags <= fitted_terms:
        raise UnsuitableDataError(f"Ljung-Box needs more than {fitted_terms} lags")
    length = np.size(values)
    terms = acf(values, lags) ** 2 / (length - np.arange(1, lags + 1))
    statistic = length * (length + 2) * terms.sum()
    p_value = special.chdtrc(lags - fitted_terms, statistic)
    return Verdict.passing_unless_rejected(statistic, p_value)


def arch_lm(residuals: ArrayLike, lags: int) -> Verdict:
    """Engle's test. Null: squared residuals do not depend on their last `lags` values."""
    squares = standardize(np.square(residuals), 2 * lags + 3)
    windows = np.lib.stride_tricks.sliding_window_view(squares, lags + 1)
    centred = windows - windows.mean(axis=0)
    products = centred.T @ centred
    if products[-1, -1] < 1e-12:
        raise UnsuitableDataError("The squared residuals are constant after the first lags")
    slopes = np.linalg.lstsq(products[:-1, :-1], products[:-1, -1])[0]
    statistic = len(windows) * (slopes @ products[:-1, -1]) / products[-1, -1]
    return Verdict.passing_unless_rejected(statistic, special.chdtrc(lags, statistic))
