"""Galeano's first two steps: each series' tests, mean and variance."""

import numpy as np
import pandas as pd
from scipy import signal, special

from caudal.diagnostics import correlation, long_memory, unit_roots
from caudal.diagnostics.battery import attempt_test
from caudal.forecasting.replication import panels
from caudal.forecasting.replication.evidence import Evidence
from caudal.forecasting.replication.exhibits import (
    UNJUDGED,
    Content,
    Row,
    estimate_row,
    estimate_rows,
    verdict_rows,
)
from caudal.models.context import Job
from caudal.models.jump_diffusion.prices import deflate

PRICE, INFLOW = Job("sarfima-garch", "co.price"), Job("sarfima-garch", "co.inflow")

_UNITS = {PRICE: "Log of COP/kWh", INFLOW: "GWh"}
_TEST_LAGS = 3
_UNIT_ROOT_TESTS = ("ADF", "DF-GLS", "KPSS", "Phillips-Perron", "Schmidt-Phillips", "Zivot-Andrews")
# Estimates and standard errors. Table 4-4 misplaces the sign of ma2.
_MEANS = {
    INFLOW: {
        "ar1": (-0.2005, 0.1138), "ar2": (0.4523, 0.0610), "ar3": (0.0634, 0.0180),
        "ar4": (0.0402, 0.0167), "ar5": (0.0295, 0.0164), "ar6": (0.0038, 0.0161),
        "ar7": (0.0425, 0.0156), "ma1": (-0.1796, 0.1133), "ma2": (-0.6798, 0.1007),
    },
    PRICE: {
        "ar1": (0.917, 0.0113), "ma1": (-0.504, 0.0176), "ma2": (-0.049, 0.0160),
        "ma3": (-0.037, 0.0157), "sma1": (-0.242, 0.0145), "sma2": (-0.061, 0.0141),
    },
}  # fmt: skip
_VARIANCES = {
    INFLOW: {
        "omega": (5.34, 1.49), "alpha1": (0.125, 0.0095), "beta1": (0.874, 0.0098),
        "skew": (0.663, 0.0152), "shape": (1.51, 0.125),
    },
    PRICE: {
        "omega": (0.00009, 0.000028), "alpha1": (0.151, 0.0188), "alpha2": (0.006, 0.0041),
        "beta1": (0.227, 0.0753), "beta2": (0.596, 0.0758), "skew": (-0.055, 0.0232),
        "shape": (1.07, 0.0965),
    },
}  # fmt: skip
# Lags, statistic and p-value.
_LJUNG_BOX = {INFLOW: (60, 73.1414, 0.1187), PRICE: (14, 16.9762, 0.2574)}
_ARCH_LM = {INFLOW: (12, 245.872, 0.0), PRICE: (14, 362.441, 0.0)}
# Size, mean, standard deviation, skewness, excess kurtosis, minimum and maximum.
_RESIDUALS = {
    INFLOW: (5571, 0.0034, 32.6375, 1.4025, 5.7982, -130.4896, 275.0039),
    PRICE: (5571, 0.0002, 0.1039, -0.4136, 7.9078, -1.18, 0.78),
}
_VOLATILITIES = {
    INFLOW: (5571, 30.0579, 13.9657, 1.0107, 1.7879, 7.6651, 109.4405),
    PRICE: (5571, 0.097770, 0.043602, 1.307059, 2.647669, 0.032411, 0.385192),
}


def both(evidence: Evidence) -> Content:
    """The two daily series."""
    return [
        panels.lines("Inflows", evidence.sample(INFLOW), "GWh"),
        panels.lines("Price", evidence.sample(PRICE), "COP/kWh"),
    ]


def inflow_pictures(evidence: Evidence) -> Content:
    """The yearly and half-yearly cycles of inflows."""
    inflows = evidence.sample(INFLOW)
    return [
        panels.lines("Inflows", inflows, "GWh"),
        panels.correlogram("inflows", inflows, 350),
        panels.periodogram("inflows", inflows, "day"),
        panels.periodogram("inflows, at low frequencies", inflows, "day", 0.05, smooth=False),
    ]


