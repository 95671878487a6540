"""Galeano's grid search for the gamma lag, extended to every shape and delay.

With the noise's filter held still, the sum of squares is a quadratic in the impulse weights. One
Gram matrix then scores a grid point without another pass over the data.
"""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from caudal.arrays import Floats
from caudal.estimation.transfer.fitting import Coefficients, Pair
from caudal.estimation.transfer.prewhitening import lag_matrix
from caudal.estimation.transfer.shapes import Shape, Tail, impulse, shifted

_TAIL_LAGS = 48  # The grid's slowest decay, 0.9 to the lag, is then under 1%.


class GridPoint(NamedTuple):
    """Starting values for one lag shape, with their approximate BIC."""

    bic: float
    shape: Shape
    parameters: Floats


class LagGrid:
    """Scores starting values for any lag shape, under one fixed filter for the noise."""

    def __init__(self, pair: Pair, noise: Coefficients, max_lag: int) -> None:
        self._length = max_lag + _TAIL_LAGS
        padded = np.concatenate([np.zeros(self._length - 1), pair.input])
        filtered = noise.whiten(padded, len(noise.ar))
        rows = lag_matrix(np.pad(filtered, (len(noise.ar), 0)), self._length - 1)[pair.skip :]
        target = noise.whiten(pair.output, pair.skip)
        rows -= rows.mean(axis=0)
        target -= target.mean()
        self._count = len(target)
        self._gram = rows.T @ rows
        self._cross = target @ rows
        self._squares = float(target @ target)

    def best(self, shape: Shape) -> GridPoint:
        """The best point of the tail's grid, with the free weights solved exactly."""
        tails = _tail_weights(shape.tail, self._length)
        bases = np.stack([shifted(tails, shape.delay + term) for term in range(shape.terms)], 1)
        weighted = (bases.reshape(-1, self._length) @ self._gram).reshape(bases.shape)
        gram = weighted @ bases.transpose(0, 2, 1)
        cross = bases @ self._cross
        ridge = 1e-12 * self._gram[0, 0] * np.eye(shape.terms)
        weights = np.linalg.solve(gram + ridge, cross[..., None])[..., 0]
        squares = np.maximum(self._squares - np.sum(weights * cross, axis=1), 1e-10 * self._squares)
        point = int(np.argmin(squares))
        bic = self._count * np.log(squares[point]) + len(shape.names) * np.log(self._count)
        return GridPoint(bic, shape, np.concatenate([weights[point], shape.tail.grid[point]]))

    def ranked(self, shapes: Iterable[Shape]) -> list[GridPoint]:
        """Each shape's best point, lowest BIC first."""
        return sorted(map(self.best, shapes), key=lambda point: point.bic)


@cache
def _tail_weights(tail: Tail, length: int) -> Floats:
    return np.array([tail.apply(point, impulse(length)) for point in tail.grid])
