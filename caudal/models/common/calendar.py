"""Public holidays, which are known in advance and so may be used for any day."""

from functools import cache

import holidays
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from caudal.arrays import Flags
from caudal.errors import UsageError


def is_holiday(days: pd.DatetimeIndex, country: str | None) -> Flags:
    if country is None or days.empty:
        return np.zeros(len(days), dtype=bool)
    years = range(days.min().year, days.max().year + 1)
    known = np.concatenate([_holidays(country, year) for year in years])
    return np.isin(days.to_numpy().astype("datetime64[D]"), known)


@cache
def _holidays(country: str, year: int) -> NDArray[np.datetime64]:
    try:
        days = holidays.country_holidays(country, years=year)
    except NotImplementedError:
        raise UsageError(f"No holiday calendar is known for country {country}") from None
    return np.array(sorted(days), dtype="datetime64[D]")
