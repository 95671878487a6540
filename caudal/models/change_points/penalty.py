"""Two ways to let the data set the price of a change, and so the number of changes."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d

from caudal.arrays import Floats
from caudal.models.change_points.search import VARIANCE_FLOOR, contrast, segment

_LOCAL_DAYS = 91  # Long enough to estimate a variance, and shorter than most regimes.
_DEPENDENCE_DAYS = 8  # The length of db4's filter.
# A first detail has half as many degrees of freedom as values.
_LEAST_INFLATION = 2.0
_MOST_STABLE_CHANGES = 5  # The heuristic needs a limit; the paper finds two.


def calibrated_penalty(signal: Floats, strength: float) -> float:
    """`strength` * log(length), raised as far as dependence and tails inflate chance gains.

    The inflation is the long-run variance of the standardised squares, over the 2 of independent
    normal values. Standardising locally keeps real changes from passing for heavy tails.
    """
    local = uniform_filter1d(signal**2, _LOCAL_DAYS)
    excess = (signal**2 - local) / (local + VARIANCE_FLOOR * signal.var())
    # The mean square of moving sums is Bartlett's estimator.
    moving = np.convolve(excess - excess.mean(), np.ones(_DEPENDENCE_DAYS))
    inflation = float(moving @ moving) / (2 * _DEPENDENCE_DAYS * len(signal))
    return strength * float(np.log(len(signal))) * max(inflation, _LEAST_INFLATION)


def most_stable_penalty(signal: Floats, shortest: int) -> float:
    """The middle of the widest range of penalties that give the same one to five changes.

    This is Lavielle's heuristic. It takes for granted that the variance changed.
    """
    contrasts = _optimal_contrasts(signal, shortest)
    counts = sorted(contrasts)
    ties = [(contrasts[few] - contrasts[many]) / (many - few) for few, many in pairwise(counts)]
    ranges = [
        (upper - lower, (upper + lower) / 2)
        for count, (upper, lower) in zip(counts[1:], pairwise([*ties, 0.0]), strict=True)
        if count <= _MOST_STABLE_CHANGES
    ]
    return max(ranges)[1] if ranges else max(ties, default=0.0) + 1


def _optimal_contrasts(signal: Floats, shortest: int) -> dict[int, float]:
    """The least contrast for each small number of changes that some penalty selects.

    Any number between two known ones shows itself at the penalty where those two tie.
    """
    extremes = (np.array([len(signal)]), segment(signal, 0.0, shortest))
    found = {len(ends) - 1: contrast(signal, ends) for ends in extremes}
    pending = [(0, max(found))]
    while pending:
        few, many = pending.pop()
        if many - few < 2 or few > _MOST_STABLE_CHANGES:
            continue
        ends = segment(signal, (found[few] - found[many]) / (many - few), shortest)
        if few < (count := len(ends) - 1) < many:
            found[count] = contrast(signal, ends)
            pending += [(few, count), (count, many)]
    return found
