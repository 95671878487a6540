"""The regular sample that a model fits on, with a record of what was done to get it."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from caudal.dataset import SeriesData
from caudal.errors import UnsuitableDataError
from caudal.models.common.series_calendar import SeriesCalendar
from caudal.models.context import Context
from caudal.trading_days import absent_weekdays

LONGEST_BRIDGED_DAYS = 7
"""A straight line across a longer gap would pass for a calm spell."""
_LONGEST_BRIDGED = {
    "hour": 24 * LONGEST_BRIDGED_DAYS,
    "day": LONGEST_BRIDGED_DAYS,
    "trading day": LONGEST_BRIDGED_DAYS,
    "week": 2,
    "month": 2,
}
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


def calendar_window_start(context: Context, days: int | None) -> date | None:
    """As `window_start`, but a monthly series has so few values that it keeps them all."""
    monthly = SeriesCalendar.of(context.target).unit == "month"
    return window_start(context.origin, context.start, None if monthly else days)


def regular_sample(data: SeriesData, start: date | None, minimum: int) -> Sample:
    """At least `minimum` steps of the series' own calendar, from `start`.

    Short gaps are interpolated, and after a long one the sample starts anew.
    """
    calendar = SeriesCalendar.of(data)
    values = data.values.loc[pd.Timestamp(start) :] if start else data.values
    expected = calendar.expected(values.index) if len(values) else values.index
    regular, note = _regular(data.spec.series_id, values, expected, calendar.unit, minimum)
    if calendar.is_open is not None:
        closed = absent_weekdays(regular.index, calendar.is_open).sum()
        kind = f"trading days, with {closed} weekday(s) without a value taken as holidays"
        note = "; ".join(filter(None, [kind if closed else "trading days", note]))
    return Sample(regular, regular.index[0].date(), regular.index[-1].date(), note)


def daily_sample(data: SeriesData, start: date | None, minimum: int) -> Sample:
    """As `regular_sample`, for a model that needs every day of the week."""
    require_every_day(data)
    return regular_sample(data, start, minimum)


def require_every_day(data: SeriesData) -> None:
    """Refuse a series of trading days, weeks or months, and name the models that take one."""
    if (unit := SeriesCalendar.of(data).unit) != "day":
        kind = "quoted on trading days" if unit == "trading day" else f"{unit}ly"
        raise UnsuitableDataError(
            f"{data.spec.series_id} is {kind}, and this model needs a value for every day. "
            "naive, sarfima-garch and garch-selection take any calendar"
        )


def hourly_sample(data: SeriesData, start: date | None, minimum: int) -> Sample:
    """As `regular_sample`, for hours in UTC."""
    if data.hourly is None:
        raise UnsuitableDataError(f"{data.spec.series_id} has no hourly values")
    hours = data.hourly
    if start:
        hours = hours.iloc[hours["day"].searchsorted(pd.Timestamp(start)) :]
    stamps = hours.index
    expected = pd.date_range(stamps[0], stamps[-1], freq="h") if len(stamps) else stamps
    regular, note = _regular(data.spec.series_id, hours["value"], expected, "hour", minimum)
    days = hours["day"]
    return Sample(regular, days[regular.index[0]].date(), days.iloc[-1].date(), note)


def _regular(
    series_id: str, values: pd.Series, expected: pd.DatetimeIndex, unit: str, minimum: int
) -> tuple[pd.Series, str]:
    """The values on every `expected` step since the last long gap, and a note of what was done."""
    notes, longest = [], _LONGEST_BRIDGED[unit]
    positions = expected.searchsorted(values.index) if len(values) < len(expected) else np.zeros(0)
    if len(long_gaps := np.flatnonzero(np.diff(positions) > longest + 1)):
        values, expected = (
            values.iloc[long_gaps[-1] + 1 :],
            expected[positions[long_gaps[-1] + 1] :],
        )
        limit = f"{LONGEST_BRIDGED_DAYS} days" if unit == "hour" else f"{longest} {unit}s"
        notes.append(
            f"{series_id} is used from {values.index[0]:%Y-%m-%d}, after a gap of over {limit}"
        )
    if len(values) < max(minimum, 1):
        shortage = f"{series_id} has {len(values)} usable {unit}s; at least {minimum} are needed"
        raise UnsuitableDataError("; ".join([shortage, *notes]))
    length = len(expected)
    if (missing := length - len(values)) > 0:
        if missing > MOST_BRIDGED_SHARE * length:
            raise UnsuitableDataError(f"{series_id} lacks {missing} of {length} {unit}s")
        values = values.reindex(expected.rename(values.index.name)).interpolate()
        notes.append(f"bridged {missing} missing {unit}(s) of {series_id} by interpolation")
    if minimum > 1 and np.ptp(values.to_numpy()) == 0:
        raise UnsuitableDataError(f"{series_id} is constant over the sample")
    return values, "; ".join(notes)
