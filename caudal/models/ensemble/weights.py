"""Stacking: the weights under which averaged quantiles would have scored best."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from caudal.models.ensemble.panel import LEVELS, Array

_SHARES = np.diff(np.r_[0, (LEVELS[1:] + LEVELS[:-1]) / 2, 1])
"""The probability that each level stands for, which makes the pinball loss approximate the CRPS."""
_SMOOTHING = 0.05


def shares(weights: Array, present: NDArray[np.bool_]) -> Array:
    """By model and row. An absent model's weight goes to the others in proportion."""
    held = weights * present
    return held / held.sum(axis=0)


def combine(parts: Array, quantiles: Array) -> Array:
    return np.einsum("mr,mrq->rq", parts, quantiles)


def stack(
    start: Array, present: NDArray[np.bool_], errors: Array, evidence: Array, firmness: float
) -> Array:
    """Minimise the smoothed pinball loss, with a ridge that pulls log weights towards `start`.

    errors    quantile less outcome, by model, row and level, in units of a typical error
    evidence  what each row counts for, in independent days
    """
    centre = np.log(start)

    def objective(shift: Array) -> tuple[float, Array]:
        parts = shares(np.exp(centre + shift)[:, None], present)
        error = combine(parts, errors)
        size = np.sqrt(error**2 + _SMOOTHING**2)
        loss = evidence @ (size + (1 - 2 * LEVELS) * error) @ _SHARES
        slope = (error / size + (1 - 2 * LEVELS)) * _SHARES * evidence[:, None]
        pull = np.einsum("mrq,rq->mr", errors, slope) - np.einsum("rq,rq->r", error, slope)
        return loss + firmness * shift @ shift / 2, (parts * pull).sum(axis=1) + firmness * shift

    limits = [(-10, 10)] * len(start)
    found = minimize(objective, np.zeros(len(start)), jac=True, bounds=limits, tol=1e-6)
    weights = np.exp(centre + found.x)
    return weights / weights.sum()
