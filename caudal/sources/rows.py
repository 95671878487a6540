"""Builders of `Batch.rows`, from UTC instants or local hours, days, weeks and months.

Arguments are matched by position. `minutes`, `version`, `received` and `problem` may also be
one value for all rows.
"""

from typing import Any

import numpy as np
import pandas as pd


def instant_rows(
    starts: Any,
    minutes: Any,
    values: Any,
    *,
    version: Any = None,
    received: Any = None,
    problem: Any = None,
) -> pd.DataFrame:
    """Rows whose intervals begin at `starts`: instants with a zone, or naive ones in UTC."""
    instants = pd.DatetimeIndex(starts)
    if instants.tz is not None:
        instants = instants.tz_convert(None)
    count = len(instants)
    return pd.DataFrame(
        {
            "start_utc": instants.as_unit("us"),
            "minutes": np.broadcast_to(np.asarray(minutes, dtype=np.int64), count),
            "value": np.asarray(values, dtype=float),
            "version": _text(version, count),
            "received": _text(received, count),
            "problem": _text(problem, count),
        }
    )


def hour_rows(times: pd.DatetimeIndex, values: Any, timezone: str, **columns: Any) -> pd.DataFrame:
    """One row per hour that begins at these local times, in a zone with no daylight saving."""
    days = times.normalize()
    return instant_rows(day_starts(days, timezone) + (times - days), 60, values, **columns)


def day_rows(days: Any, values: Any, timezone: str, **columns: Any) -> pd.DataFrame:
    """One row per local day, which lasts 23 or 25 hours when the clocks change."""
    first = pd.DatetimeIndex(days).normalize()
    return _period_rows(first, first + pd.Timedelta(days=1), values, timezone, columns)


def week_rows(weeks: Any, values: Any, timezone: str, **columns: Any) -> pd.DataFrame:
    """One row per local week from Sunday to Saturday, named by any of its days."""
    days = pd.DatetimeIndex(weeks).normalize()
    sundays = days - pd.to_timedelta((days.day_of_week + 1) % 7, unit="D")
    return _period_rows(sundays, sundays + pd.Timedelta(days=7), values, timezone, columns)


def month_rows(months: Any, values: Any, timezone: str, **columns: Any) -> pd.DataFrame:
    """One row per local month, named by any of its days."""
    month = pd.DatetimeIndex(months).to_numpy().astype("datetime64[M]")
    first, following = (pd.DatetimeIndex(m.astype("datetime64[us]")) for m in (month, month + 1))
    return _period_rows(first, following, values, timezone, columns)


def period_rows(
    step: str, periods: Any, values: Any, timezone: str, **columns: Any
) -> pd.DataFrame:
    """One row per period of a step of a day or more."""
    if step == "month":
        return month_rows(periods, values, timezone, **columns)
    if step == "week":
        return week_rows(periods, values, timezone, **columns)
    return day_rows(periods, values, timezone, **columns)


def no_rows() -> pd.DataFrame:
    """An empty table with the columns and types of `Batch.rows`."""
    return instant_rows([], [], [])


def day_starts(days: pd.DatetimeIndex, timezone: str) -> pd.DatetimeIndex:
    """When local days begin, in naive UTC, even where the clocks skip or repeat midnight."""
    earlier = np.ones(len(days), dtype=bool)
    local = days.tz_localize(timezone, ambiguous=earlier, nonexistent="shift_forward")
    return local.tz_convert(None)


def _period_rows(
    first: pd.DatetimeIndex,
    following: pd.DatetimeIndex,
    values: Any,
    timezone: str,
    columns: dict[str, Any],
) -> pd.DataFrame:
    starts = day_starts(first, timezone)
    minutes = (day_starts(following, timezone) - starts) / pd.Timedelta(minutes=1)
    return instant_rows(starts, minutes.fillna(0), values, **columns)


def _text(column: Any, count: int) -> Any:
    if column is None or isinstance(column, str):
        return pd.array([column], dtype="str").repeat(count)
    return pd.array(column, dtype="str")
