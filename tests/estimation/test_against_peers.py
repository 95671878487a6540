"""Likelihoods, filters and forecasts against statsmodels, arch and SciPy."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import signal, special, stats
from statsmodels.tsa.arima.model import ARIMA

from caudal import Lags, Mean, Specification, Variance, fit, simulate
from caudal.errors import UsageError
from caudal.estimation.distributions import find_law
from caudal.estimation.long_memory import LongMemory
from caudal.estimation.transform import Transform

GARCH = {"omega": 0.1, "alpha1": 0.1, "beta1": 0.8}


def test_memory_weights_are_the_product_of_binomial_and_gegenbauer_series():
    lags = np.arange(200)
    seasonal = np.where(lags % 7, 0, special.binom(0.2, lags // 7) * (-1.0) ** (lags // 7))
    expected = np.convolve(special.binom(0.3, lags) * (-1.0) ** lags, seasonal)
    expected = np.convolve(expected, special.eval_gegenbauer(lags, -0.15, np.cos(2 * np.pi / 24)))
    memory = LongMemory(Mean(fractional=True, fractional_season=7, gegenbauer=(24,)))
    np.testing.assert_allclose(memory.weights([0.3, 0.2, 0.15], 200), expected[:200], atol=1e-12)


def scipy_law(name, shape):
    if name == "nig":
        a = shape[1] / np.sqrt(1 - shape[0] ** 2)
        family, shape = stats.norminvgauss, (a, shape[0] * a)
    else:
        family = {"normal": stats.norm, "t": stats.t, "ged": stats.gennorm}[name]
    mean, spread = family.mean(*shape), family.std(*shape)
    return family(*shape, loc=-mean / spread, scale=1 / spread)


@pytest.mark.parametrize(
    ("name", "shape"), [("normal", ()), ("t", (4.5,)), ("ged", (1.2,)), ("nig", (0.6, 1.5))]
)
def test_densities_quantiles_and_draws_match_scipy(name, shape):
    law, peer, z = find_law(name), scipy_law(name, shape), np.linspace(-6, 6, 50)
    density = law.score(z, shape, np.empty((1 + len(shape), len(z))))
    assert density == pytest.approx(peer.logpdf(z).sum(), rel=1e-9)
    levels = np.array([0.01, 0.25, 0.5, 0.95])
    quantiles = law.quantile(levels, shape)
    np.testing.assert_allclose(peer.cdf(quantiles), levels, atol=1e-6)
    draws = law.draw(shape, (100_000, 1), np.random.default_rng(0))
    # Four standard errors of the share below the median.
    np.testing.assert_allclose((draws < quantiles).mean(axis=0), levels, atol=0.0064)


def test_a_seasonal_arima_has_statsmodels_likelihood_and_forecasts():
    mean = Mean((Lags(2),), (Lags(1), Lags(1, 7, True)), differences=(1,), constant=False)
    truth = {"ar1": 0.5, "ar2": -0.3, "ma1": 0.4, "sma1": -0.5, "omega": 2.0}
    values = simulate(Specification(mean), truth, 600, np.random.default_rng(0))
    fitted = fit(values[:-10], Specification(mean))
    orders = {"seasonal_order": (0, 0, 1, 7), "trend": "n"}
    exact = ARIMA(np.diff(values[:-10]), order=(2, 0, 1), concentrate_scale=True, **orders)
    likelihood = exact.loglike(fitted.parameters.to_numpy()[:-1])
    assert fitted.exact_log_likelihood() == pytest.approx(likelihood, abs=1e-5)
    peer = ARIMA(values, order=(2, 1, 1), **orders).filter(fitted.parameters.to_numpy())
    ours, theirs = fitted.absorb(values[-10:]).forecast(20), peer.get_forecast(20)
    np.testing.assert_allclose(ours["mean"], theirs.predicted_mean, atol=1e-6)
    np.testing.assert_allclose(ours["variance"], theirs.var_pred_mean, rtol=1e-6)


@pytest.mark.parametrize(
    ("process", "peer"),
    [
        ("garch", {}),
        ("gjr", {"o": 1}),
        ("egarch", {"vol": "EGARCH", "o": 1}),
        ("figarch", {"vol": "FIGARCH"}),
    ],
)
def test_variances_follow_archs_recursions(reference, process, peer):
    returns = pd.read_csv(reference.ROOT / "benchmarks" / "dmbp.csv")["rate"]
    fitted = fit(returns, Specification(Mean(), Variance(1, 1, process), "t"))
    theirs = arch_model(returns, dist="t", **peer).fix(fitted.parameters.to_numpy())
    # The two start from different variances, which FIGARCH remembers for 1,000 values.
    ours = fitted.volatility[1500:]
    np.testing.assert_allclose(ours, theirs.conditional_volatility[1500:], rtol=1e-6)
    steps = 1 if process == "egarch" else 5  # arch has no closed form for EGARCH's later steps.
    expected = theirs.forecast(horizon=steps).variance.iloc[-1]
    np.testing.assert_allclose(fitted.forecast(steps)["variance"], expected, rtol=1e-6)
    assert fitted.converged


@pytest.mark.parametrize("hours", [17_500, 8760])
def test_the_higher_of_two_garch_peaks_is_found(reference, hours):
    """These returns have one peak with beta1 near 0.99, and another with it near 0."""
    prices = reference.german_clock_hours().iloc[-hours - 1 :]
    returns = 10 * np.diff(Transform.choose(prices).forward(prices))
    fitted = fit(returns, Specification(variance=Variance(1, 1)))
    presample = np.mean(fitted.residuals**2)
    for alpha, beta in (0.02, 0.97), (0.4, 0.05):
        start = np.array([0, returns.var() * (1 - alpha - beta), alpha, beta])
        peer = arch_model(returns).fit(disp="off", starting_values=start, backcast=presample)
        assert fitted.log_likelihood > peer.loglikelihood - 0.01


@pytest.mark.parametrize(("steps", "mirrored"), [(20, False), (250, True)])
def test_simulated_paths_have_the_forecasts_moments(steps, mirrored):
    specification = Specification(Mean(ar=(Lags(1),), fractional=True), Variance(1, 1))
    rng = np.random.default_rng(0)
    fitted = fit(simulate(specification, {"d": 0.2, "ar1": 0.3} | GARCH, 1000, rng), specification)
    paths, forecast = fitted.simulate(steps, 8000, rng, mirrored=mirrored), fitted.forecast(steps)
    # About 4.5 standard errors of each moment, for the largest of 250.
    spread = np.sqrt(forecast["variance"])
    np.testing.assert_allclose((paths.mean(axis=0) - forecast["mean"]) / spread, 0, atol=0.05)
    np.testing.assert_allclose(paths.std(axis=0), spread, rtol=0.04)


def test_skewed_paths_are_never_mirrored():
    rng = np.random.default_rng(0)
    fitted = fit(rng.gamma(3, size=300), Specification(distribution="nig"))
    with pytest.raises(UsageError, match="not symmetric"):
        fitted.simulate(5, 10, rng, mirrored=True)


def test_estimates_stay_stationary_and_invertible_on_explosive_data():
    values = signal.lfilter([1, -1.5], [1, -1.01], np.random.default_rng(0).standard_normal(500))
    estimates = fit(values, Specification(Mean.arima(2, 0, 2), Variance(1, 1))).parameters
    for polynomial in (-estimates[["ar1", "ar2"]], estimates[["ma1", "ma2"]]):
        assert np.abs(np.roots([1, *polynomial])).max() < 1
    assert estimates["alpha1"] + estimates["beta1"] < 1
