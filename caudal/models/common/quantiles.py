"""The mean that the stored quantiles imply."""

import numpy as np
from scipy.special import ndtri

from caudal.arrays import Floats
from caudal.models.results import LEVELS

_SCORES = ndtri((np.arange(1000) + 0.5) / 1000)
_MEAN_WEIGHTS = np.array([np.interp(_SCORES, ndtri(LEVELS), u).mean() for u in np.eye(len(LEVELS))])


def quantile_mean(quantiles: Floats) -> Floats:
    """The mean when quantiles are joined by straight lines in normal scores, and flat outside."""
    return _MEAN_WEIGHTS @ quantiles