def price_pictures(evidence: Evidence) -> Content:
    """The log price, then after its weekly fractional difference, then after both."""
    fit, logs = evidence.fit(PRICE), np.log(evidence.sample(PRICE))
    seasonal = _fractional_difference(logs - logs.mean(), fit.parameter("d_seasonal"), 7)
    stages = {
        "the log price": logs,
        "its weekly fractional difference": seasonal,
        "both fractional differences": _fractional_difference(seasonal, fit.parameter("d"), 1),
    }
    return [
        panel
        for name, values in stages.items()
        for panel in (panels.periodogram(name, values, "day"), panels.correlogram(name, values, 90))
    ]


def inflow_unit_roots(evidence: Evidence) -> Content:
    """Six tests of a unit root."""
    return _unit_roots(evidence.sample(INFLOW), (-12.50, -9.40, 3.08, -23.94, -32.28, -15.03))


def price_unit_roots(evidence: Evidence) -> Content:
    """Six tests of a unit root, on the stored price and on the deflated one."""
    printed = (-7.2, -2.54, 8.77, -8.92, -4.62, -10.28)
    return [
        row._replace(column=name, tolerance=None if name == "Nominal" else UNJUDGED)
        for name, logs in _log_prices(evidence).items()
        for row in _unit_roots(logs, printed)
    ]


def inflow_rescaled_range(evidence: Evidence) -> Content:
    """Lo's test at the thesis's bandwidth."""
    found = long_memory.lo_rescaled_range(evidence.sample(INFLOW), 4)
    return verdict_rows("R/S at 4 lags", 4.8814, 0, found)


def inflow_rescaled_variance(evidence: Evidence) -> Content:
    """The V/S test at the thesis's bandwidth."""
    found = long_memory.rescaled_variance(evidence.sample(INFLOW), 4)
    return verdict_rows("V/S at 4 lags", 2.4484, 0, found)


def price_long_memory(evidence: Evidence) -> Content:
    """Both tests, on the stored price and on the deflated one."""
    return [
        row._replace(column=name, tolerance=None if name == "Nominal" else UNJUDGED)
        for name, logs in _log_prices(evidence).items()
        for row in (
            *verdict_rows("R/S at 60 lags", 2.3485, 0, long_memory.lo_rescaled_range(logs, 60)),
            *verdict_rows("V/S at 60 lags", 0.4478, 0, long_memory.rescaled_variance(logs, 60)),
        )
    ]


def mean_estimates(job: Job, evidence: Evidence) -> Content:
    """The ARMA coefficients."""
    return estimate_rows(evidence.fit(job), _MEANS[job])


def variance_estimates(job: Job, evidence: Evidence) -> Content:
    """The GARCH and NIG parameters."""
    fit = evidence.fit(job)
    volatility = Row("mean volatility", _VOLATILITIES[job][1], fit.history("volatility").mean())
    return [*estimate_rows(fit, _VARIANCES[job]), volatility]


def ljung_box(job: Job, evidence: Evidence) -> Content:
    """As in the thesis, fitted terms cost no degrees of freedom."""
    lags, *printed = _LJUNG_BOX[job]
    found = correlation.ljung_box(evidence.fit(job).history("residual"), lags)
    return verdict_rows(f"Ljung-Box at {lags} lags", printed[0], printed[1], found)


def arch_tests(evidence: Evidence) -> Content:
    """Engle's test of each mean's residuals."""
    rows = []
    for job, (lags, statistic, p_value) in _ARCH_LM.items():
        found = correlation.arch_lm(evidence.fit(job).history("residual"), lags)
        rows += verdict_rows(
            f"ARCH-LM of {job.series_id} at {lags} lags", statistic, p_value, found
        )
    return rows


