"""Whether a price's parts add up or multiply, and so whether it is modelled in logs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from caudal.arrays import Floats
from caudal.diagnostics.correlation import long_run_variance
from caudal.models.common.calendar import weekday_dummies

_SEASONS = (7, 365)  # Aguiar's.
_FEWEST_DIFFERENCES = 30
_LAGS = 7  # A week of prices predicts the next day's level.
_NEWEY_WEST_LAGS = 28  # Volatility clusters for weeks.
_FLOOR = 1e-3  # In standard deviations. It keeps the log of an error of zero finite.
_HALFWAY = 0.5  # Between the additive elasticity, 0, and the multiplicative one, 1.
_ONE_SIDED_95 = 1.645


@dataclass(frozen=True)
class Scheme:
    """The verdict on a series, with the figures behind it for `diagnostics`.

    `clearly_additive` takes a price off the log scale. That scale keeps paths positive and lets
    shocks grow in a drought, so a weak verdict is not enough.
    """

    multiplicative: bool
    clearly_additive: bool
    figures: dict[str, float]


def elasticity_test(prices: pd.Series) -> Scheme:
    """Harvey's (1976) regression for how the size of a day's error grows with the level:

    log |error[t]| = c + elasticity * log(expected price[t]) + noise

    The elasticity is 0 for an additive series and 1 for a multiplicative one. The expected price
    comes from the weekday and the days before, so a spike cannot pass for a high level.
    """
    values = prices.to_numpy()
    if values.min() <= 0:
        return Scheme(False, True, {})
    windows = sliding_window_view(np.log(values), _LAGS + 1)
    design = np.column_stack([weekday_dummies(prices.index[_LAGS:]), windows[:, :-1]])
    level = design @ np.linalg.lstsq(design, windows[:, -1])[0]
    ratios = np.exp(windows[:, -1] - level)
    centred = level - level.mean()
    if np.ptp(ratios) == 0 or np.ptp(centred) == 0:
        return Scheme(True, False, {})
    sizes = level + np.log(np.abs(ratios - np.median(ratios)) + _FLOOR * ratios.std())
    elasticity = centred @ sizes / (centred @ centred)
    scores = centred * (sizes - sizes.mean() - elasticity * centred)
    error = np.sqrt(len(scores) * long_run_variance(scores, _NEWEY_WEST_LAGS)) / (centred @ centred)
    return Scheme(
        elasticity >= _HALFWAY,
        elasticity + _ONE_SIDED_95 * error < _HALFWAY,
        {"elasticity": elasticity, "elasticity_std_error": error},
    )


def variation_test(prices: pd.Series) -> Scheme:
    """Aguiar's test: multiplicative if seasonal ratios vary less than seasonal differences.

    Each is measured by its coefficient of variation. The differences have a mean near zero, so
    theirs is huge, and the test calls additive series multiplicative too. Only the preset uses it.
    """
    values = prices.to_numpy()
    positive = bool((values > 0).all())
    figures: dict[str, float] = {}
    multiplicative = positive
    for lag in (lag for lag in _SEASONS if lag + _FEWEST_DIFFERENCES < len(values)):
        figures |= _variation(values[lag:] - values[:-lag], f"differences_{lag}")
        if positive:
            figures |= _variation(values[lag:] / values[:-lag], f"ratios_{lag}")
            multiplicative &= figures[f"cv_differences_{lag}"] > figures[f"cv_ratios_{lag}"]
    return Scheme(multiplicative, not multiplicative, figures)


def _variation(values: Floats, name: str) -> dict[str, float]:
    mean, deviation = float(values.mean()), float(values.std(ddof=1))
    variation = deviation / abs(mean) if mean else np.inf
    return {f"mean_{name}": mean, f"std_{name}": deviation, f"cv_{name}": variation}
