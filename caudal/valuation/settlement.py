"""The prices on which the days that have passed settle."""

from dataclasses import dataclass
from datetime import date
from typing import Protocol

import pandas as pd

from caudal.dataset import SeriesData
from caudal.markets import Market


class MarketData(Protocol):
    """A price and the series around it, as known at an origin. A model's context is one."""

    @property
    def origin(self) -> date: ...
    @property
    def market(self) -> Market: ...
    @property
    def target(self) -> SeriesData: ...
    def find(self, role_or_id: str) -> SeriesData | None: ...


@dataclass(frozen=True)
class KnownPrices:
    """Real prices up to the origin, by day.

    `hours` has a column per hour, and lacks the days whose 24 hours are not known.
    `first_version` lists the days that come from the first settlement version of the price.
    """

    daily: pd.Series
    hours: pd.DataFrame
    first_version: pd.DatetimeIndex

    @classmethod
    def since(cls, first: pd.Timestamp, data: MarketData) -> "KnownPrices":
        """Each day comes from the first version if that has it whole. Gaps are interpolated."""
        target, span = data.target, slice(first, pd.Timestamp(data.origin))
        daily, hours = target.values.asfreq("D").interpolate()[span], whole_days(target, first)
        days = daily.index[:0]
        if target.spec.series_id == data.market.roles.get("settlement"):
            days = target.values[span].index
        elif target.spec.series_id == data.market.price and (early := data.find("settlement")):
            days = early.values[span].index
            daily = early.values[span].combine_first(daily)
            hours = whole_days(early, first)[span].combine_first(hours)
        return cls(daily, hours, days)


def whole_days(data: SeriesData, first: pd.Timestamp) -> pd.DataFrame:
    """The days from `first` that have 24 hours, with a column per hour."""
    if data.hourly is None:
        return pd.DataFrame(index=data.values.index[:0], columns=range(24), dtype=float)
    rows = data.hourly.iloc[data.hourly["day"].searchsorted(first) :]
    rows = rows[rows.groupby("day")["hour"].transform("size") == 24]
    return pd.DataFrame(rows["value"].to_numpy().reshape(-1, 24), pd.Index(rows["day"].iloc[::24]))
