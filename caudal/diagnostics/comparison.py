"""Is one forecast better than another, or only luckier?"""

import numpy as np
import pandas as pd
from scipy import stats

from caudal.arrays import Floats

FEWEST_FORECASTS = 20


def diebold_mariano(difference: Floats, horizon: int) -> tuple[float, float]:
    """Diebold and Mariano's test of equal accuracy.

    Statistic and two-sided p-value for a mean loss difference of zero. NaN if undefined. Forecasts
    `horizon` steps ahead overlap, so the variance sums `horizon` - 1 autocovariances, with the
    small-sample correction of Harvey, Leybourne and Newbold (1997). Where that sum is not positive,
    it takes Bartlett's weights.
    """
    count = len(difference)
    if count < max(FEWEST_FORECASTS, 2 * horizon) or np.ptp(difference) == 0:
        return np.nan, np.nan
    centred = difference - difference.mean()
    lags = np.arange(horizon)
    terms = np.array([centred[lag:] @ centred[: count - lag] for lag in lags]) / count
    terms[1:] *= 2
    variance = terms.sum() if terms.sum() > 0 else terms @ (1 - lags / horizon)
    correction = (count + 1 - 2 * horizon + horizon * (horizon - 1) / count) / count
    statistic = difference.mean() * np.sqrt(correction * count / variance)
    return float(statistic), float(2 * stats.t.sf(abs(statistic), count - 1))


def confidence_set(losses: pd.DataFrame, horizon: int) -> pd.Series:
    """Each column's p-value in the model confidence set of Hansen, Lunde and Nason (2011).

    Empty if there is too little to compare. Models with the same losses share a p-value.
    """
    from arch.bootstrap import MCS

    twin = {name: next(n for n in losses if losses[n].equals(losses[name])) for name in losses}
    distinct = losses[list(dict.fromkeys(twin.values()))]
    if distinct.shape[1] < 2 or len(distinct) < max(FEWEST_FORECASTS, 2 * horizon):
        return pd.Series(dtype=float)
    block = max(horizon, round(len(distinct) ** (1 / 3)))
    test = MCS(distinct, size=0.1, reps=1000, block_size=block, bootstrap="circular", seed=0)
    test.compute()
    return pd.Series(twin).map(test.pvalues["Pvalue"])
