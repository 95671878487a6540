"""The distribution round a median, from errors on days that the regression was not shown."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from caudal.arrays import Flags, Floats
from caudal.models.hydro.learners.regression import ridge_penalty
from caudal.models.results import LEVELS, MEDIAN

_SCORING_STEPS = 5
"""Fisher scoring on a log link settles in a few steps."""
_WIDEST = 1.5
"""The features may scale a side by at most the exponential of this, either way."""
_LARGEST_COUNTED = 6.0
"""An error counts for at most this many mean errors, so that one spike does not set the scale."""


@dataclass(frozen=True)
class Spread:
    """Quantiles of the error, with a log-linear scale on each side so that the skew can move.

        quantile(p) - median = offsets(p) * exp(x . slopes[side of p])

    slopes   one row per side, below then above; one column per feature
    offsets  one row per quantile, one column per target: the distance at a scale of 1
    """

    slopes: Floats
    offsets: Floats

    @classmethod
    def fit(cls, features: Floats, errors: Floats, weights: Floats, penalty: float) -> Self:
        """Learn from out-of-sample errors, by row and target. Rows with a NaN are left out."""
        known = np.isfinite(errors).all(axis=1)
        x, errors, weights = features[known], errors[known], weights[known] / weights[known].sum()
        errors = errors - _weighted_quantiles(errors, weights, np.array([0.5]))
        sizes = np.abs(errors) / np.maximum(weights @ np.abs(errors), 1e-12)
        sizes = np.minimum(sizes, _LARGEST_COUNTED)
        slopes = np.array(
            [_log_scale(x, sizes, side, weights, penalty) for side in (errors < 0, errors > 0)]
        )
        below, above = _scales(x, slopes).T[:, :, None]
        standard = errors / np.where(errors < 0, below, above)
        return cls(slopes, _weighted_quantiles(standard, weights, LEVELS))

    def __call__(self, features: Floats) -> Floats:
        """Distances from the median, by row, quantile and target."""
        scales = _scales(features, self.slopes)[:, (LEVELS > 0.5).astype(int)]
        return scales[:, :, None] * (self.offsets - self.offsets[MEDIAN])


def _scales(features: Floats, slopes: Floats) -> Floats:
    return np.exp(np.clip(features @ slopes.T, -_WIDEST, _WIDEST))


def _log_scale(x: Floats, sizes: Floats, side: Flags, weights: Floats, penalty: float) -> Floats:
    """A ridge-penalised gamma regression of the errors on one side, by Fisher scoring."""
    share, total = weights * side.mean(axis=1), weights * (side * sizes).mean(axis=1)
    ridge = ridge_penalty(x.shape[1], penalty)
    rooted = x * np.sqrt(share)[:, None]
    step = np.linalg.inv(rooted.T @ rooted + ridge)
    slopes = np.zeros(x.shape[1])
    for _ in range(_SCORING_STEPS):
        scale = _scales(x, slopes)
        slopes += step @ (x.T @ (total / scale - share) - ridge @ slopes)
    return slopes


def _weighted_quantiles(values: Floats, weights: Floats, levels: Floats) -> Floats:
    return np.quantile(values, levels, axis=0, weights=weights, method="inverted_cdf")
