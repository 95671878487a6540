"""The shape of a sample's distribution."""

import numpy as np
from numpy.typing import ArrayLike

from caudal.diagnostics.verdict import Verdict, standardize


def skewness(values: ArrayLike) -> float:
    scaled = standardize(values, 3)
    return float(np.mean(scaled**2 * scaled))


def excess_kurtosis(values: ArrayLike) -> float:
    """Zero for a normal distribution."""
    return float(np.mean((standardize(values, 4) ** 2) ** 2) - 3)


def jarque_bera(values: ArrayLike) -> Verdict:
    """Null: the skewness and kurtosis of a normal distribution."""
    statistic = np.size(values) * (skewness(values) ** 2 + excess_kurtosis(values) ** 2 / 4) / 6
    return Verdict.passing_unless_rejected(statistic, np.exp(-statistic / 2))
