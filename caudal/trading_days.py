"""Tell a series quoted on trading days from a daily series with gaps, by its dates alone."""

import numpy as np
import pandas as pd

from caudal.arrays import Flags, Integers

LONGEST_CLOSURE = 4
"""Trading days in a row that may be holidays, as at Christmas. A longer absence is a gap."""

_FEWEST_DAYS = 15
"""Three weeks of quotes, so that two weekends have passed."""
_FEWEST_OPEN_WEEKDAYS = 4
_STRAY_SHARE = 0.1
"""A weekday with under this share of the busiest one's values is closed, but for the odd day."""
_MOST_HOLIDAYS = 0.15
"""As a share of trading days. Colombia, with 18 holidays a year, has 7%."""


def trading_weekdays(days: pd.DatetimeIndex) -> Flags | None:
    """For Monday to Sunday, whether the market opens. None if these are not trading days."""
    counts = np.bincount(days.day_of_week, minlength=7)
    is_open = counts > _STRAY_SHARE * counts.max()
    if len(days) < _FEWEST_DAYS or not _FEWEST_OPEN_WEEKDAYS <= is_open.sum() < 7:
        return None
    absent = absent_weekdays(days, is_open)
    holidays = absent[absent <= LONGEST_CLOSURE].sum()
    return is_open if holidays <= _MOST_HOLIDAYS * (len(days) + holidays) else None


def absent_weekdays(days: pd.DatetimeIndex, is_open: Flags) -> Integers:
    """For each day after the first, how many open weekdays have no value just before it."""
    dates = days.to_numpy().astype("datetime64[D]")
    return np.busday_count(dates[:-1] + np.timedelta64(1, "D"), dates[1:], is_open.tolist())


def missing_trading_days(days: pd.DatetimeIndex) -> Integers | None:
    """As `absent_weekdays`, but holidays count 0. None if these are not trading days."""
    if (is_open := trading_weekdays(days)) is None:
        return None
    absent = absent_weekdays(days, is_open)
    return np.where(absent > LONGEST_CLOSURE, absent, 0)
