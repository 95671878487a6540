"""Lavielle's penalised contrast for changes of variance, minimised exactly."""

import numpy as np
from numba import njit

from caudal.arrays import Floats, Integers

# As a share of the whole signal's variance. Without it a flat stretch has an infinite likelihood.
VARIANCE_FLOOR = 1e-6


def segment(signal: Floats, penalty: float, shortest: int) -> Integers:
    """The ends that minimise sum(length * log(variance)) + penalty * changes."""
    standard = (signal - signal.mean()) / signal.std()
    sums, squares = (np.concatenate([[0.0], np.cumsum(standard**power)]) for power in (1, 2))
    previous = _best_previous_ends(sums, squares, float(penalty), shortest)
    ends = [len(signal)]
    while previous[ends[-1]]:
        ends.append(previous[ends[-1]])
    return np.array(ends[::-1], dtype=np.int64)


def contrast(signal: Floats, ends: Integers) -> float:
    """The sum that `segment` minimises, before the penalty."""
    parts = np.split(signal / signal.std(), ends[:-1])
    return float(sum(len(part) * np.log(part.var() + VARIANCE_FLOOR) for part in parts))


@njit(cache=True)
def _best_previous_ends(sums: Floats, squares: Floats, penalty: float, shortest: int) -> Integers:
    """Dynamic programming, pruned as by Killick, Fearnhead and Eckley."""
    length = len(sums) - 1
    best = np.zeros(length + 1)
    previous = np.zeros(length + 1, dtype=np.int64)
    starts = np.zeros(length + 1, dtype=np.int64)
    expiry = np.full(length + 1, length + 1)
    totals = np.empty(length + 1)
    count = 1
    for end in range(shortest, length + 1):
        if end >= 2 * shortest:
            starts[count] = end - shortest
            count += 1
        least = np.inf
        for slot in range(count):
            start = starts[slot]
            size = end - start
            mean = (sums[end] - sums[start]) / size
            variance = (squares[end] - squares[start]) / size - mean * mean
            totals[slot] = best[start] + size * np.log(variance + VARIANCE_FLOOR)
            if totals[slot] < least:
                least, previous[end] = totals[slot], start
        best[end] = least + penalty
        kept = 0
        for slot in range(count):
            start = starts[slot]
            # A start beaten by a change at `end` stays until that change is itself allowed.
            if totals[slot] > best[end]:
                expiry[start] = min(expiry[start], end + shortest)
            if expiry[start] > end + 1:
                starts[kept] = start
                kept += 1
        count = kept
    return previous
