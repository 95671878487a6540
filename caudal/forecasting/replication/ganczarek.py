"""Ganczarek's ARCH and GARCH fits to hourly Polish returns. Later prices stand in for hers."""

from functools import partial

import numpy as np
import pandas as pd

from caudal.diagnostics.criteria import Criterion, ganczarek_criteria
from caudal.forecasting.replication import panels
from caudal.forecasting.replication.evidence import Evidence, PresetFit
from caudal.forecasting.replication.exhibits import Content, Exhibit, Row, Study, estimate_rows
from caudal.models.context import Job

JOB = Job("garch-selection", "pl.price")

_MISSING = (
    "The Polish exchange's hourly prices from July 2002 to June 2004 are missing; "
    "the newest two years stand in."
)
_RETURNS = 17_276
_WEEK = 168
# Estimates and standard errors.
_COEFFICIENTS = {
    "ARCH(1)": {
        "mu": (-0.001709, 0.000656),
        "omega": (0.005092, 0.000193),
        "alpha1": (0.314082, 0.033003),
    },
    "GARCH(1,1)": {
        "mu": (0.000441, 0.000472),
        "omega": (0.000005, 0.000003),
        "alpha1": (0.015065, 0.004710),
        "beta1": (0.984006, 0.005129),
    },
    "GARCH(2,1)": {
        "mu": (0.0003025, 0.0004616),
        "omega": (0.0000109, 0.0000069),
        "alpha1": (0.0319818, 0.0099846),
        "beta1": (0.194275, 0.0263993),
        "beta2": (0.771826, 0.0313796),
    },
}
_LOG_LIKELIHOODS = (19_323.58, 22_192.37, 22_244.39)
_CRITERIA: dict[Criterion, tuple[str, tuple[float, ...]]] = {
    "aic": ("AIC", (-38_643.17, -44_378.75, -44_480.77)),
    "bic": ("BIC", (-38_608.14, -44_326.21, -44_410.72)),
    "hannan_quinn": ("Hannan-Quinn", (-19_314.47, -22_178.71, -22_226.16)),
    "rissanen": ("Rissanen", (-19_311.05, -22_173.71, -22_219.50)),
}
_SUMS = (0.3175, 0.9995, 0.9984)
_LONG_RUN_VARIANCES = (0.0074, 0.0055, 0.0057)
_LONG_RUN_DEVIATIONS = (0.0862, 0.0740, 0.0754)
_MOMENTS = {
    "mean": -0.0067,
    "median": -0.0062,
    "std": 1.0003,
    "excess_kurtosis": 4.5569,
    "skewness": 0.54,
}
_ROUNDING = 0.02  # Twice the log-likelihood's last digit.


def _fit(evidence: Evidence, order: str) -> PresetFit:
    return evidence.fit(JOB, f"{order}-normal")


def _returns(evidence: Evidence) -> pd.Series:
    fit = evidence.fit(JOB)
    return fit.history("fitted") + fit.history("residual")


def _residuals(evidence: Evidence) -> pd.Series:
    return evidence.fit(JOB).history("residual")


def _standardized(evidence: Evidence) -> pd.Series:
    return _residuals(evidence) / evidence.fit(JOB).history("volatility")


def _correlograms(evidence: Evidence) -> Content:
    returns = _returns(evidence)
    return [
        panels.correlogram("the returns", returns, _WEEK),
        panels.correlogram("their squares", returns**2, _WEEK),
    ]


def _coefficients(order: str, evidence: Evidence) -> Content:
    return estimate_rows(_fit(evidence, order), _COEFFICIENTS[order], f"{order} ")


def _criteria(evidence: Evidence) -> Content:
    rows = [Row("Chosen model", "GARCH(2,1)-normal", evidence.fit(JOB).fit.variant)]
    for place, order in enumerate(_COEFFICIENTS):
        fit = _fit(evidence, order)
        # The paper's sum takes in the mean and the constant too.
        total = fit.diagnostic("variance", "persistence") + sum(map(fit.parameter, ("mu", "omega")))
        variance = fit.diagnostic("variance", "long_run_variance")
        pairs = {
            "Sum of coefficients": (_SUMS, total),
            "Log-likelihood": (_LOG_LIKELIHOODS, fit.fit.log_likelihood or np.nan),
            **{
                name: (printed, fit.diagnostic("criteria", key))
                for key, (name, printed) in _CRITERIA.items()
            },
            "Long-run variance": (_LONG_RUN_VARIANCES, variance),
            "Its square root": (_LONG_RUN_DEVIATIONS, np.sqrt(variance)),
        }
        rows += [
            Row(name, paper[place], ours, column=order) for name, (paper, ours) in pairs.items()
        ]
    return rows


def _criteria_from_printed_likelihoods(_: Evidence) -> Content:
    rows = []
    for place, (order, coefficients) in enumerate(_COEFFICIENTS.items()):
        found = ganczarek_criteria(_LOG_LIKELIHOODS[place], len(coefficients) - 1, _RETURNS)
        for key, (name, printed) in _CRITERIA.items():
            rows.append(Row(name, printed[place], found[key], _ROUNDING, order))
    return rows


def _moments(evidence: Evidence) -> Content:
    fit = _fit(evidence, "GARCH(2,1)")
    return [
        Row(f"GARCH(2,1) residuals: {name}", paper, fit.diagnostic("residuals", name))
        for name, paper in _MOMENTS.items()
    ]


_stand_in = partial(Exhibit, missing=_MISSING)

STUDY = Study(
    "Ganczarek",
    "ARCH and GARCH orders for the hourly returns of Poland's day-ahead market",
    [
        _stand_in(
            "Figure 1", "Hourly returns", JOB, lambda e: [panels.lines("Returns", _returns(e))]
        ),
        _stand_in(
            "Figure 2",
            "Histogram of the returns",
            JOB,
            lambda e: [panels.histogram("the returns", _returns(e))],
        ),
        _stand_in(
            "Figure 3",
            "QQ plot of the returns",
            JOB,
            lambda e: [panels.normal_qq("the returns", _returns(e))],
        ),
        _stand_in("Figure 4", "Autocorrelations", JOB, _correlograms),
        *(
            _stand_in(
                f"Table {n}",
                f"{order} estimates",
                JOB,
                partial(_coefficients, order),
                headline=True,
            )
            for n, order in enumerate(_COEFFICIENTS, 1)
        ),
        _stand_in("Table 4", "Information criteria", JOB, _criteria, headline=True),
        Exhibit(
            "Table 4, arithmetic",
            "The criteria from the paper's own log-likelihoods",
            None,
            _criteria_from_printed_likelihoods,
        ),
        _stand_in(
            "Figure 5",
            "Residuals of the chosen model",
            JOB,
            lambda e: [panels.lines("Residuals", _residuals(e))],
        ),
        _stand_in(
            "Figure 6",
            "Histogram of its standardised residuals",
            JOB,
            lambda e: [panels.histogram("the residuals", _standardized(e))],
        ),
        _stand_in(
            "Figure 7",
            "QQ plot of its standardised residuals",
            JOB,
            lambda e: [panels.normal_qq("the residuals", _standardized(e))],
        ),
        _stand_in("Table 5", "Moments of the standardised residuals", JOB, _moments, headline=True),
    ],
)
