"""What the calendar explains, and the moving level beneath it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from caudal.arrays import Floats
from caudal.models.common.calendar import (
    DAYS_A_YEAR,
    effective_weekdays,
    harmonics,
    weekday_dummies,
)

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_FEWEST_DAYS_FOR_A_YEARLY_WAVE = 730  # In one year, a wave and a wandering level look alike.


def moving_level(values: Floats, decay: float) -> Floats:
    """The exponentially weighted mean up to and including each day, begun at the first value."""
    return lfilter([1 - decay], [1, -decay], values, zi=[decay * values[0]])[0]


@dataclass(frozen=True)
class Seasonality:
    """A mean, weekday effects that sum to zero, a holiday effect and a yearly wave."""

    mean: float
    weekdays: tuple[float, ...] = (0.0,) * 7
    holiday: float = 0.0
    wave: tuple[float, float] = (0.0, 0.0)
    country: str | None = None

    @classmethod
    def fit(cls, scaled: pd.Series, country: str | None) -> "Seasonality":
        """Least squares. Weekday and holiday effects are fitted to the daily changes.

        A wandering level barely disturbs those.
        """
        days, values = scaled.index, scaled.to_numpy()
        dummies = np.column_stack([weekday_dummies(days), _days_off(days, country)])
        effects = np.linalg.lstsq(np.diff(dummies, axis=0), np.diff(values))[0]
        effects[:7] -= effects[:7].mean()
        rest = values - dummies @ effects
        mean, sine, cosine = rest.mean(), 0.0, 0.0
        if len(days) >= _FEWEST_DAYS_FOR_A_YEARLY_WAVE:
            design = np.column_stack([np.ones(len(days)), _waves(days)])
            mean, sine, cosine = np.linalg.lstsq(design, rest)[0]
        return cls(mean, tuple(effects[:7]), effects[7], (sine, cosine), country)

    def parts(self, days: pd.DatetimeIndex) -> dict[str, Floats]:
        """The annual, weekly and holiday effects on these days."""
        return {
            "annual": _waves(days) @ self.wave,
            "weekly": np.array(self.weekdays)[days.day_of_week],
            "holiday": self.holiday * _days_off(days, self.country),
        }

    def at(self, days: pd.DatetimeIndex) -> Floats:
        """The mean plus every effect."""
        return sum(self.parts(days).values(), np.full(len(days), self.mean))


def _days_off(days: pd.DatetimeIndex, country: str | None) -> Floats:
    """A holiday on a Sunday changes nothing."""
    return (effective_weekdays(days, country) != days.day_of_week).astype(float)


def _waves(days: pd.DatetimeIndex) -> Floats:
    years = days.to_numpy().astype("datetime64[D]").astype(float) / DAYS_A_YEAR
    return np.column_stack(list(harmonics(years, 1).values()))
