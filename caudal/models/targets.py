"""The rows of a forecast: which days or hours, and their distribution."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.models.results import LEVELS, QUANTILES

HOURLY_DAYS = 4
"""Days after the origin for which hours are backtested, scored and combined. With Colombia's
publication lag of three days, that reaches tomorrow."""

RETURN_QUANTILES = {"return_q01": 0.01, "return_q05": 0.05, "return_q95": 0.95, "return_q99": 0.99}
"""The value-at-risk columns of a volatility forecast, with their probabilities."""


def daily_targets(origin: date, horizon: int) -> pd.DataFrame:
    """One row, with `day` and `horizon`, for each of the `horizon` days after the origin."""
    steps = np.arange(1, horizon + 1)
    days = (np.datetime64(origin) + steps).astype("datetime64[us]")
    return pd.DataFrame({"day": days, "horizon": steps})


def hourly_targets(origin: date, horizon: int, timezone: str) -> pd.DataFrame:
    """Every real hour of the next `horizon` local days: 23 or 25 of them at a clock change."""
    first, end = (
        pd.Timestamp(origin + timedelta(days=days)).tz_localize(
            timezone, ambiguous=True, nonexistent="shift_forward"
        )
        for days in (1, horizon + 1)
    )
    hours = pd.date_range(first, end, freq="h", inclusive="left")
    local = hours.tz_localize(None).to_numpy()
    days = local.astype("datetime64[D]")
    return pd.DataFrame(
        {
            "day": days.astype(local.dtype),
            "horizon": (days - np.datetime64(origin)).astype(np.int64),
            "hour": ((local - days) // np.timedelta64(1, "h")).astype(np.int32),
            "start_utc": hours.tz_convert(None).to_numpy(),
        }
    )


def with_distribution(targets: pd.DataFrame, mean: Floats, quantiles: Floats) -> pd.DataFrame:
    """The targets with their mean and quantiles, given as a row per entry of QUANTILES."""
    columns = {name: targets[name].to_numpy() for name in targets}
    return pd.DataFrame(columns | {"mean": mean} | dict(zip(QUANTILES, quantiles, strict=True)))


def summarise_paths(targets: pd.DataFrame, paths: Floats) -> pd.DataFrame:
    """The targets with the mean and quantiles of simulated paths, given as a row per path."""
    ordered = np.sort(paths, axis=0)
    position = LEVELS * (len(paths) - 1)
    below = position.astype(int)
    above = np.minimum(below + 1, len(paths) - 1)
    quantiles = ordered[below] + (position - below)[:, None] * (ordered[above] - ordered[below])
    return with_distribution(targets, paths.mean(axis=0), quantiles)
