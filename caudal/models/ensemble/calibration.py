"""Adaptive conformal inference (Gibbs and Candès), read off the ensemble's own track record.

Their recursion adds `rate * (level - hit)` to a quantile's working level at each step. Its state
is therefore a sum over past hits, and needs no storage beyond the forecasts themselves.
"""

import numpy as np
from scipy.special import ndtri

from caudal.models.ensemble.panel import LEVELS, Array

_SCORES = ndtri(LEVELS)
P = dict(sym=1.0, pw=1.0)


def working_scores(quantiles: Array, actual: Array, evidence: Array, rate: float) -> Array:
    """The normal scores at which to read each quantile, after these issued quantiles' misses."""
    hits = (np.sign(quantiles - actual[:, None]) + 1) / 2
    shortfall = evidence @ (LEVELS - hits)
    shortfall = shortfall - P["sym"] * (shortfall + shortfall[::-1]) / 2
    density = np.exp(-(_SCORES**2) / 2) ** P["pw"] / np.sqrt(2 * np.pi)
    shift = np.where(_SCORES == 0, 0, rate * shortfall / density)
    return np.sort(
        np.sign(_SCORES) * np.maximum(np.sign(_SCORES) * (_SCORES + shift), 0.2 * np.abs(_SCORES))
    )


def read_at(quantiles: Array, scores: Array) -> Array:
    """Each row's quantile function at its own scores: straight between levels, and beyond them."""
    left = np.clip(_SCORES.searchsorted(scores, "right") - 1, 0, len(_SCORES) - 2)
    low, high = (np.take_along_axis(quantiles, side, axis=1) for side in (left, left + 1))
    read = low + (high - low) * (scores - _SCORES[left]) / np.diff(_SCORES)[left]
    return np.maximum.accumulate(read, axis=1)
