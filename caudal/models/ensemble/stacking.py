"""Stacking: the weights under which averaged quantiles would have scored best."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from caudal.arrays import Flags, Floats
from caudal.models.results import LEVELS

_PROBABILITIES = np.diff(np.r_[0, (LEVELS[1:] + LEVELS[:-1]) / 2, 1])
"""What each level stands for, which makes the pinball loss approximate the CRPS."""
_SMOOTHING = 0.05
"""The loss is rounded within this share of a typical error, so that it has a gradient."""
_GAIN_STEP = 0.05
"""A change of this much in the gain is penalised like a change of 1 in a log weight."""
_FURTHEST = 10
"""The most that a log weight may move, which keeps its exponential finite."""


@dataclass(frozen=True)
class Blend:
    """How one band is combined: a weight for each member, and a gain on the median's move."""

    weights: Floats
    gain: float


def shares(weights: Floats, present: Flags) -> Floats:
    """Weights by model and row. An absent model's goes to the others in proportion."""
    held = weights * present
    return held / held.sum(axis=0)


def combine(parts: Floats, quantiles: Floats) -> Floats:
    """The weighted mean of the models' quantiles, by row and level."""
    return np.einsum("mr,mrq->rq", parts, quantiles)


def stack(
    start: Blend,
    present: Flags,
    errors: Floats,
    moves: Floats,
    evidence: Floats,
    firmness: float,
) -> Blend:
    """Minimise the smoothed pinball loss, with a ridge that pulls towards `start`.

    errors    quantile less outcome, by model, row and level, in units of a typical error
    moves     median less the last known value, by model and row, in the same units
    evidence  what each row counts for, in independent days
    """
    counted, tilt = _PROBABILITIES * evidence[:, None], 1 - 2 * LEVELS

    def blend(shift: Floats) -> Blend:
        weights = start.weights * np.exp(shift[1:])
        return Blend(weights / weights.sum(), start.gain + _GAIN_STEP * float(shift[0]))

    def objective(shift: Floats) -> tuple[float, Floats]:
        trial = blend(shift)
        parts = shares(trial.weights[:, None], present)
        move = (parts * moves).sum(axis=0)
        error = combine(parts, errors) + (trial.gain - 1) * move[:, None]
        size = np.sqrt(error**2 + _SMOOTHING**2)
        slope = (error / size + tilt) * counted
        by_row = slope.sum(axis=1)
        pull = np.einsum("mrq,rq->mr", errors, slope) + (trial.gain - 1) * moves * by_row
        pull -= np.einsum("rq,rq->r", error, slope)
        gradient = np.r_[_GAIN_STEP * move @ by_row, (parts * pull).sum(axis=1)]
        loss = np.vdot(size + tilt * error, counted)
        return float(loss + firmness * shift @ shift / 2), gradient + firmness * shift

    origin = np.zeros(1 + len(start.weights))
    limits = [(-_FURTHEST, _FURTHEST)] * len(origin)
    return blend(minimize(objective, origin, jac=True, bounds=limits, options={"gtol": 1e-3}).x)
