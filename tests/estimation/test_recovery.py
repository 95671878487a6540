"""Simulated models are recovered. benchmarks/intervals.py repeats this often enough to count."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.arima.model import ARIMA

import caudal
from caudal import Mean, Specification, Variance, fit, simulate
from tests.engine_systems import LIGHT_TAILED, SYSTEMS


def assert_recovered(fitted, truth):
    # Of some sixty estimates in this file, chance puts one past 3.5 errors once in 35 seeds.
    misses = (fitted.parameters - pd.Series(truth)) / fitted.std_errors
    assert fitted.converged
    assert (misses[list(truth)].abs() < 3.5).all(), misses


@pytest.mark.parametrize("method", ["joint", "whittle", "two-step", "two-step-whittle"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_each_estimator_recovers_long_memory_with_garch(system, method):
    specification, truth = SYSTEMS[system]
    values = simulate(specification, truth, 8000, np.random.default_rng(0))
    fitted = fit(values, specification, method=method)
    assert_recovered(fitted, truth)
    assert fitted.std_errors.filter(regex="^d").max() < 0.04


def test_the_second_whittle_step_is_an_arma_fit_of_the_squared_residuals():
    specification, truth = LIGHT_TAILED["GIGARCH, normal"]
    values = simulate(specification, truth, 6000, np.random.default_rng(0))
    fitted = fit(values, specification, method="two-step-whittle")
    squares = fitted.residuals.to_numpy() ** 2
    arma = ARIMA(squares - squares.mean(), order=(1, 0, 1), trend="n")
    ar, ma, _ = arma.fit(start_params=[0.5, -0.3, 1]).params
    # Exact and Whittle likelihoods differ by terms of order 1/n: a tenth of a standard error here.
    assert fitted.persistence == pytest.approx(ar, abs=0.003)
    assert fitted.parameters["beta1"] == pytest.approx(-ma, abs=0.003)
    assert fitted.long_run_variance == pytest.approx(squares.mean())
    assert fitted.message == ""
    released = fit(values, specification, method="whittle")
    assert released.parameters["d_24"] == fitted.parameters["d_24"]
    assert released.log_likelihood > fitted.log_likelihood


def test_the_second_whittle_step_warns_where_its_theory_does_not_hold():
    specification, truth = SYSTEMS["GIGARCH"]
    values = simulate(specification, truth, 6000, np.random.default_rng(0))
    assert "tails are too heavy" in fit(values, specification, method="two-step-whittle").message


def test_the_second_whittle_steps_errors_match_the_spread_of_its_estimates():
    specification = Specification(variance=Variance(1, 1))
    truth, generator = {"omega": 0.1, "alpha1": 0.1, "beta1": 0.8}, np.random.default_rng(0)
    series = (simulate(specification, truth, 6000, generator) for _ in range(100))
    fits = [fit(values, specification, method="two-step-whittle") for values in series]
    misses = pd.DataFrame([(f.parameters - pd.Series(truth)) / f.std_errors for f in fits])
    # A hundred draws measure a standard deviation of 1 to within 0.07.
    np.testing.assert_allclose(misses[list(truth)].std(), 1, atol=0.2)


@pytest.mark.parametrize(
    "specification",
    [
        Specification(variance=Variance(1, 1, "gjr")),
        Specification(variance=Variance(1, 1), fixed={"omega": 0.1}),
    ],
)
def test_the_second_whittle_step_refuses_a_variance_that_it_cannot_fit(specification):
    values = np.random.default_rng(0).standard_normal(500)
    with pytest.raises(caudal.CaudalError, match="stationary GARCH variance with a free omega"):
        fit(values, specification, method="two-step-whittle")


@pytest.mark.parametrize(
    ("variance", "fixed"),
    [
        (Variance(), {}),
        (Variance(2, 1), {}),
        (Variance(1, 2), {}),
        (Variance(1, 1), {"beta1": 0.8}),
    ],
)
def test_the_second_whittle_step_takes_any_orders(variance, fixed):
    specification, truth = SYSTEMS["GIGARCH"]
    values = simulate(specification, truth, 4000, np.random.default_rng(0))
    chosen = replace(specification, variance=variance, fixed=fixed)
    fitted = fit(values, chosen, method="two-step-whittle")
    assert fitted.converged
    assert fitted.long_run_variance == pytest.approx(np.mean(fitted.residuals**2))
    assert fitted.std_errors[["omega", "shape"]].notna().all()


def test_regressors_in_the_mean_and_in_the_variance_are_recovered():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"rain": rng.standard_normal(4000)})
    shocks, variance, shock = [], 1.0, 0.0
    for rain, draw in zip(frame["rain"], rng.standard_normal(4000), strict=True):
        variance = 0.2 * np.exp(0.8 * rain) + 0.1 * shock**2 + 0.6 * variance
        shocks.append(shock := np.sqrt(variance) * draw)
    fitted = fit(
        5 - 2 * frame["rain"] + shocks,
        Specification(variance=Variance(1, 1)),
        regressors=frame,
        variance_regressors=frame,
    )
    truth = {"mu": 5, "rain": -2, "omega": 0.2, "alpha1": 0.1, "beta1": 0.6, "variance_rain": 0.8}
    assert_recovered(fitted, truth)


def test_the_order_search_finds_the_true_model_among_its_best():
    truth = {"ar1": 0.5, "ar2": -0.6, "ma1": 0.5, "omega": 1.0}
    values = simulate(Specification(Mean.arima(2, 0, 1)), truth, 2000, np.random.default_rng(0))
    search = caudal.search_arma(values, Specification(), 3, 3)
    assert len(search.candidates) == 16
    assert search.best.aic == pytest.approx(search.candidates[0].aic, abs=0.05)
    by_bic = min(search.candidates, key=lambda candidate: candidate.bic)
    assert (by_bic.ar, by_bic.ma) == (2, 1)


@pytest.mark.parametrize(
    ("process", "truth"),
    [
        ("garch", {"omega": 0.1, "alpha1": 0.15, "beta1": 0.75}),
        ("figarch", {"omega": 0.05, "phi1": 0.2, "d_variance": 0.45, "beta1": 0.5}),
    ],
)
def test_the_choice_between_garch_and_figarch_follows_the_truth(process, truth):
    garch = Specification(variance=Variance(1, 1))
    true = replace(garch, variance=Variance(1, 1, process))
    values = simulate(true, truth, 6000, np.random.default_rng(0))
    choice = caudal.choose_variance(fit(values, garch))
    assert choice.chosen.specification.variance.process == process
    assert choice.reason.startswith(process.upper())


def test_a_refit_reaches_the_optimum_of_a_fresh_fit():
    specification, truth = SYSTEMS["SARFIMA-GARCH"]
    values = simulate(specification, truth, 2000, np.random.default_rng(1))
    warm = caudal.refit(fit(values[:-30], specification).absorb(values[-30:]))
    assert warm.log_likelihood == pytest.approx(fit(values, specification).log_likelihood, abs=1e-5)
