"""The regular sample that a model fits on, with a record of what was done to get it."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from caudal.dataset import SeriesData
from caudal.errors import UnsuitableDataError

LONGEST_BRIDGED_DAYS = 7
"""A straight line across a longer gap would pass for a calm spell."""
MOST_BRIDGED_SHARE = 0.1
"""With more of a sample interpolated, its variance and autocorrelation are not the series' own."""


@dataclass(frozen=True)
class Sample:
    """The values that a model fits on, indexed by local day or by `start_utc`, with no gaps.

    `note` says what was interpolated or left out, and goes in the fit's message.
    """

    values: pd.Series
    first_day: date
    last_day: date
    note: str


def window_start(origin: date, start: date | None, days: int | None) -> date | None:
    """The user's start if there is one, else the model's own window of `days`."""
    return start or (origin - timedelta(days=days - 1) if days else None)


def daily_sample(data: SeriesData, start: date | None, minimum: int) -> Sample:
    """Days from `start`. Short gaps are interpolated; after a long one the sample starts anew."""
    if data.spec.step == "month":
        raise UnsuitableDataError(f"{data.spec.series_id} is monthly; this model needs days")
    values = data.values.loc[pd.Timestamp(start) :] if start else data.values
    regular, note = _regular(data.spec.series_id, values, "day", minimum)
    return Sample(regular, regular.index[0].date(), regular.index[-1].date(), note)


def hourly_sample(data: SeriesData, start: date | None, minimum: int) -> Sample:
    """As `daily_sample`, for hours in UTC."""
    if data.hourly is None:
        raise UnsuitableDataError(f"{data.spec.series_id} has no hourly values")
    hours = data.hourly
    if start:
        hours = hours.iloc[hours["day"].searchsorted(pd.Timestamp(start)) :]
    regular, note = _regular(data.spec.series_id, hours["value"], "hour", minimum)
    days = hours["day"]
    return Sample(regular, days[regular.index[0]].date(), days.iloc[-1].date(), note)


def _regular(series_id: str, values: pd.Series, unit: str, minimum: int) -> tuple[pd.Series, str]:
    step = pd.Timedelta(1, unit)
    stamps = values.index.to_numpy()
    notes = []
    long_gaps = np.flatnonzero(np.diff(stamps) > pd.Timedelta(days=LONGEST_BRIDGED_DAYS) + step)
    if len(long_gaps):
        values = values.iloc[long_gaps[-1] + 1 :]
        notes.append(
            f"{series_id} is used from {values.index[0]:%Y-%m-%d}, "
            f"after a gap of over {LONGEST_BRIDGED_DAYS} days"
        )
    if len(values) < max(minimum, 1):
        shortage = f"{series_id} has {len(values)} usable {unit}s; at least {minimum} are needed"
        raise UnsuitableDataError("; ".join([shortage, *notes]))
    length = (values.index[-1] - values.index[0]) // step + 1
    if missing := length - len(values):
        if missing > MOST_BRIDGED_SHARE * length:
            raise UnsuitableDataError(f"{series_id} lacks {missing} of {length} {unit}s")
        values = values.asfreq(step).interpolate()
        notes.append(f"bridged {missing} missing {unit}(s) of {series_id} by interpolation")
    if minimum > 1 and np.ptp(values.to_numpy()) == 0:
        raise UnsuitableDataError(f"{series_id} is constant over the sample")
    return values, "; ".join(notes)
