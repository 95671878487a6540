"""Aguiar's figures."""

from typing import Any

import numpy as np
import pandas as pd

from caudal.errors import UnsuitableDataError
from caudal.forecasting.replication import panels
from caudal.forecasting.replication.evidence import Evidence
from caudal.forecasting.replication.exhibits import Content
from caudal.forecasting.replication.panels import Panel, Trace
from caudal.models.context import Job
from caudal.models.jump_diffusion.distributions import Jumps, rank_residuals

JOB = Job("jump-diffusion", "co.price")

_LAGS = 30
_POINTS = 300


def shocks(evidence: Evidence) -> pd.Series:
    """What mean reversion leaves of each day's change. The paper's E is this plus 1."""
    return evidence.fit(JOB).history("residual")


def shock_returns(evidence: Evidence) -> pd.Series:
    """The log returns of the paper's E."""
    if (found := shocks(evidence)).min() <= -1:
        raise UnsuitableDataError("A shock is below -1, so the paper's E has no log returns")
    return np.log1p(found).diff().iloc[1:]


def price(evidence: Evidence) -> Content:
    """The daily price."""
    return [panels.lines("Price", evidence.sample(JOB), "COP/kWh")]


def spread_by_level(evidence: Evidence) -> Content:
    """A rising cloud marks a multiplicative series."""
    months = evidence.sample(JOB).resample("MS")
    cloud = Trace("", pd.Series(months.std().to_numpy(), months.mean().to_numpy()), "dots")
    return [Panel("One dot a month", [cloud], "Standard deviation", "Mean, COP/kWh")]


def log_price(evidence: Evidence) -> Content:
    """With its quadratic trend."""
    trend = evidence.fit(JOB).component("trend")
    return [panels.lines("Log price", {"Log price": np.log(evidence.sample(JOB)), "Trend": trend})]


def parts(names: tuple[str, ...], evidence: Evidence) -> Content:
    """The sum of these components."""
    total = sum(evidence.fit(JOB).component(name) for name in names)
    return [panels.lines(" + ".join(names).capitalize(), total)]


def rescaled_ranges(evidence: Evidence) -> Panel:
    """The regression whose slope is the Hurst exponent."""
    fit = evidence.fit(JOB)
    points, line = (
        np.log(fit.curve("hurst", name)["value"]).rename(index=np.log)
        for name in ("rescaled_range", "regression")
    )
    traces = [Trace("Observed", points, "dots"), Trace("Regression", line)]
    return Panel("Rescaled range by block length", traces, "Log R/S", "Log of the length")


def correlograms(partial: bool, evidence: Evidence) -> Content:
    """Of the price, its log returns and the shocks."""
    prices = evidence.sample(JOB)
    series = {"the price": prices, "its returns": np.log(prices).diff().iloc[1:]}
    series["the shocks"] = shocks(evidence)
    return [panels.correlogram(name, x, _LAGS, partial=partial) for name, x in series.items()]


def returns(evidence: Evidence) -> Content:
    """They cluster."""
    return [panels.lines("Log returns of E", shock_returns(evidence))]


def return_correlograms(evidence: Evidence) -> Content:
    """ACF and PACF of the shocks' returns and of their squares."""
    found = shock_returns(evidence)
    return [
        panels.correlogram(name, values, _LAGS, partial=partial)
        for name, values in (("the returns", found), ("their squares", found**2))
        for partial in (False, True)
    ]


def standardized_squares(evidence: Evidence) -> Content:
    """What GARCH leaves of the clustering."""
    standardized = _sample("residual", evidence) / evidence.fit(JOB).history("volatility")
    return [panels.correlogram("the squares", standardized**2, _LAGS)]


def residuals(evidence: Evidence) -> Content:
    """The GARCH fit's residuals, jumps included."""
    return [panels.lines("Residuals", _sample("residual", evidence))]


def densities(name: str, evidence: Evidence) -> Content:
    """Of the `residual`s, or of the jumps `up` or `down`."""
    return [panels.histogram(_title(name), _sample(name, evidence), _laws(name, evidence))]


def cumulative(name: str, evidence: Evidence) -> Content:
    """Distribution functions of the same, and their distance from the sample's."""
    shares = np.linspace(0.002, 0.998, _POINTS)
    observed = pd.Series(shares, _sample(name, evidence).quantile(shares).to_numpy())
    fitted = {
        family: pd.Series(law.cdf(observed.index), observed.index)
        for family, law in _laws(name, evidence).items()
    }
    errors = {family: each - shares for family, each in fitted.items()}
    return [
        panels.lines(f"Of {_title(name)}", fitted | {"Sample": observed}, "Probability", "Value"),
        panels.lines("Fitted less observed", errors, "Probability", "Value"),
    ]


def _title(name: str) -> str:
    return "the residuals" if name == "residual" else f"the jumps {name}"


def _sample(name: str, evidence: Evidence) -> pd.Series:
    fit = evidence.fit(JOB)
    if name == "residual":
        return shocks(evidence) - fit.parameter("mu")
    return fit.rows("spikes", direction=name)["size"].abs()


def _laws(name: str, evidence: Evidence) -> dict[str, Any]:
    sample = _sample(name, evidence).to_numpy()
    if name == "residual":
        ranking = rank_residuals(sample)
    elif not (ranking := Jumps.fit(sample, len(shocks(evidence))).ranking):
        raise UnsuitableDataError(f"There are too few jumps {name} to fit a distribution")
    return {family: fit.family(*fit.parameters) for family, fit in ranking.items()}
