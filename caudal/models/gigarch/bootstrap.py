"""Future paths from whole weeks of past residuals: a filtered block bootstrap.

Independent draws from the fitted GARCH make a day's mean far too certain, for two reasons. On
spiky prices the likelihood fits the many quiet hours, and simulated shocks come out about 30%
smaller than the residuals. And the residuals are slightly correlated over days, which hardly shows
in one hour but adds up over hundreds. A week of real residuals has both features.
"""

import math

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.estimation.convolution import convolve
from caudal.estimation.engine import Fitted

# Both were chosen on Colombian origins of 2008-2018. Blocks of a day covered 85% where 90% was
# claimed, and blocks of a month no more than weeks. A shorter half-life scored worse at 30 days.
_BLOCK_DAYS = 7
_HALF_LIFE_DAYS = 30
_START_UP_DAYS = 14
"""The first residuals are large only because the weekly filters start from rest."""


def bootstrap_paths(
    fitted: Fitted, per_day: int, steps: int, pairs: int, generator: np.random.Generator
) -> Floats:
    """Future values, a row per path, in pairs with opposite shocks.

    Each block starts at the forecast's time of day and takes a random sign. It is scaled by the
    turbulence now over the turbulence just before it.
    """
    residuals = fitted.residuals.to_numpy()
    days = residuals[len(residuals) % per_day :].reshape(-1, per_day)[_START_UP_DAYS:]
    turbulence = _turbulence(days)
    shape = pairs, math.ceil(steps / (per_day * _BLOCK_DAYS))
    starts = generator.integers(len(days) - _BLOCK_DAYS + 1, size=shape)
    scales = generator.choice([-1.0, 1.0], shape) * turbulence[-1] / turbulence[starts]
    blocks = days[starts[..., None] + np.arange(_BLOCK_DAYS)] * scales[..., None, None]
    errors = convolve(fitted.impulse_response(steps), blocks.reshape(pairs, -1)[:, :steps])
    mean = fitted.forecast(steps)["mean"].to_numpy()
    return np.vstack([mean + errors, mean - errors])


def _turbulence(days: Floats) -> Floats:
    """The exponentially weighted size of a day's summed residuals, before each day and now."""
    sizes = np.abs(days.sum(axis=1))
    with_start = pd.Series(np.append(sizes[:_HALF_LIFE_DAYS].mean(), sizes))
    return with_start.ewm(halflife=_HALF_LIFE_DAYS, adjust=False).mean().to_numpy()
