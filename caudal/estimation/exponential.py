"""The exponential of a large array. NumPy takes doubles one at a time unless it has AVX-512."""

import math

import numpy as np

from caudal.arrays import Floats
from caudal.estimation.compilers import compiled

_FEWEST_VALUES = 10_000
_LARGEST = 708.0
"""Within this, the result is a normal number and its power of two fits the exponent's bits."""
_ROUNDER = 1.5 * 2**52
_LOG2_E = 1 / math.log(2)
# log(2) in two parts. The first is short, so that a whole number times it is exact.
_LOG_TWO_HEAD, _LOG_TWO_TAIL = 0.693359375, -2.1219444005469058e-4
_TAYLOR = tuple(1 / math.factorial(power) for power in range(13, -1, -1))


def exponential(values: Floats) -> Floats:
    """`np.exp` to rounding. NumPy itself takes small arrays, and any with an extreme or a NaN."""
    if values.size >= _FEWEST_VALUES:
        result = np.empty(values.shape)
        if _exponentiate(values.ravel(), result.ravel()):
            return result
    return np.exp(values)


@compiled
def _exponentiate(values: Floats, result: Floats) -> bool:
    """exp(x) = 2^k exp(x - k log 2). False if a value is out of range."""
    within = 0
    for t in range(len(values)):
        x = values[t]
        within += abs(x) <= _LARGEST
        # Adding _ROUNDER rounds to a whole number, and leaves it in the lowest bits.
        shifted = x * _LOG2_E + _ROUNDER
        k = shifted - _ROUNDER
        rest = x - k * _LOG_TWO_HEAD - k * _LOG_TWO_TAIL
        series = 0.0
        for coefficient in _TAYLOR:
            series = series * rest + coefficient
        power = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52)
        result[t] = series * power.view(np.float64)
    return within == len(values)
