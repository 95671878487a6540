"""Samples and targets at a series' finest step: hours if it has them, or else its calendar's."""

from datetime import date, timedelta

import pandas as pd

from caudal.dataset import SeriesData
from caudal.errors import UnsuitableDataError
from caudal.models.common.sample import Sample, hourly_sample, regular_sample
from caudal.models.common.series_calendar import SeriesCalendar
from caudal.models.context import Context
from caudal.models.targets import hourly_targets

# Enough days before the new ones that a gap which a fit would bridge is bridged here too.
_OVERLAP = timedelta(days=80)


def steps_per_day(data: SeriesData) -> int:
    """24 for a series with hours, and otherwise 1."""
    return 1 if data.hourly is None else 24


def finest_sample(data: SeriesData, start: date | None, minimum_days: int) -> Sample:
    """The hourly sample from `start`, or the regular one if the series has no hours."""
    if data.hourly is None:
        return regular_sample(data, start, minimum_days)
    return hourly_sample(data, start, 24 * minimum_days)


def continued_sample(data: SeriesData, first_day: date, last_day: date) -> Sample:
    """The end of a sample that ran between these days, with all that has come since."""
    sample = finest_sample(data, max(first_day, last_day - _OVERLAP), 0)
    if sample.first_day > last_day:
        raise UnsuitableDataError(f"{sample.note}, so the fit to {last_day} cannot be continued")
    return sample


def local_times(data: SeriesData, stamps: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """A sample's index on the series' own clock."""
    if data.hourly is None:
        return stamps
    return stamps.tz_localize("UTC").tz_convert(data.spec.timezone).tz_localize(None)


def finest_targets(
    context: Context, last: pd.Timestamp, days: int
) -> tuple[pd.DataFrame, pd.DatetimeIndex]:
    """Targets for `days` after the origin, and each step's local time from `last` to their end.

    The steps outnumber the targets if the newest known value is older than the origin.
    """
    data = context.target
    if data.hourly is None:
        return SeriesCalendar.of(data).future(last, context.origin, days, context.market.holidays)
    targets = hourly_targets(context.origin, days, data.spec.timezone)
    end, hour = targets["start_utc"].iloc[-1], pd.Timedelta(hours=1)
    steps = pd.date_range(end=end, periods=max((end - last) // hour, len(targets)), freq=hour)
    return targets, local_times(data, steps)
