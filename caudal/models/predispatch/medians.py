"""Each hour's price from its pre-dispatch, corrected by what recent days have shown."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Self

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.dataset import SeriesData
from caudal.models.common.clock_hours import by_clock_hour

_CEILING_DAYS = 365
_NEIGHBOUR_SHARE = 0.15
"""The price steps between offers an hour sooner or later than planned, so neighbours count."""


@dataclass(frozen=True)
class Correction:
    """price = min(pre-dispatch, ceiling) + gap, each as known on a day of the index.

    gaps      the median of price less pre-dispatch over recent days. It is mostly the uplift for
              start-up costs, which the price includes and a marginal cost does not
    ceilings  a multiple of the year's highest price. A pre-dispatch can be set by a rationing
              cost or an offer at which no hour settles
    """

    gaps: pd.Series
    ceilings: pd.Series

    @classmethod
    def fit(
        cls, price: SeriesData, errors: pd.DataFrame, gap_days: int, ceiling_multiple: float
    ) -> Self:
        """`errors` are price less pre-dispatch, by day and hour. With none, the gap is zero."""
        assert price.hourly is not None
        last = price.values.index[-1]
        first = (errors.index[0] if len(errors) else last) - timedelta(_CEILING_DAYS)
        days, hours = pd.date_range(first, last), price.hourly
        peaks = hours.iloc[hours["day"].searchsorted(first) :].groupby("day")["value"].max()
        highest = peaks.reindex(days).rolling(_CEILING_DAYS, min_periods=1).max()
        gaps = errors.median(axis=1).reindex(days).rolling(gap_days, min_periods=1).median()
        return cls(gaps.fillna(0), (ceiling_multiple * highest).fillna(np.inf))

    def apply(self, planned: Floats, known_to: pd.DatetimeIndex) -> Floats:
        """Medians by day and hour. Each row is corrected with the prices up to its `known_to`."""
        held = np.minimum(planned, self.ceilings[known_to].to_numpy()[:, None])
        padded = np.pad(held, ((0, 0), (1, 1)), mode="edge")
        neighbours = (padded[:, :-2] + padded[:, 2:]) / 2
        smooth = held + _NEIGHBOUR_SHARE * (neighbours - held)
        return smooth + self.gaps[known_to].to_numpy()[:, None]


def hours_on(data: SeriesData, days: pd.DatetimeIndex) -> Floats:
    """One row for each of these complete days, by clock hour."""
    if days.empty:
        return np.empty((0, 24))
    rows = (days - days[0]).days
    return by_clock_hour(data, days[0].date(), rows[-1] + 1, data.spec.timezone)[rows]
