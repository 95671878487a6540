"""Losses of a forecast distribution, and of a forecast variance. Each is one value per forecast."""

import numpy as np
from scipy.special import ndtri

from caudal.arrays import Floats

_CRPS_LEVELS = (np.arange(100) + 0.5) / 100


def pinball(actual: Floats, quantiles: Floats, levels: Floats) -> Floats:
    """The pinball loss (q - [y < x]) (y - x) of quantile x at level q, as a mean over levels.

    `quantiles` has a row per forecast and a column per level.
    """
    errors = actual[:, None] - quantiles
    return np.mean(errors * (levels - (errors < 0)), axis=1)


def crps(actual: Floats, quantiles: Floats, levels: Floats) -> Floats:
    """The continuous ranked probability score: twice the integral of the pinball loss.

    The given quantiles are joined by straight lines on a normal scale.
    """
    wanted, known = ndtri(_CRPS_LEVELS), ndtri(levels)
    weights = np.array([np.interp(wanted, known, unit) for unit in np.eye(len(levels))])
    return 2 * pinball(actual, quantiles @ weights, _CRPS_LEVELS)


def qlike(squared_change: Floats, variance: Floats) -> Floats:
    """Patton's (2011) loss, in the form that allows a change of zero. Only differences matter."""
    return np.log(variance) + squared_change / variance
