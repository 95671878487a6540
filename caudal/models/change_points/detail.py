"""The signal that is searched: a series' first wavelet detail, with its spikes tamed."""

import numpy as np
from scipy.ndimage import percentile_filter

from caudal.arrays import Floats
from caudal.models.common.multiresolution import components

_LOCAL_DAYS = 61  # A regime of the shortest default length fills half of it.
_LOCAL_PERCENTILE = 75  # Unmoved by a few spikes, and above zero where half the days are flat.
_PERCENTILE_TO_SD = 1.1503  # That percentile of a standard normal variable's size.


def first_detail(values: Floats, wavelet: str, *, shift_invariant: bool) -> Floats:
    """The series' first wavelet detail, D1.

    The transform pairs days off from the first. `shift_invariant` averages both pairings.
    """
    detail = components(values, wavelet, 1)["D1"]
    if not shift_invariant:
        return detail
    shifted = components(np.concatenate([values[:1], values]), wavelet, 1)["D1"]
    return (detail + shifted[1:]) / 2


def without_largest(detail: Floats, share: float) -> Floats:
    """The largest `share` of values, by size, replaced with the mean."""
    sizes = np.abs(detail)
    return np.where(sizes > np.quantile(sizes, 1 - share), detail.mean(), detail)


def clipped_locally(detail: Floats, deviations: float) -> Floats:
    """Values held within `deviations` local standard deviations.

    A lone spike is cut down, while a lasting rise lifts its own limit.
    """
    local = percentile_filter(np.abs(detail), _LOCAL_PERCENTILE, _LOCAL_DAYS) / _PERCENTILE_TO_SD
    return np.clip(detail, -deviations * local, deviations * local)
