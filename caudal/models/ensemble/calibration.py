"""Adaptive conformal inference (Gibbs and Candès, 2021), read off the ensemble's track record.

Each miss widens an interval and each hit narrows it, by steps that cancel at the nominal coverage.
The state is thus a sum over past outcomes, and needs no storage beyond the forecasts themselves.
Steps are taken in normal scores, not in probability, so that no interval becomes infinite.
"""

import numpy as np
from scipy.special import ndtri

from caudal.arrays import Floats
from caudal.models.results import LEVELS, MEDIAN

MISS_RATES = 2 * LEVELS[MEDIAN - 1 :: -1]
"""Of the central intervals, from the narrowest outwards."""

_SCORES = ndtri(LEVELS)
_NARROWEST = 0.25
"""Of the nominal score, so that a long run of hits cannot close an interval."""


def misses(quantiles: Floats, actual: Floats) -> Floats:
    """By row and central interval: 1 where the outcome fell outside."""
    low, high = quantiles[:, MEDIAN - 1 :: -1], quantiles[:, MEDIAN + 1 :]
    return ((actual[:, None] < low) | (actual[:, None] > high)).astype(float)


def working_scores(excess: Floats, rate: float) -> Floats:
    """The normal score at which to read each level, given each interval's excess of misses.

    z = nominal score + rate * excess / sqrt(a * (1 - a)), for an interval with miss rate a
    """
    steps = rate / np.sqrt(MISS_RATES * (1 - MISS_RATES))
    nominal = _SCORES[MEDIAN + 1 :]
    upper = np.sort(np.maximum(nominal + steps * excess, _NARROWEST * nominal))
    return np.r_[-upper[::-1], 0, upper]


def read_at(quantiles: Floats, scores: Floats) -> Floats:
    """Each row's quantile function at its own scores: straight between levels, and beyond them."""
    left = np.clip(_SCORES.searchsorted(scores, "right") - 1, 0, len(_SCORES) - 2)
    low, high = (np.take_along_axis(quantiles, side, axis=1) for side in (left, left + 1))
    read = low + (high - low) * (scores - _SCORES[left]) / np.diff(_SCORES)[left]
    return np.maximum.accumulate(read, axis=1)
