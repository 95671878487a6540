"""Quantiles round the corrected pre-dispatch, from its own past errors."""

import numpy as np
from scipy.special import stdtrit

from caudal.arrays import Floats
from caudal.estimation.transform import Transform
from caudal.models.results import LEVELS

_FLAT_DAY_ROUGHNESS = 0.05
"""Even a flat pre-dispatch can be wrong, as much as one whose hours differ by about 5%."""
_HALF_LIFE_DAYS = 10
"""Errors grow and fade with scarcity within weeks."""
_PRIOR_SIZE, _PRIOR_SIZE_DAYS = 0.5, 2
"""The mean error per unit of roughness before any is seen, and the days that it counts for."""
_PRIOR_SHAPE, _PRIOR_SHAPE_DAYS = stdtrit(3, LEVELS), 20
"""A few weeks cannot show the tails, so they start as Student's t with 3 degrees of freedom."""


def roughness(medians: Floats, planned: Floats, scale: Transform) -> Floats:
    """By day, how far off its estimate may be: the spread of its hours, and what was cut from them.

    Where offers lie far apart, a small miss in demand costs more. A day held at the ceiling looks
    flat, but is the least certain of all.
    """
    hours = scale.forward(medians)
    cut = np.maximum(scale.forward(planned).mean(axis=1) - hours.mean(axis=1), 0)
    return hours.std(axis=1) + cut + _FLAT_DAY_ROUGHNESS


def error_quantiles(errors: Floats, delay: int) -> Floats:
    """QUANTILES of the next error, by filtered historical simulation, symmetric about zero.

    `errors` has one row per past day, oldest first, in units of that day's roughness. Each is
    divided by the scale that was known `delay` rows before, so all are out of sample.
    """
    days = len(errors)
    age = np.arange(days + 1)[:, None] - np.arange(1, days + 1)
    weights = np.where(age >= 0, 0.5 ** (np.abs(age) / _HALF_LIFE_DAYS), 0)
    total = weights @ np.abs(errors).mean(axis=1) + _PRIOR_SIZE * _PRIOR_SIZE_DAYS
    scales = total / (weights.sum(axis=1) + _PRIOR_SIZE_DAYS)  # After 0, 1, 2... rows.
    shape = _PRIOR_SHAPE
    if days:
        standard = errors / scales[np.maximum(np.arange(days) + 1 - delay, 0), None]
        seen = np.quantile(np.r_[standard, -standard], LEVELS)
        shape = shape + (seen - shape) * days / (days + _PRIOR_SHAPE_DAYS)
    return scales[-1] * shape
