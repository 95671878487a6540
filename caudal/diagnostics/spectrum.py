"""The periodogram and the cycles that stand out in it."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage

from caudal.arrays import Floats
from caudal.diagnostics.verdict import standardize

# A cycle that falls between Fourier frequencies leaks into its neighbours. They are not peaks.
_NEIGHBOURS = 5
_NEIGHBOUR_SHARE = 0.1


def periodogram(values: ArrayLike) -> tuple[Floats, Floats]:
    """Positive Fourier frequencies, in cycles per step, and power. White noise has mean power 1."""
    scaled = standardize(values, 4)
    return fft.rfftfreq(len(scaled))[1:], np.abs(fft.rfft(scaled)[1:]) ** 2 / len(scaled)


def peak_periods(values: ArrayLike, count: int, longest: float | None = None) -> list[float]:
    """Periods, in steps, of the `count` highest peaks, highest first. There may be fewer.

    A peak is the highest ordinate within 10% of its frequency, and within five ordinates.
    """
    frequencies, power = periodogram(values)
    is_local = power == ndimage.maximum_filter1d(power, 2 * _NEIGHBOURS + 1)
    if longest is not None:
        is_local &= frequencies * longest >= 1
    periods: list[float] = []
    for place in sorted(np.flatnonzero(is_local), key=lambda place: -power[place]):
        if len(periods) == count:
            break
        reach = int(_NEIGHBOUR_SHARE * (place + 1))
        if power[place] == power[place - reach : place + reach + 1].max():
            periods.append(float(1 / frequencies[place]))
    return periods
