"""From a transfer between log variances to the size of the output's coming shocks.

A GARCH variance rises only on the day after a large shock. So a rise that the transfer foresees
for one day means a larger shock on the day before, which that day's own variance cannot know.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize

from caudal.arrays import Floats
from caudal.estimation.transfer.projection import Projection
from caudal.models.common.parameters import Parameter


@dataclass(frozen=True)
class ShockScale:
    """How the variance of the output's standardised shock z follows the input's surprise.

    E[z^2] = exp(intercept + slope * surprise), within the range of surprises that was seen.
    """

    intercept: float
    slope: float
    std_error: float
    seen: tuple[float, float]

    @classmethod
    def fit(cls, surprises: Floats, squares: Floats) -> "ShockScale":
        """By Gaussian quasi-likelihood, with the intercept solved for each slope."""
        centred = surprises - surprises.mean()
        reach = 20 / np.abs(centred).max()
        slope = optimize.minimize_scalar(
            lambda trial: np.log(np.mean(squares * np.exp(-trial * centred))),
            bounds=(-reach, reach),
        ).x
        scaled = squares * np.exp(-slope * surprises)
        error = np.linalg.norm(centred * (scaled / scaled.mean() - 1)) / (centred @ centred)
        seen = (float(surprises.min()), float(surprises.max()))
        return cls(float(np.log(scaled.mean())), float(slope), float(error), seen)

    def log_factor(self, surprises: Floats) -> Floats:
        return self.intercept + self.slope * np.clip(surprises, *self.seen)


@dataclass(frozen=True)
class VolatilityForecaster:
    """Forecasts the output's volatility through a fitted transfer.

    `smearing` is kept for the fit's horizon, because it would be most of a forecast's work.
    """

    projection: Projection
    smearing: Floats
    scale: ShockScale | None

    @classmethod
    def calibrated(
        cls, projection: Projection, standardized: pd.Series, horizon: int
    ) -> "VolatilityForecaster":
        """`standardized` has the output's shocks over their volatility, on the fit's days."""
        pair, scale = projection.fit.pair, None
        if projection.fit.shape.delay:
            surprises = projection.surprises(pair.input + pair.input_mean, len(pair.input))
            scale = ShockScale.fit(surprises, standardized.to_numpy()[pair.skip - 1 : -1] ** 2)
        return cls(projection, projection.log_smearing(horizon), scale)

    @property
    def estimates(self) -> dict[str, Parameter]:
        if self.scale is None:
            return {}
        return {
            "shock_intercept": Parameter(self.scale.intercept),
            "shock_slope": Parameter(self.scale.slope, self.scale.std_error),
        }

    def volatility(self, source: Floats, target: Floats, horizon: int) -> Floats:
        """The shock's standard deviation on each of `horizon` days.

        `target` ends with the log variance of the first day to forecast.
        """
        known, steps = len(target), horizon - 1
        smearing = self.smearing
        if len(smearing) < steps:
            smearing = self.projection.log_smearing(steps)
        ahead = self.projection.mean(source, target, steps) + smearing[:steps]
        log_variances = np.append(target[-1], ahead)
        # The days whose input has already happened, and is still on its way.
        foreseen = min(self.projection.fit.shape.delay - max(known - len(source), 0), horizon)
        if self.scale and foreseen > 0:
            surprises = self.projection.surprises(source[:known], known + foreseen)
            log_variances[:foreseen] += self.scale.log_factor(surprises[-foreseen:])
        return np.exp(log_variances / 2)
