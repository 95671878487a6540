"""Hourly values as a table of days by the 24 hours of the local clock, and back."""

from datetime import date

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.dataset import SeriesData
from caudal.models.context import Context
from caudal.models.targets import HOURLY_DAYS, daily_targets, hourly_targets


def by_clock_hour(data: SeriesData, first_day: date, days: int, timezone: str) -> Floats:
    """One row per day in `timezone`, and NaN for an hour that has no value.

    The hour that repeats when the clocks go back is averaged. A lone absent hour, such as the one
    skipped when they go forward, is the mean of its neighbours.
    """
    assert data.hourly is not None
    first = np.datetime64(first_day, "h")
    hours = data.hourly["value"].loc[first - 24 : first + 24 * (days + 1)]
    local = hours.index.tz_localize("UTC").tz_convert(timezone).tz_localize(None)
    cells = (local.to_numpy() - first) // np.timedelta64(1, "h")
    inside = (cells >= 0) & (cells < 24 * days)
    counts = np.bincount(cells[inside], minlength=24 * days)
    sums = np.bincount(cells[inside], hours.to_numpy()[inside], minlength=24 * days)
    flat = sums / np.where(counts, counts, np.nan)
    flat[1:-1] = np.where(counts[1:-1], flat[1:-1], (flat[:-2] + flat[2:]) / 2)
    return flat.reshape(days, 24)


def days_to_tomorrow(context: Context) -> int:
    """Days from the origin to the day after the issue day, held between 1 and HOURLY_DAYS."""
    days = (context.issue_day - context.origin).days + 1
    return max(1, min(days, HOURLY_DAYS, context.horizon))


def lay_out(
    origin: date, timezone: str, daily: Floats, clock: Floats
) -> tuple[pd.DataFrame, Floats]:
    """A forecast's rows, days and then real hours, with one column of quantiles for each.

    `daily` is by quantile and day. `clock` is by quantile and clock hour, 24 to a day.
    """
    hourly = hourly_targets(origin, clock.shape[1] // 24, timezone)
    cells = 24 * (hourly["horizon"].to_numpy() - 1) + hourly["hour"].to_numpy()
    targets = pd.concat([daily_targets(origin, daily.shape[1]), hourly], ignore_index=True)
    return targets, np.hstack([daily, clock[:, cells]])
