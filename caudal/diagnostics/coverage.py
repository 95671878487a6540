"""Is a value at risk breached as often as it should be, and not in clusters?"""

import numpy as np
from scipy import stats
from scipy.special import xlogy

from caudal.arrays import Flags, Floats, Integers


def kupiec(breached: Flags, rate: float) -> tuple[float, float]:
    """Kupiec's (1995) likelihood ratio for the breach rate, and its p-value."""
    counts = np.array([np.sum(~breached), np.sum(breached)], dtype=np.int64)
    statistic = _likelihood_ratio(counts, counts.sum() * np.array([1 - rate, rate]))
    return statistic, float(stats.chi2.sf(statistic, 1))


def christoffersen(breached: Flags, rate: float) -> tuple[float, float]:
    """Christoffersen's (1998) conditional coverage: the rate and independence, tested jointly."""
    transitions = np.bincount(2 * breached[:-1] + breached[1:], minlength=4).reshape(2, 2)
    independent = np.outer(transitions.sum(axis=1), transitions.sum(axis=0)) / (len(breached) - 1)
    statistic = kupiec(breached, rate)[0] + _likelihood_ratio(transitions, independent)
    return statistic, float(stats.chi2.sf(statistic, 2))


def _likelihood_ratio(counts: Integers, expected: Floats) -> float:
    return max(0.0, float(2 * np.sum(xlogy(counts, counts) - xlogy(counts, expected))))
