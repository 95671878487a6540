"""Levenberg-Marquardt within bounds, on the normal equations.

Identification makes dozens of fits with thousands of rows and a handful of parameters. SciPy's
bounded solver factorises the whole Jacobian at each step, which would be most of that time.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from caudal.arrays import Floats

_MOST_STEPS = 200
_LEAST_GAIN = 1e-4
"""In twice the log-likelihood: a hundredth of a standard error."""


class Solution(NamedTuple):
    parameters: Floats
    residuals: Floats
    converged: bool


def minimise(
    residuals_at: Callable[[Floats], Floats | None],
    jacobian_at: Callable[[Floats, Floats], Floats],
    start: Floats,
    bounds: Floats,
) -> Solution:
    """`residuals_at` gives None at a point that is ruled out, which `start` must not be.

    `jacobian_at` takes a point and its residuals, and gives one row per parameter.
    """
    lower, upper = bounds.T
    point, residuals = start, residuals_at(start)
    if residuals is None:
        raise ValueError("The starting point is ruled out")
    damping = 1e-4
    for _ in range(_MOST_STEPS):
        squares = residuals @ residuals
        jacobian = jacobian_at(point, residuals)
        slope = jacobian @ residuals
        free = ~(((point <= lower) & (slope > 0)) | ((point >= upper) & (slope < 0)))
        curvature, scale = equilibrated((jacobian @ jacobian.T)[np.ix_(free, free)])
        while True:
            step = np.zeros_like(point)
            damped = curvature + damping * np.eye(len(scale))
            step[free] = np.linalg.solve(damped, -slope[free] / scale) / scale
            trial = np.clip(point + step, lower, upper)
            found = residuals_at(trial)
            if found is not None and found @ found < squares:
                break
            damping *= 8
            if damping > 1e8:  # Not even a tiny step downhill helps.
                return Solution(point, residuals, True)
        gain = squares - found @ found
        promised = -2 * slope @ (trial - point) - np.sum(((trial - point) @ jacobian) ** 2)
        damping = damping * 4 if gain < promised / 4 else max(damping / 8, 1e-10)
        point, residuals = trial, found
        if len(residuals) * gain < _LEAST_GAIN * squares:
            return Solution(point, residuals, True)
    return Solution(point, residuals, False)


def equilibrated(gram: Floats) -> tuple[Floats, Floats]:
    """The matrix with a unit diagonal, and the scale taken out, so that units do not matter."""
    scale = np.sqrt(np.diag(gram))
    scale = np.where(scale > 0, scale, 1.0)
    return gram / np.outer(scale, scale), scale
