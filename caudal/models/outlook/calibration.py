"""Turn the regression's errors out of sample into distributions, and their correlation.

    error[day, period] = turbulence[day] * scale[period] * z

Turbulence is the recent size of the price's four-week moves. It has doubled since the 2000s, so
unscaled errors give intervals that are too narrow. All months share one empirical law for z.
"""

import numpy as np
import pandas as pd
from scipy import special

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError

_LOWER_HALF = np.array([0, 0.0025, 0.005, 0.01, 0.025, *np.arange(1, 10) / 20])
PROBABILITIES = np.concatenate([_LOWER_HALF, [0.5], 1 - _LOWER_HALF[::-1]]).round(4)
"""Where each distribution is tabulated. The ends stand for the 0.1% and 99.9% quantiles."""
_TABULATED = PROBABILITIES.clip(0.001, 0.999)
_MEDIAN = len(_LOWER_HALF)

_MOVE_DAYS = 28
# Chosen on origins from 2006 to 2015.
_TURBULENCE_HALF_LIFE_DAYS = 365
# Weekly errors overlap, so half a year of them is barely one observation.
_FEWEST_ERRORS = 26
# Keeps the correlation matrix positive definite, and is too small to show in it.
_LEAST_EIGENVALUE = 1e-4


def turbulence(level: pd.Series) -> pd.Series:
    """By day, the exponentially weighted root mean square of the level's four-week changes."""
    squares = level.diff(_MOVE_DAYS) ** 2
    sizes = np.sqrt(squares.ewm(halflife=_TURBULENCE_HALF_LIFE_DAYS).mean())
    return sizes.where(sizes > 0)


def error_quantiles(errors: Floats) -> Floats:
    """By period and probability, with a median of zero.

    A later period's scale is never below an earlier one's, which it keeps if it has too few errors.
    """
    counts = np.isfinite(errors).sum(axis=0)
    scales = np.sqrt(np.nansum(errors**2, axis=0) / np.maximum(counts, 1))
    scales[counts < _FEWEST_ERRORS] = 0
    if not scales[0] > 0:
        raise UnsuitableDataError("the price has too few weeks of movement to calibrate on")
    shape = np.nanquantile(errors[:, scales > 0] / scales[scales > 0], _TABULATED)
    return np.outer(np.maximum.accumulate(scales), shape - shape[_MEDIAN])


def error_correlation(errors: Floats) -> Floats:
    """The correlation of the periods' normal scores.

    Where two periods have too few errors in common, the later is tied to the earlier through the
    period before it, as closely as the last neighbours that could be measured.
    """
    ranks = pd.DataFrame(errors).rank()
    scores = special.ndtri((ranks - 0.5) / ranks.count())
    matrix, link = scores.corr(min_periods=2 * _FEWEST_ERRORS).to_numpy(copy=True), 0.0
    np.fill_diagonal(matrix, 1)
    for later in range(1, len(matrix)):
        link = np.nan_to_num(matrix[later - 1, later], nan=link)
        found = matrix[:later, later]
        matrix[later, :later] = np.where(np.isnan(found), link * matrix[:later, later - 1], found)
        matrix[:later, later] = matrix[later, :later]
    eigenvalues, vectors = np.linalg.eigh(matrix)
    matrix = vectors * eigenvalues.clip(_LEAST_EIGENVALUE) @ vectors.T
    return matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))


def tabulate(probabilities: Floats, quantiles: Floats) -> Floats:
    """A few quantiles per row, extended to PROBABILITIES along straight lines in normal scores."""
    known, wanted = special.ndtri(probabilities), special.ndtri(_TABULATED)
    left = (known.searchsorted(wanted) - 1).clip(0, len(known) - 2)
    share = (wanted - known[left]) / (known[left + 1] - known[left])
    return quantiles[:, left] + share * (quantiles[:, left + 1] - quantiles[:, left])


def expected(quantiles: Floats) -> Floats:
    """The mean of each tabulated distribution."""
    return np.trapezoid(quantiles, PROBABILITIES)


def widened(quantiles: Floats, factor: float) -> Floats:
    """Wider distributions with the same means and medians.

    The lower half is stretched by `factor` in logs, and the upper half by as much as restores the
    mean.
    """
    medians = quantiles[:, _MEDIAN, None]
    below, above = np.minimum(quantiles / medians, 1), np.maximum(quantiles / medians - 1, 0)
    lost, room = expected(below - below**factor), expected(above)
    stretch = 1 + np.divide(lost, room, out=np.zeros_like(lost), where=room > 0)
    return medians * (below**factor + stretch[:, None] * above)
