"""Weekdays, public holidays and seasons. They are known in advance, so any day may use them."""

from functools import cache

import holidays
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from caudal.arrays import Flags, Floats, Positions
from caudal.errors import UsageError

DAYS_A_YEAR = 365.25
MONDAY, FRIDAY, SATURDAY, SUNDAY = 0, 4, 5, 6
WORKDAY, HALF_DAY, REST_DAY = DAY_KINDS = range(3)


def is_holiday(days: pd.DatetimeIndex, country: str | None) -> Flags:
    """Whether each day is a national holiday. With no country, none is."""
    if country is None or days.empty:
        return np.zeros(len(days), dtype=bool)
    years = range(days.min().year, days.max().year + 1)
    known = np.concatenate([_holidays(country, year) for year in years])
    return np.isin(days.to_numpy().astype("datetime64[D]"), known)


def effective_weekdays(days: pd.DatetimeIndex, country: str | None) -> Positions:
    """Each day's weekday, from 0 for Monday, with a holiday counted as a Sunday."""
    return np.where(is_holiday(days, country), SUNDAY, days.day_of_week).astype(np.intp)


def weekday_dummies(days: pd.DatetimeIndex) -> Floats:
    """One row per day and seven columns of 0 or 1, Monday first."""
    return np.eye(7)[days.day_of_week]


def day_kinds(days: pd.DatetimeIndex, country: str | None) -> Positions:
    """Each day's class by economic activity.

    REST_DAY  a Sunday or a holiday
    HALF_DAY  a Saturday, a day between a holiday and a weekend, or 24 to 31 December
    WORKDAY   any other
    """
    weekday, one_day = days.day_of_week, pd.Timedelta(days=1)
    year_end = (days.month == 12) & (days.day >= 24) & (country is not None)
    bridge = is_holiday(days + one_day, country) & (weekday == MONDAY)
    bridge |= is_holiday(days - one_day, country) & (weekday == FRIDAY)
    kinds = np.where((weekday == SATURDAY) | year_end | bridge, HALF_DAY, WORKDAY)
    return np.where(effective_weekdays(days, country) == SUNDAY, REST_DAY, kinds)


def harmonics(cycles: Floats, count: int, name: str = "") -> dict[str, Floats]:
    """Fourier terms sin(2 pi k c) and cos(2 pi k c) for k = 1 to `count`, with c in cycles.

    The keys are `<name>_sin1`, `<name>_cos1`, `<name>_sin2` and so on, in that order.
    """
    return {
        f"{name}_{wave.__name__}{k}": wave(2 * np.pi * k * cycles)
        for k in range(1, count + 1)
        for wave in (np.sin, np.cos)
    }


def annual_harmonics(days: pd.DatetimeIndex, count: int) -> dict[str, Floats]:
    """`harmonics` of the day of the year, named `year_sin1` and so on."""
    return harmonics(days.day_of_year.to_numpy() / DAYS_A_YEAR, count, "year")


@cache
def _holidays(country: str, year: int) -> NDArray[np.datetime64]:
    try:
        days = holidays.country_holidays(country, years=year)
    except NotImplementedError:
        raise UsageError(f"No holiday calendar is known for country {country}") from None
    return np.array(sorted(days), dtype="datetime64[D]")
