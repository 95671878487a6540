"""The regressors of `lear`: earlier days' hours, the inputs and the calendar."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Positions
from caudal.estimation.transform import Transform
from caudal.models.common.calendar import DAY_KINDS, day_kinds, weekday_dummies
from caudal.models.common.clock_hours import by_clock_hour
from caudal.models.common.inputs import Inputs, read_inputs
from caudal.models.context import Context
from caudal.models.targets import HOURLY_DAYS

WEEK = 7
CALENDAR, PRICES = "calendar", "prices"

_INPUT_DAYS_BACK = (0, 1, WEEK)
_SCALE_DAYS = 364
"""Prices are scaled by their last year, so that asinh bends at today's spikes, not at old ones."""
_FLAG_SIZE = 2.0
"""The lasso shrinks a small regressor more, and a flag of 1 on one day in seven is small."""
_INPUT_CLIP = 5.0
"""In standard deviations. A wild input must not carry a linear forecast out of reason."""


@dataclass(frozen=True)
class Days:
    """Prices by day and clock hour up to the origin, with the inputs and the coming calendar."""

    prices: Floats
    inputs: Inputs
    dates: pd.DatetimeIndex
    kinds: Positions

    @classmethod
    def read(cls, context: Context, first_day: date) -> Self:
        """A missing hour is interpolated between the same hour of the days on either side."""
        data, length = context.target, (context.origin - first_day).days + 1
        prices = by_clock_hour(data, first_day, length, data.spec.timezone)
        if np.isnan(prices).any():
            prices = pd.DataFrame(prices).interpolate(limit_direction="both").to_numpy()
        dates = pd.date_range(first_day, periods=length + HOURLY_DAYS)
        kinds = day_kinds(dates, context.market.holidays)
        return cls(prices, read_inputs(context, first_day), dates, kinds)


@dataclass(frozen=True)
class Design:
    """The scales of the regressors: an asinh for prices, and each input's mean and spread."""

    transform: Transform
    moments: dict[str, tuple[float, float]]

    @classmethod
    def fit(cls, days: Days) -> Self:
        """All hours of a series share one scale, so that a night's solar output stays small."""
        moments = {
            one.series_id: (float(np.nanmean(one.values)), float(np.nanstd(one.values)) or 1.0)
            for one in days.inputs.series
        }
        return cls(Transform.choose(days.prices[-_SCALE_DAYS:], "asinh"), moments)

    def blocks(self, days: Days, rows: Positions, step: int) -> dict[str, Floats]:
        """Regressors for the day `step` after each row, by group. An unknown input is average."""
        prices = self.transform.forward(days.prices)
        target = rows + step
        kinds = np.eye(len(DAY_KINDS))[days.kinds][:, 1:]
        flags = [weekday_dummies(days.dates[target]), kinds[target], kinds[rows]]
        blocks = {
            PRICES: np.hstack([prices[day] for day in (rows, rows - 1, rows - 2, target - WEEK)]),
            CALENDAR: _FLAG_SIZE * np.hstack(flags),
        }
        for one in days.inputs.series:
            mean, spread = self.moments[one.series_id]
            values = np.hstack([one.newest(rows, step, back) for back in _INPUT_DAYS_BACK])
            scaled = np.nan_to_num((values - mean) / spread)
            blocks[one.series_id] = np.clip(scaled, -_INPUT_CLIP, _INPUT_CLIP)
        return blocks
