"""Tests for long memory, and estimates of its order `d` from the lowest frequencies."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from caudal.arrays import Floats
from caudal.diagnostics.correlation import autocovariances, long_run_variance
from caudal.diagnostics.spectrum import periodogram
from caudal.diagnostics.verdict import Verdict, standardize
from caudal.errors import UnsuitableDataError

_FEWEST = 30
_PARZEN_ENERGY = 151 / 280  # The integral of the squared Parzen window.


def lo_rescaled_range(values: ArrayLike, lags: int) -> Verdict:
    """Lo's (1991) modified R/S: the range of partial sums over sqrt(n * long-run variance).

    Null: short memory. Two-sided, as Lo's interval (0.809, 1.862) is.
    """
    scaled = standardize(values, max(_FEWEST, lags + 2))
    statistic = np.ptp(np.cumsum(scaled)) / np.sqrt(len(scaled) * long_run_variance(scaled, lags))
    # The range of a Brownian bridge. Below 0.3 the tail is 1 to twenty digits.
    squares = (np.arange(1, 31) * max(statistic, 0.3)) ** 2
    above = np.clip(2 * np.sum((4 * squares - 1) * np.exp(-2 * squares)), 0, 1)
    return Verdict.passing_unless_rejected(statistic, 2 * min(above, 1 - above))


def rescaled_variance(values: ArrayLike, lags: int) -> Verdict:
    """Giraitis, Kokoszka, Leipus and Teyssière's V/S. Null: short memory.

    It is the variance of the partial sums over n times the long-run variance.
    """
    scaled = standardize(values, max(_FEWEST, lags + 2))
    statistic = np.var(np.cumsum(scaled)) / (len(scaled) * long_run_variance(scaled, lags))
    p_value = special.kolmogorov(np.pi * np.sqrt(statistic))
    return Verdict.passing_unless_rejected(statistic, p_value)


def gph(values: ArrayLike, bandwidth: float = 0.5) -> Verdict:
    """Geweke and Porter-Hudak's `d`: the slope of log power on -2 log(2 sin(frequency / 2)).

    It uses the lowest n^`bandwidth` frequencies. Null: d = 0.
    """
    scaled = standardize(values, _FEWEST)
    power = periodogram(scaled)[1][: int(len(scaled) ** bandwidth)]
    return _log_regression(power, len(scaled), np.pi**2 / 6)


def sperio(values: ArrayLike, bandwidth: float = 0.5, beta: float = 0.9) -> Verdict:
    """Reisen's `d`: as `gph`, after smoothing with a Parzen window of n^`beta` lags."""
    scaled = standardize(values, _FEWEST)
    length = len(scaled)
    lags = min(int(length**beta), length - 1)
    share = np.arange(lags + 1) / lags
    window = np.where(share <= 0.5, 1 - 6 * share**2 * (1 - share), 2 * (1 - share) ** 3)
    weighted = window * autocovariances(scaled, lags)
    power = 2 * fft.rfft(weighted, length).real[1 : int(length**bandwidth) + 1] - weighted[0]
    return _log_regression(power, length, _PARZEN_ENERGY * lags / length)


def _log_regression(power: Floats, length: int, error_variance: float) -> Verdict:
    if power.min() < 1e-20:
        raise UnsuitableDataError("The series has no power at its lowest frequencies")
    regressor = -2 * np.log(2 * np.sin(np.pi * np.arange(1, len(power) + 1) / length))
    regressor -= regressor.mean()
    order = regressor @ np.log(power) / (regressor @ regressor)
    std_error = np.sqrt(error_variance / (regressor @ regressor))
    return Verdict.passing_unless_rejected(order, 2 * special.ndtr(-abs(order) / std_error))
