"""Equally likely paths of the hourly price, read one delivery month at a time."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Integers
from caudal.valuation.settlement import KnownPrices
from caudal.valuation.shapes import HourlyShapes

MOST_MONTHS = 24
"""Months that can be valued after the origin's own."""


def delivery_months(origin: date, ahead: int) -> pd.DatetimeIndex:
    """The first days of the origin's month, and of the `ahead` months that follow it."""
    return pd.date_range(origin.replace(day=1), periods=ahead + 1, freq="MS", unit="us")


@dataclass(frozen=True)
class Scenarios:
    """Price paths from the first of the origin's month, with real prices up to the origin.

    `future` holds daily means, by path and day after the origin. Hours are made on demand, from
    `shapes` and each path's `starts`, and are flat for a series that has none.
    """

    origin: date
    months: pd.DatetimeIndex
    known: KnownPrices
    future: Floats
    shapes: HourlyShapes | None
    starts: Integers | None

    def daily(self, month: pd.Timestamp) -> Floats:
        """A month's daily mean prices, as (paths, days)."""
        steps = self._steps(month)
        past = self.known.daily[month:].to_numpy()[: np.sum(steps < 0)]
        return np.hstack([np.tile(past, (len(self.future), 1)), self.future[:, steps[steps >= 0]]])

    def spot(self, month: pd.Timestamp) -> Floats:
        """A month's hourly spot prices, as (paths, days, 24)."""
        daily = self.daily(month)
        if self.shapes is None or self.starts is None:
            return np.repeat(daily[..., None], 24, axis=2)
        starts = self.starts[:, self.months.get_loc(month), None]
        hours = self.shapes.spread(daily, starts + self._steps(month))
        if month <= pd.Timestamp(self.origin):
            real = self.known.hours[month : month + pd.offsets.MonthEnd()]
            hours[:, real.index.day - 1] = real.to_numpy()
        return hours

    def _steps(self, month: pd.Timestamp) -> Integers:
        """Each day's column in `future`: negative for the days that are known."""
        return (month.date() - self.origin).days - 1 + np.arange(month.days_in_month)