def residual_moments(job: Job, evidence: Evidence) -> Content:
    """The summary of a mean's residuals."""
    rows = _moments(evidence.fit(job).history("residual"), _RESIDUALS[job])
    return [row._replace(quantity=f"residual {row.quantity}") for row in rows]


def volatility_moments(evidence: Evidence) -> Content:
    """The summary of each conditional standard deviation."""
    return [
        row._replace(column=job.series_id)
        for job, printed in _VOLATILITIES.items()
        for row in _moments(evidence.fit(job).history("volatility"), printed)
    ]


def fitted(job: Job, evidence: Evidence) -> Content:
    """Each day's prediction from the days before it."""
    predicted, residuals = (evidence.fit(job).history(name) for name in ("fitted", "residual"))
    return [panels.against_fitted("One day ahead", predicted + residuals, predicted, _UNITS[job])]


def volatilities(evidence: Evidence) -> Content:
    """Each series over its volatility. The price's is on the thesis's scale."""
    of_inflows, of_price = (evidence.fit(job).history("volatility") for job in (INFLOW, PRICE))
    price = {"Price / 100": evidence.sample(PRICE) / 100, "2.5 volatilities": 2.5 * of_price}
    return [
        panels.lines(
            "Inflows", {"Inflows": evidence.sample(INFLOW), "Volatility": of_inflows}, "GWh"
        ),
        panels.lines("Price", price),
    ]


def _log_prices(evidence: Evidence) -> dict[str, pd.Series]:
    prices = evidence.sample(PRICE)
    found = {"Nominal": np.log(prices)}
    index = evidence.series("co.ipp") if "co.ipp" in evidence.dataset else pd.Series()
    if len(index) and len(covered := prices.loc[index.index[0] :]) > len(prices) / 2:
        real = deflate(covered, index, index.index[-1])
        found[f"Deflated, from {real.index[0]:%Y-%m}"] = np.log(real)
    return found


def _unit_roots(values: pd.Series, printed: tuple[float, ...]) -> list[Row]:
    """With R's weights for Schmidt-Phillips, and KPSS also at the lags of the thesis's code."""
    short, long = (unit_roots.schwert_lags(len(values), multiple) for multiple in (4, 12))
    simple = (unit_roots.adf, unit_roots.dfgls, unit_roots.kpss, unit_roots.phillips_perron)
    found = [test(values, _TEST_LAGS) for test in simple]
    found.append(attempt_test(unit_roots.schmidt_phillips, values, long, "urca"))
    found.append(unit_roots.zivot_andrews(values, _TEST_LAGS)[0])
    statistics = [verdict.statistic for verdict in found]
    return [
        *(Row(*cells) for cells in zip(_UNIT_ROOT_TESTS, printed, statistics, strict=True)),
        Row(f"KPSS at {short} lags", printed[2], unit_roots.kpss(values, short).statistic),
    ]


def _moments(values: pd.Series, printed: tuple[float, ...]) -> list[Row]:
    size, mean, deviation, skewness, kurtosis, least, most = printed
    return [
        Row("size", size, len(values), 0),
        # A mean near zero can only agree to within its standard error.
        estimate_row("mean", mean, deviation / np.sqrt(size), values.mean()),
        Row("s.d.", deviation, values.std()),
        Row("skewness", skewness, values.skew()),
        Row("excess kurtosis", kurtosis, values.kurt()),
        Row("minimum", least, values.min()),
        Row("maximum", most, values.max()),
    ]


def _fractional_difference(values: pd.Series, order: float, period: int) -> pd.Series:
    """(1 - B^period)^order, with zeros before the sample."""
    weights = np.zeros(len(values))
    terms = np.arange(len(weights[::period]))
    weights[::period] = (-1.0) ** terms * special.binom(order, terms)
    return pd.Series(signal.fftconvolve(values, weights)[: len(values)], values.index)
