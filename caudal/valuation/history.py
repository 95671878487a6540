"""The real prices of the days that have passed."""

from dataclasses import dataclass
from datetime import date
from typing import Protocol

import pandas as pd

from caudal.arrays import Floats
from caudal.dataset import SeriesData
from caudal.errors import UnsuitableDataError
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
    `first_version` lists the days that come from the first settlement version of the price, and
    is None if the market has no such version. `bridged` lists those that are interpolated.
    """

    daily: pd.Series
    hours: pd.DataFrame
    first_version: pd.DatetimeIndex | None
    bridged: pd.DatetimeIndex

    @classmethod
    def since(cls, first: pd.Timestamp, data: MarketData) -> "KnownPrices":
        """Each day comes from the first version if that has it whole."""
        target, span = data.target, slice(first, pd.Timestamp(data.origin))
        daily, hours, days = target.values, whole_days(target, first), None
        first_version_id = data.market.roles.get("settlement")
        if target.spec.series_id == first_version_id:
            days = daily[span].index
        elif target.spec.series_id == data.market.price and first_version_id:
            days = daily.index[:0]
            if early := data.find(first_version_id):
                days = early.values[span].index
                daily = early.values[span].combine_first(daily)
                hours = whole_days(early, first)[span].combine_first(hours)
        regular = daily.asfreq("D").interpolate()[span]
        return cls(regular, hours, days, regular.index.difference(daily.index))

    def on(self, days: pd.DatetimeIndex) -> Floats:
        """The mean prices of these days, all of which must be known."""
        prices = self.daily.reindex(days)
        if prices.hasnans:
            raise UnsuitableDataError(f"There is no price for {prices.isna().idxmax():%Y-%m-%d}")
        return prices.to_numpy()

    def notes(self, days: pd.DatetimeIndex) -> list[str]:
        """How many of these days are known, and from which prices."""
        known = len(days.intersection(self.daily.index))
        notes = [f"{known} days are known"] if known else []
        if known and self.first_version is not None:
            first = len(days.intersection(self.first_version))
            notes[0] += f", {first} of them from the first settlement version"
            if first < known:
                notes.append(
                    "Futures settle on the first version of the price. The other days are valued "
                    "without it, on later versions, which have moved a month's mean by up to 9%"
                )
        if len(bridged := days.intersection(self.bridged)):
            notes.append(f"{len(bridged)} day(s) have no price, and are interpolated")
        return notes


def whole_days(data: SeriesData, first: pd.Timestamp) -> pd.DataFrame:
    """The days from `first` that have 24 hours, with a column per hour."""
    if data.hourly is None:
        return pd.DataFrame(index=data.values.index[:0], columns=range(24), dtype=float)
    rows = data.hourly.iloc[data.hourly["day"].searchsorted(first) :]
    rows = rows[rows.groupby("day")["hour"].transform("size") == 24]
    return pd.DataFrame(rows["value"].to_numpy().reshape(-1, 24), pd.Index(rows["day"].iloc[::24]))
