"""`garch-selection`: its ranking, and its value at risk on days that it has not seen."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from caudal import Specification, Variance, simulate
from caudal.catalog import CATALOG
from caudal.markets import market_of
from caudal.models.context import Context
from caudal.models.garch_selection import MODEL
from caudal.settings import Settings
from tests.builders import hourly_data, run


def test_the_true_order_and_law_win_on_simulated_hours():
    truth = {"omega": 2e-5, "alpha1": 0.1, "beta1": 0.85, "shape": 5}
    specification = Specification(variance=Variance(1, 1), distribution="t")
    returns = simulate(specification, truth, 24 * 300, np.random.default_rng(0))
    hours = pd.date_range("2020-12-31 23:00", periods=len(returns), freq="h")
    data = hourly_data(CATALOG["pl.price"], pd.Series(200 * np.exp(returns.cumsum()), hours))
    estimate = run("garch-selection", {"pl.price": data}, "pl.price", paths=200).estimate
    assert [fit.status for fit in estimate.fits] == ["ok"] * 12
    best = estimate.selected
    assert best.variant == "GARCH(1,1)-t"
    for name in ("alpha1", "beta1", "shape"):
        assert abs(best.parameter(name) - truth[name]) < 3 * best.parameter(name, "std_error")
    persistence = best.parameter("alpha1") + best.parameter("beta1")
    long_run = best.parameter("omega") / (1 - persistence)
    assert best.diagnostic("variance", "long_run_variance") == pytest.approx(long_run)
    likelihood = {fit.variant: fit.log_likelihood for fit in estimate.fits}
    for law in ("normal", "t", "ged"):
        assert likelihood[f"GARCH(2,1)-{law}"] > likelihood[f"GARCH(1,1)-{law}"] - 1e-3


@pytest.mark.parametrize("series", ["price", "german_price"])
def test_value_at_risk_is_exceeded_about_as_often_as_it_says(reference, series):
    """Colombia's hours are mostly flat; Germany's go negative, and its clocks change."""
    data = getattr(reference, series)()
    name, origin = data.spec.series_id, date(2017, 1, 1)
    options = MODEL.options_type(orders=[(1, 1)], distributions=["t"], forecast_days=1)
    context = Context(name, origin, market_of(data.spec, Settings()), {name: data}, detail=False)
    state = MODEL.fit(context, options).state
    origins = [origin + timedelta(days) for days in range(3, 360, 5)]
    risk = pd.concat(
        MODEL.forecast(state, replace(context, origin=day), options).volatility for day in origins
    ).set_index("start_utc")
    assert (risk["day"] == "2017-03-26").sum() == (23 if name == "de.price" else 24)
    prices = data.hourly.loc["2017", "value"]
    returns = pd.Series(state.transform.forward(prices), prices.index).diff().reindex(risk.index)
    # Hours of one day move together, so 72 days measure a 5% rate only to about 1 point.
    assert (returns < risk["return_q05"]).mean() == pytest.approx(0.05, abs=0.025)
    assert (returns > risk["return_q95"]).mean() == pytest.approx(0.05, abs=0.025)
