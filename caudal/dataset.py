"""Series as models receive them, and the one place that cuts them at an origin."""

from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from caudal.catalog import SeriesSpec


@dataclass(frozen=True)
class SeriesData:
    """One stored series. Gaps are absent rows, never NaN.

    `values` is indexed by local day (complete days only), or by the first day of each month.
    `hourly` is indexed by `start_utc` (naive UTC), with local `day` and `hour`, and `value`.
    """

    spec: SeriesSpec
    values: pd.Series
    hourly: pd.DataFrame | None = None

    @property
    def last_day(self) -> date | None:
        """The newest complete day or month. None if there is none."""
        return self.values.index[-1].date() if len(self.values) else None

    def known_at(self, origin: date) -> "SeriesData":
        """Days up to the origin; of a monthly series, the months published by then."""
        last = origin
        if self.spec.step == "month":
            newest_public_day = origin - timedelta(days=self.spec.publication_lag_days)
            last = (newest_public_day + timedelta(days=1)).replace(day=1) - timedelta(days=1)
        stamp = pd.Timestamp(last)
        values = self.values.iloc[: self.values.index.searchsorted(stamp, side="right")]
        hourly = self.hourly
        if hourly is not None:
            hourly = hourly.iloc[: hourly["day"].searchsorted(stamp, side="right")]
        return SeriesData(self.spec, values, hourly)


Dataset = dict[str, SeriesData]
