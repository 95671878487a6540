"""Long-memory filters: (1-B)^d, (1-B^s)^d and Gegenbauer factors, cut at the sample's start."""

import math

import numpy as np

from caudal.arrays import Floats, Integers
from caudal.estimation.compilers import compiled
from caudal.estimation.specification import Mean

_MARGIN = 1e-3


class LongMemory:
    """The product of a mean's long-memory factors."""

    def __init__(self, mean: Mean) -> None:
        seasons = {"d": 1} if mean.fractional else {}
        if mean.fractional_season:
            seasons["d_seasonal"] = mean.fractional_season
        self.names = [*seasons, *(f"d_{period:g}" for period in mean.gegenbauer)]
        self.seasons = np.array(list(seasons.values()), dtype=np.int64)
        self.frequencies = np.array([2 * math.pi / period for period in mean.gegenbauer])
        # At period 2 a Gegenbauer factor's two roots coincide, which halves its stationary range.
        reach = [0.5] * len(seasons) + [0.25 if p == 2 else 0.5 for p in mean.gegenbauer]
        self.limits = [limit - _MARGIN for limit in reach]

    def weights(self, exponents: Floats, length: int) -> Floats:
        return _weights(np.array(exponents, dtype=float), self.seasons, self.frequencies, length)

    def logarithms(self, length: int) -> Floats:
        """Each factor's log as a power series: the filter that differentiates by its exponent."""
        lags = np.arange(1, length)
        rows = np.zeros((len(self.names), length))
        for row, season in zip(rows, self.seasons, strict=False):
            row[season::season] = -season / lags[season - 1 :: season]
        for row, frequency in zip(rows[len(self.seasons) :], self.frequencies, strict=True):
            row[1:] = -2 * np.cos(frequency * lags) / lags
        return rows


@compiled
def _weights(exponents: Floats, seasons: Integers, frequencies: Floats, length: int) -> Floats:
    """All factors at once in linear time.

    From w' = w (log w)', k w[k] is a sum over earlier weights times a periodic sequence for each
    factor. A running total per season and a rotating one per frequency carry those sums.
    """
    weights = np.zeros(length)
    weights[0] = 1.0
    totals = np.zeros((len(seasons), length))
    state = np.zeros((len(frequencies), 4))
    for f in range(len(frequencies)):
        state[f, 2], state[f, 3] = math.cos(frequencies[f]), math.sin(frequencies[f])
    for k in range(1, length):
        total = 0.0
        for s in range(len(seasons)):
            if k >= seasons[s]:
                totals[s, k] = totals[s, k - seasons[s]] + weights[k - seasons[s]]
                total += exponents[s] * seasons[s] * totals[s, k]
        for f in range(len(frequencies)):
            real, imaginary = state[f, 0] + weights[k - 1], state[f, 1]
            state[f, 0] = real * state[f, 2] - imaginary * state[f, 3]
            state[f, 1] = real * state[f, 3] + imaginary * state[f, 2]
            total += 2 * exponents[len(seasons) + f] * state[f, 0]
        weights[k] = total * (-1.0 / k)
    return weights
