"""Update a forecast with the days that the pre-dispatch has all but revealed.

Those days take `predispatch`'s forecast. On a log scale, let s be its median less the members', on
the last such day k. A later day k + l then starts from there:

    median += a(l) * s + b * (the mean of s on the days before k),  a(l) = a(1) * l ** -decay
    spread ** 2 = (the members' spread at horizon l) ** 2 + (a(l) * day k's) ** 2 + (c * s) ** 2

The constants come from median regressions of `hydro`'s later errors on its first four days',
over Colombian origins of 2010-2018, with noise of a pre-dispatch's size. They need no pre-dispatch
history, and so hold from its first day.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from caudal.estimation.transform import Transform
from caudal.models.common.quantiles import quantile_mean
from caudal.models.ensemble.panel import is_hourly
from caudal.models.results import LEVELS, MEDIAN, QUANTILES
from caudal.models.targets import with_distribution

_NEXT_DAY_SHARE, _DECAY = 0.7, 0.27
"""a(1) and the decay: 70% of the last day's surprise lasts a day, and 30% a month."""
_EARLIER_SHARE = 0.15
"""b: the earlier days tell a lasting move from one odd day."""
_DOUBT = 0.4
"""c: a large move may last or revert. Without it, 90% intervals cover 67% after the largest."""
_TARGET = ["day", "horizon", "hour", "start_utc"]


def conditioned(combined: pd.DataFrame, estimated: pd.DataFrame, scale: Transform) -> pd.DataFrame:
    """Both are `Forecast.levels` from one origin; `combined` has every day from horizon 1.

    Days before the first estimated one stay as they are. Later hours move with their day.
    """
    prior, news = (scale.forward(rows[list(QUANTILES)]) for rows in (combined, estimated))
    hourly, horizon = is_hourly(combined), combined["horizon"].to_numpy()
    days, known_days = prior[~hourly], news[~is_hourly(estimated)]
    known = estimated["horizon"].to_numpy()[~is_hourly(estimated)]
    surprise = known_days[:, MEDIAN] - days[known - 1, MEDIAN]
    earlier = np.r_[surprise[0], np.cumsum(surprise)[:-1] / np.arange(1, len(known))]

    kept = ~np.isin(horizon, known)
    later = kept & (horizon > known[0])
    last = known.searchsorted(horizon[later]) - 1
    steps = horizon[later] - known[last]
    share = _NEXT_DAY_SHARE * steps**-_DECAY
    medians = prior[later, MEDIAN] + share * surprise[last] + _EARLIER_SHARE * earlier[last]
    parts = (
        _from_median(days)[steps - 1],
        _from_median(known_days)[last] * share[:, None],
        np.outer(_DOUBT * surprise[last], ndtri(LEVELS)),
    )
    daily_spread = np.sign(LEVELS - 0.5) * np.linalg.norm(parts, axis=0)
    spread = np.where(hourly[later, None], _from_median(prior[later]), daily_spread)
    quantiles = scale.inverse(medians[:, None] + spread).T

    moved = with_distribution(combined[later].filter(_TARGET), quantile_mean(quantiles), quantiles)
    rows = pd.concat([estimated.filter([*_TARGET, "mean", *QUANTILES]), moved])
    if (untouched := kept & ~later).any():
        rows = pd.concat([rows, combined[untouched]])
    return rows.sort_values(["start_utc", "day"], na_position="first", ignore_index=True)


def _from_median(quantiles: np.ndarray) -> np.ndarray:
    return quantiles - quantiles[:, MEDIAN, None]
