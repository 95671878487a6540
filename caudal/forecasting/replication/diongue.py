"""Diongue, Guégan and Vignal's GIGARCH fits to German hours. Later prices stand in for theirs."""

from contextlib import suppress
from functools import partial

import pandas as pd

from caudal.errors import UnsuitableDataError
from caudal.forecasting.replication import panels
from caudal.forecasting.replication.evidence import Evidence, PresetFit
from caudal.forecasting.replication.exhibits import (
    NOT_PRINTED,
    Content,
    Exhibit,
    Row,
    Study,
    estimate_rows,
)
from caudal.models.context import Job
from caudal.models.gigarch.paper import METHOD, SLOW_PERIOD

JOB = Job("gigarch", "de.price")

_MISSING = (
    "EEX's hourly prices from 2000-08-15 to January 2003 are missing; the newest 20,856 hours "
    "stand in, scaled by asinh if any is negative."
)
_WEEK = 168
_LAGS = 2500
# Estimates and standard errors. The paper writes its moving averages with a minus sign.
_COEFFICIENTS = {
    "one-factor": {
        f"d_{SLOW_PERIOD}": (0.38, 0.017),
        "ar24": (0.874, 0.342),
        "ma24": (-0.706, 0.342),
        "ma168": (-0.851, 0.303),
        "omega": (0.0167, 3.36e-4),
        "alpha1": (0.594, 0.072),
    },
    "three-factor": {
        "d_24": (0.135, 0.009),
        "d_168": (0.214, 0.006),
        "d_12": (0.141, 0.015),
        "ar24": (0.863, 0.179),
        "ar168": (0.951, 0.221),
        "ma24": (-0.720, 0.331),
        "ma168": (-0.794, 0.298),
        "omega": (0.0141, 3.39e-4),
        "alpha1": (0.756, 0.365),
    },
}


def _fit(evidence: Evidence, variant: str) -> PresetFit:
    return evidence.fit(JOB, f"{variant}, {METHOD}")


def _scaled_prices(evidence: Evidence) -> pd.Series:
    fit = evidence.fit(JOB)
    return fit.history("fitted") + fit.history("residual")


def _moments(evidence: Evidence) -> Content:
    figure = partial(evidence.fit(JOB).diagnostic, "series")
    return [
        Row("Mean", 2.97, figure("mean")),
        Row("Variance", 0.375, figure("std") ** 2),
        Row("Skewness", -2.6, figure("skewness")),
        Row("Kurtosis", 29.67, figure("excess_kurtosis") + 3),
    ]


def _pictures(name: str, values: pd.Series) -> Content:
    return [
        panels.lines(name.capitalize(), values),
        panels.correlogram(name, values, _LAGS),
        panels.periodogram(name, values, "hour", highest=0.1, smooth=False),
    ]


def _prices(evidence: Evidence) -> Content:
    return _pictures("the scaled price", _scaled_prices(evidence))


def _weekly_differences(evidence: Evidence) -> Content:
    return _pictures("its weekly difference", _scaled_prices(evidence).diff(_WEEK).iloc[_WEEK:])


def _coefficients(variant: str, evidence: Evidence) -> Content:
    """With the variance by likelihood too, as Whittle's needs moments that prices may lack."""
    printed = _COEFFICIENTS[variant]
    rows = estimate_rows(_fit(evidence, variant), printed, f"{variant} ")
    with suppress(UnsuitableDataError):  # A fit with `compare` off has no other estimator.
        variance = {name: printed[name] for name in ("omega", "alpha1")}
        other = evidence.fit(JOB, f"{variant}, whittle")
        rows += estimate_rows(other, variance, f"{variant}, variance by likelihood: ")
    return rows


def _forecast_errors(evidence: Evidence) -> Content:
    """The paper defines this comparison, and prints no result. It is the one out of sample."""
    selected = evidence.fit(JOB)
    errors, forecasts = {}, {"Observed": selected.component("holdout_actual")}
    for variant in _COEFFICIENTS:
        errors[variant] = _fit(evidence, variant).curve("holdout", "rmse")["value"]
        forecasts[variant] = _fit(evidence, variant).component("holdout_forecast")
    errors["last week repeated"] = selected.curve("holdout", "naive_rmse")["value"]
    return [
        *(
            Row(f"RMSE to day {days:.0f}", NOT_PRINTED, by_day[days], column=name)
            for name, by_day in errors.items()
            for days in by_day.index.intersection([1, 7, 14, 30])
        ),
        panels.lines("Forecasts of the days held out", forecasts, "Price"),
        panels.lines("RMSE up to each horizon", errors, "RMSE", "Days ahead"),
    ]


_stand_in = partial(Exhibit, missing=_MISSING)

STUDY = Study(
    "Diongue, Guégan and Vignal",
    "k-factor GIGARCH models of Germany's hourly price",
    [
        _stand_in("Figure 1", "The price, its ACF and its periodogram", JOB, _prices),
        _stand_in("Table I", "Moments of the price", JOB, _moments),
        _stand_in("Figure 2", "The same for its weekly difference", JOB, _weekly_differences),
        _stand_in(
            "Table II",
            "One-factor estimates",
            JOB,
            partial(_coefficients, "one-factor"),
            headline=True,
        ),
        _stand_in(
            "Table III",
            "Three-factor estimates",
            JOB,
            partial(_coefficients, "three-factor"),
            headline=True,
        ),
        _stand_in(
            "Section IV", "Forecast errors over 30 days, out of sample", JOB, _forecast_errors
        ),
    ],
)
