"""`sarfima-garch`: Galeano's presets against an independent calculation, and its forecasts."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.builders import daily_data, run

# The check was made with statsmodels, arch and SciPy, and is printed to three digits.
LAST_DIGIT = 1e-3


def estimates(fit, names):
    return {name: fit.parameter(name) for name in names}


def test_the_price_preset_agrees_with_the_check(reference):
    fit = run("sarfima-garch", reference.colombia(), "co.price", paper=True).estimate.selected
    assert (fit.status, fit.n_obs) == ("ok", 5449)
    check = {"ar1": 0.901, "ma1": -0.488, "ma2": -0.034, "ma3": -0.034}
    check |= {"sma1": -0.227, "sma2": -0.061, "alpha1": 0.157, "alpha2": 0}
    check |= {"beta1": 0.251, "beta2": 0.591, "skew": -0.076}
    assert estimates(fit, check) == pytest.approx(check, abs=LAST_DIGIT)
    assert fit.parameter("shape") == pytest.approx(1.02, abs=0.01)
    assert fit.parameter("alpha2", "on_bound")
    assert fit.diagnostic("fit", "residual_sd") == pytest.approx(0.1028, abs=1e-4)
    assert fit.diagnostic("fit", "mean_volatility") == pytest.approx(0.0960, abs=1e-4)


def test_the_prices_free_memory_agrees_with_the_check(reference):
    outcome = run("sarfima-garch", reference.colombia(), "co.price", paper=True, fixed={})
    check = {"d": 0.362, "d_seasonal": 0.308}
    assert estimates(outcome.estimate.selected, check) == pytest.approx(check, abs=LAST_DIGIT)


def test_the_inflow_preset_agrees_with_the_check(reference):
    fit = run("sarfima-garch", reference.colombia(), "co.inflow", paper=True).estimate.selected
    check = {"alpha1": 0.131, "beta1": 0.868, "skew": 0.667}
    assert estimates(fit, check) == pytest.approx(check, abs=LAST_DIGIT)
    check = {"omega": 5.09, "shape": 1.48}
    assert estimates(fit, check) == pytest.approx(check, abs=0.01)
    check = {"residual_sd": 32.97, "mean_volatility": 30.04, "exact_log_likelihood": -24076.51}
    assert {name: fit.diagnostic("fit", name) for name in check} == pytest.approx(check, abs=0.01)


def test_the_forecast_mean_is_steady_across_seeds(reference):
    first, second = (
        run("sarfima-garch", reference.colombia(), "co.price", seed=seed).forecast.levels
        for seed in (0, 1)
    )
    assert len(first) == 30
    # The spread of prices at 30 days is about their mean, so 40,000 paths leave 0.5% of noise.
    np.testing.assert_allclose(first["mean"], second["mean"], rtol=0.02)
    assert not first["mean"].equals(second["mean"])


def test_zero_prices_are_kept_and_change_the_scale(reference):
    hours = reference.price().hourly
    cheapest = daily_data(hours.groupby("day")["value"].min())
    assert (cheapest.values[:"1996-12-31"] == 0).any()
    outcome = run(
        "sarfima-garch", {"test.price": cheapest}, "test.price", origin=date(1996, 12, 31)
    )
    fit = outcome.estimate.selected
    assert fit.usable
    assert fit.transform.startswith("asinh")
    assert fit.n_obs == len(cheapest.values[:"1996-12-31"])


def test_inflows_get_an_annual_cycle_that_the_forecast_follows():
    days = pd.date_range("2015-01-01", "2020-03-31")
    cycle = pd.Series(0.5 * np.cos(4 * np.pi * days.day_of_year / 365.25), days)
    noise = 0.1 * np.random.default_rng(0).standard_normal(len(days))
    dataset = {"co.inflow": daily_data(150 * np.exp(cycle + noise), "co.inflow")}

    def inflow_fit(origin=date(2020, 1, 31), **options):
        quick = {"ar": 1, "ma": 0, "paths": 1000}
        return run("sarfima-garch", dataset, "co.inflow", origin=origin, **quick | options)

    outcome = inflow_fit()
    fit, rows = outcome.estimate.selected, outcome.forecast.levels
    assert fit.parameter("year_cos2") == pytest.approx(0.5, abs=0.01)
    assert "d_seasonal" not in set(fit.tables["parameters"]["name"])
    np.testing.assert_allclose(rows["median"], 150 * np.exp(cycle[rows["day"]]), rtol=0.03)
    weekly = set(inflow_fit(season=7).estimate.selected.tables["parameters"]["name"])
    assert "d_seasonal" in weekly
    assert "year_cos2" not in weekly
    assert "no annual cycle" in inflow_fit(date(2016, 6, 30)).estimate.selected.message
    assert inflow_fit(date(2016, 6, 30), annual_harmonics=1).estimate.selected.status == "skipped"
