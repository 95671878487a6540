"""Galeano's third step: the transfer between the two log variances, and its parametric rivals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import signal

from caudal.arrays import Floats
from caudal.diagnostics import correlation
from caudal.diagnostics.verdict import LEVEL
from caudal.estimation import engine
from caudal.estimation.specification import Mean, Specification
from caudal.estimation.transfer.fitting import Coefficients, Pair, TransferFit, fit_transfer
from caudal.estimation.transfer.grid import LagGrid
from caudal.estimation.transfer.shapes import Family, Shape, impulse
from caudal.forecasting.replication import panels
from caudal.forecasting.replication.evidence import Evidence
from caudal.forecasting.replication.exhibits import (
    NOT_PRINTED,
    Content,
    Row,
    estimate_row,
    verdict_rows,
    yes_no,
)
from caudal.models.context import Job

TRANSFER = Job("volatility-transfer", "co.price")

# Estimates and standard errors.
_WEIGHTS = (
    (-0.006052, 0.013774),
    (-0.011936, 0.015352),
    (0.018629, 0.015827),
    (-0.019364, 0.015354),
    (0.057877, 0.013779),
)
_NOISE = {"ar1": (0.296789, 0.017251), "ar2": (0.678637, 0.0166), "ma1": (0.210381, 0.022587)}
_KOYCK_NOISE = {
    "ar1": (-0.4935463, 0.0343), "ar2": (0.8973342, 0.0065), "ar3": (0.5458028, 0.0305),
    "ma1": (-0.6669545, 0.0389), "ma2": (-0.3301764, 0.0388),
}  # fmt: skip
# By lags: statistic and p-value.
_KOYCK_NOISE_TESTS = {
    30: (88.885, 9.7e-8), 25: (74.7698, 7.4e-7), 20: (68.1616, 3.6e-7),
    10: (36.6228, 6.6e-5), 5: (22.1406, 4.9e-4),
}  # fmt: skip
_SIMULATED = {"alpha": 2.5, "delta": 0.3, "lambda": 0.5}
_SIMULATED_DAYS = 500
_LOG_VARIANCE = "Log variance"


def typical_weights(_: Evidence) -> Content:
    """Rational lags with a delay of 2 and illustrative coefficients."""
    numerator, found = [1.0, 0.8, 0.5], []
    for order, denominator in enumerate(([], [0.6], [1.1, -0.6])):
        weights = {}
        for terms in (1, 2, 3):
            parameters = np.array(numerator[:terms] + denominator)
            response = Shape("rational", 2, terms, order).respond(parameters, impulse(16))
            weights[f"(b, r, s) = (2, {order}, {terms - 1})"] = pd.Series(response)
        found.append(panels.lines(f"Denominator of order {order}", weights, "Weight", "Lag"))
    return found


def cointegration(evidence: Evidence) -> Content:
    """The thesis's three findings. Series that are not integrated cannot be cointegrated."""
    fit, (source, target) = evidence.fit(TRANSFER), _log_variances(evidence)
    integrated = {s: fit.diagnostic(s, "adf", "p_value") >= LEVEL for s in ("input", "output")}
    tied = all(integrated.values()) and fit.diagnostic("pair", "engle_granger", "p_value") < LEVEL
    line = np.polynomial.Polynomial.fit(source, target, 1)
    return [
        Row("ADF of the inflows' log variance", NOT_PRINTED, fit.diagnostic("input", "adf")),
        Row("It is integrated", "no", yes_no(integrated["input"])),
        Row("ADF of the price's log variance", NOT_PRINTED, fit.diagnostic("output", "adf")),
        Row("That is integrated", "no", yes_no(integrated["output"])),
        Row("Engle-Granger", NOT_PRINTED, fit.diagnostic("pair", "engle_granger")),
        Row("They are cointegrated", "no", yes_no(tied)),
        panels.lines("Log variances", {"Inflows": source, "Price": target}),
        panels.lines("Residual of the cointegrating regression", target - line(source.to_numpy())),
    ]


def cross_correlations(evidence: Evidence) -> Content:
    """After prewhitening. At a positive lag, inflows lead."""
    found = evidence.fit(TRANSFER).curve("transfer", "ccf")
    return [
        panels.correlations("Inflows leading the price", found["value"], found["upper"].iloc[0])
    ]


def estimates(evidence: Evidence) -> Content:
    """Free weights at lags 0 to 4, with ARMA(2,1) noise."""
    fit = evidence.fit(TRANSFER)
    # Caudal's `mu` is the output's mean, and the thesis's intercept is its value at an input of 0.
    intercept = fit.parameter("mu") - fit.parameter("gain") * fit.component("input").mean()
    return [
        Row("Delay in days", 4, fit.parameter("delay"), 0),
        estimate_row("Weight at that delay", *_WEIGHTS[4], fit.parameter("peak_weight")),
        *(
            estimate_row(f"Weight at lag {lag}", *printed, fit.parameter(f"weight{lag}"))
            for lag, printed in enumerate(_WEIGHTS)
        ),
        Row("Classical t at lag 2", 1.1770, fit.diagnostic("classical", "t_weight2")),
        Row("Classical t at lag 4", 4.2004, fit.diagnostic("classical", "t_weight4")),
        *(estimate_row(f"Noise {k}", *printed, fit.parameter(k)) for k, printed in _NOISE.items()),
        estimate_row("Intercept", -4.857421, 0.223091, intercept),
    ]


def ljung_box(evidence: Evidence) -> Content:
    """Of that transfer's residuals."""
    found = correlation.ljung_box(evidence.fit(TRANSFER).history("residual"), 14)
    return verdict_rows("Ljung-Box at 14 lags", 19.4143, 0.1497, found)


