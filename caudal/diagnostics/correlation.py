"""Autocorrelations, long-run variances, and tests for dependence left in residuals.

statsmodels is imported on first use, so that a backtest does not wait for it.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from caudal.arrays import Floats
from caudal.diagnostics.verdict import Verdict, standardize
from caudal.errors import UnsuitableDataError


def autocovariances(centred: Floats, lags: int) -> Floats:
    """Autocovariances about zero at lags 0 to `lags`, each divided by the full length."""
    size = fft.next_fast_len(len(centred) + lags, real=True)
    power = np.abs(fft.rfft(centred, size)) ** 2
    return fft.irfft(power, size)[: lags + 1] / len(centred)


def long_run_variance(centred: Floats, lags: int) -> float:
    """Newey and West's estimate of the long-run variance, with Bartlett weights."""
    covariances = autocovariances(centred, lags)
    weights = 1 - np.arange(1, lags + 1) / (lags + 1)
    return float(covariances[0] + 2 * weights @ covariances[1:])


def acf(values: ArrayLike, lags: int) -> Floats:
    """Autocorrelations at lags 1 to `lags`."""
    return autocovariances(standardize(values, lags + 2), lags)[1:]


def pacf(values: ArrayLike, lags: int) -> Floats:
    """Partial autocorrelations at lags 1 to `lags`, by Durbin and Levinson's recursion."""
    from statsmodels.tsa.stattools import levinson_durbin

    return levinson_durbin(np.append(1, acf(values, lags)), lags, isacov=True)[2][1:]


def ljung_box(values: ArrayLike, lags: int, fitted_terms: int = 0) -> Verdict:
    """Ljung and Box's test. Null: no autocorrelation up to `lags`.

    Each fitted ARMA term costs a degree of freedom.
    """
    from statsmodels.tsa.stattools import q_stat

    if lags <= fitted_terms:
        raise UnsuitableDataError(f"Ljung-Box needs more than {fitted_terms} lags")
    statistic = q_stat(acf(values, lags), np.size(values))[0][-1]
    p_value = special.chdtrc(lags - fitted_terms, statistic)
    return Verdict.passing_unless_rejected(statistic, p_value)


def arch_lm(residuals: ArrayLike, lags: int) -> Verdict:
    """Engle's test. Null: squared residuals do not depend on their last `lags` values."""
    from statsmodels.stats.diagnostic import acorr_lm

    squares = standardize(np.square(residuals), 2 * lags + 3)
    if np.ptp(squares[lags:]) == 0:
        raise UnsuitableDataError("The squared residuals are constant after the first lags")
    test = acorr_lm(squares, lags, result_object=True)
    return Verdict.passing_unless_rejected(test.lm, test.lmpval)
