"""Series as models receive them, and the one cut that hides what was not yet published.

A period's value becomes public `publication_lag_days` after the period's last day. A forecast has
an origin, the last period of its own series that it knows, and an issue day, on which it is made.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from caudal.catalog import SeriesSpec

_TO_LAST_DAY = {"week": pd.Timedelta(days=6), "month": pd.offsets.MonthEnd(0)}
"""From a period's first day, for the steps that are longer than a day."""


@dataclass(frozen=True)
class SeriesData:
    """One stored series. Gaps are absent rows, never NaN.

    `values` is indexed by local day (complete days only), or by each week's or month's first day.
    `hourly` is indexed by `start_utc` (naive UTC), with local `day` and `hour`, and `value`.
    """

    spec: SeriesSpec
    values: pd.Series
    hourly: pd.DataFrame | None = None

    @property
    def last_day(self) -> date | None:
        """The first day of the newest complete period. None if there is none."""
        return self.values.index[-1].date() if len(self.values) else None

    def publication_days(self) -> pd.DatetimeIndex:
        """The day on which each of `values` became public."""
        return self.values.index + self._to_last_day + timedelta(self.spec.publication_lag_days)

    def issue_day(self, origin: date) -> date:
        """The day on which a forecast from this origin is made, if the series is on time.

        An auction's price is public before its day, but the next day's is forecast on the morning
        of the next auction, so the issue day is never earlier than the origin.
        """
        last_day = (pd.Timestamp(origin) + self._to_last_day).date()
        return last_day + timedelta(max(self.spec.publication_lag_days, 0))

    def known_at(self, origin: date) -> "SeriesData":
        """The periods that begin on or before the origin, whenever they were published."""
        stamp = pd.Timestamp(origin)
        values = self.values.iloc[: self.values.index.searchsorted(stamp, side="right")]
        hourly = self.hourly
        if hourly is not None:
            hourly = hourly.iloc[: hourly["day"].searchsorted(stamp, side="right")]
        return SeriesData(self.spec, values, hourly)

    def public_on(self, day: date) -> "SeriesData":
        """The periods that had been published by this day."""
        if self.spec.step in _TO_LAST_DAY:
            return SeriesData(self.spec, self.values[self.publication_days() <= pd.Timestamp(day)])
        return self.known_at(day - timedelta(self.spec.publication_lag_days))

    @property
    def _to_last_day(self) -> pd.Timedelta | pd.offsets.MonthEnd:
        return _TO_LAST_DAY.get(self.spec.step, pd.Timedelta(0))


Dataset = dict[str, SeriesData]


def as_issued(
    dataset: Dataset, series_id: str, origin: date, issue_day: date | None = None
) -> Dataset:
    """What a forecast of one series may see: itself to the origin, and the rest as then public.

    `issue_day` is a live run's local date. If the series came early, so did all that was due by
    its usual day.
    """
    target = dataset.get(series_id)
    usual_day = target.issue_day(origin) if target else origin
    day = max(issue_day or usual_day, usual_day)
    return {
        name: data.known_at(origin) if name == series_id else data.public_on(day)
        for name, data in dataset.items()
    }