def gamma_estimates(evidence: Evidence) -> Content:
    """A gamma lag with no delay and white noise."""
    printed = {"mu": 2.83051036, "alpha": 0.06636876, "lambda": 0.09896834, "delta": 0.08949369}
    return _lag_rows(evidence.once(_gamma), printed)


def gamma_fit(evidence: Evidence) -> Content:
    """The price's log variance, and what the gamma lag explains of it."""
    target = _log_variances(evidence)[1]
    both = {"Observed": target, "Fitted": target - evidence.once(_gamma).residuals}
    return [panels.lines("The price's log variance", both, _LOG_VARIANCE)]


def koyck_estimates(evidence: Evidence) -> Content:
    """A geometric lag with no delay and MA(1) noise."""
    printed = {"sigma": 0.7357568, "mu": 4.5833053, "lambda": 0.6619485, "alpha": -0.1312024}
    return _lag_rows(evidence.once(_koyck), printed)


def koyck_residuals(evidence: Evidence) -> Content:
    """They are far from white noise."""
    return panels.residual_summary(_koyck_residuals(evidence), 60)


def koyck_ljung_box(evidence: Evidence) -> Content:
    """Of the Koyck lag's residuals."""
    found = correlation.ljung_box(_koyck_residuals(evidence), 12)
    return verdict_rows("Ljung-Box at 12 lags", 36006.94, 0, found)


def noise_estimates(evidence: Evidence) -> Content:
    """The ARIMA(3,1,2) of the Koyck lag's residuals."""
    found = evidence.once(_koyck_noise).parameters
    return [estimate_row(name, *printed, found[name]) for name, printed in _KOYCK_NOISE.items()]


def noise_residuals(evidence: Evidence) -> Content:
    """What that ARIMA leaves."""
    return panels.residual_summary(evidence.once(_koyck_noise).residuals, 30)


def noise_ljung_box(lags: Sequence[int], evidence: Evidence) -> Content:
    """Of what that ARIMA leaves, at each of `lags`."""
    residuals, rows = evidence.once(_koyck_noise).residuals, []
    for count in lags:
        found = correlation.ljung_box(residuals, count)
        rows += verdict_rows(f"Ljung-Box at {count} lags", *_KOYCK_NOISE_TESTS[count], found)
    return rows


def koyck_fit(evidence: Evidence) -> Content:
    """The price's log variance, and its prediction by the Koyck lag and that ARIMA."""
    target = _log_variances(evidence)[1]
    predicted = (target - evidence.once(_koyck_noise).residuals).dropna()
    return [panels.against_fitted("The price's log variance", target, predicted, _LOG_VARIANCE)]


def simulation(_: Evidence) -> Content:
    """The appendix's simulated system."""
    source, target = map(pd.Series, _simulate())
    return [panels.lines("Simulated", {"Output": target, "Input": source}, x="Step")]


def recovery(_: Evidence) -> Content:
    """The thesis's estimates of that system, whose true values are in the names."""
    rows = _lag_rows(_fit_lag("gamma", *_simulate()), {"delta": 0.3, "lambda": 0.5, "alpha": 2.36})
    return [
        row._replace(quantity=f"{row.quantity} (true: {_SIMULATED[row.quantity]})") for row in rows
    ]


def simulation_fit(_: Evidence) -> Content:
    """The simulated output, and its fit."""
    source, target = _simulate()
    predicted = target - _fit_lag("gamma", source, target).residuals
    both = {"Output": pd.Series(target), "Fitted": pd.Series(predicted)}
    return [panels.lines("Simulated", both, x="Step")]


def _log_variances(evidence: Evidence) -> tuple[pd.Series, pd.Series]:
    fit = evidence.fit(TRANSFER)
    return fit.component("input"), fit.component("output")


def _fit_lag(family: Family, source: Floats, target: Floats, ma: int = 0) -> TransferFit:
    pair = Pair.centred(np.asarray(source), np.asarray(target), 0)
    noise = Coefficients(np.empty(0), np.empty(0), np.zeros(ma))
    start = LagGrid(pair, noise, 0).best(Shape(family))
    return fit_transfer(pair, start.shape, noise._replace(transfer=start.parameters))


def _gamma(evidence: Evidence) -> TransferFit:
    return _fit_lag("gamma", *_log_variances(evidence))


def _koyck(evidence: Evidence) -> TransferFit:
    return _fit_lag("koyck", *_log_variances(evidence), ma=1)


def _koyck_residuals(evidence: Evidence) -> pd.Series:
    return pd.Series(evidence.once(_koyck).residuals, _log_variances(evidence)[1].index)


def _koyck_noise(evidence: Evidence) -> engine.Fitted:
    specification = Specification(Mean.arima(3, 1, 2, constant=False))
    return engine.fit(_koyck_residuals(evidence), specification, standard_errors=False)


def _lag_rows(fit: TransferFit, printed: dict[str, float]) -> list[Row]:
    found = fit.table()["estimate"].to_dict()
    found["mu"] -= fit.gain()[0] * fit.pair.input_mean
    found["sigma"] = np.sqrt(fit.variance)
    return [Row(name, paper, found[name]) for name, paper in printed.items()]


def _simulate() -> tuple[Floats, Floats]:
    """An ARMA(2,2) input with Student t(5) shocks, through a gamma lag, plus unit normal noise."""
    generator = np.random.default_rng(0)
    shocks = np.sqrt(0.1796) * generator.standard_t(5, _SIMULATED_DAYS)
    source = signal.lfilter([1, -0.2279, 0.2488], [1, -0.8897, 0.4858], shocks)
    response = Shape("gamma").respond(np.array(list(_SIMULATED.values())), source)
    return source, response + generator.standard_normal(_SIMULATED_DAYS)
