"""El Niño and La Niña episodes, by NOAA's rule."""

import numpy as np
import pandas as pd

THRESHOLD_CELSIUS = 0.5
SEASONS_IN_A_ROW = 5


def phases(index: pd.Series) -> pd.Series:
    """Each month's phase: `el_nino` or `la_nina` within five seasons in a row, else `neutral`.

    NOAA applies the threshold to the index rounded to one decimal. An episode's first four months
    are known as such only later, so a forecast must pass the index as known at its origin.
    """
    months = index.asfreq("MS")
    tenths = np.floor(months.abs() * 10 + 0.5 + 1e-9)
    side = np.sign(months).where(tenths >= THRESHOLD_CELSIUS * 10, 0)
    run_length = side.groupby((side != side.shift()).cumsum()).transform("size")
    named = side.where(run_length >= SEASONS_IN_A_ROW, 0).map(
        {1: "el_nino", -1: "la_nina", 0: "neutral"}
    )
    return named[months.notna()]


def on_days(monthly: pd.Series, days: pd.DatetimeIndex) -> pd.Series:
    """Each day's value of a monthly series. Missing for days whose month it lacks."""
    return monthly.reindex(days.to_period("M").to_timestamp()).set_axis(days)
