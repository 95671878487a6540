import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.stattools import ccf

from caudal.errors import UnsuitableDataError
from caudal.estimation.transfer.fitting import Coefficients, Orders, Pair, fit_transfer
from caudal.estimation.transfer.grid import LagGrid
from caudal.estimation.transfer.identification import FAMILIES, identify
from caudal.estimation.transfer.prewhitening import (
    any_transfer,
    autoregression,
    cross_correlation,
    whiten,
)
from caudal.estimation.transfer.projection import Projection
from caudal.estimation.transfer.shapes import Shape, decays
from caudal.estimation.transfer.stability import FilteredRegression
from tests import transfer_systems as systems

EMPTY = np.empty(0)


def generator(seed=0):
    return np.random.default_rng(seed)


def test_series_j_gives_box_and_jenkins_model(reference):
    furnace = pd.read_csv(reference.ROOT / "benchmarks" / "seriesJ.csv")
    found = identify(furnace["X"], furnace["Y"], generator())
    fit = found.chosen(0.05)
    assert fit.shape == Shape("rational", delay=3, terms=3, denominator_order=1)
    assert fit.coefficients.orders == (2, 0)
    published = [-0.53, -0.38, -0.52, 0.55, 1.53, -0.63]  # Printed to two decimals.
    assert fit.coefficients.vector[:-1] == pytest.approx(published, abs=0.005)
    assert {one.n_obs for name, one in found.fits.items() if name != "free"} == {fit.n_obs}


@pytest.mark.parametrize("family", FAMILIES)
def test_each_shape_is_recovered(family):
    delay, truth, _ = systems.SYSTEMS[family]
    weights = systems.true_weights(family)
    found = identify(*systems.system(weights, 3000, generator()), generator())
    fit = found.fits[family]
    table = fit.table()
    assert fit.shape.delay == found.chosen(0.05).shape.delay == delay
    assert set(fit.shape.names) == set(truth)
    for name, value in (truth | {"ar1": 0.6, "ma1": 0.3, "omega": 0.25}).items():
        assert abs(table.loc[name, "estimate"] - value) < 3.5 * table.loc[name, "std_error"] < 0.15
    gain, error = fit.gain()
    assert abs(gain - weights.sum()) < 3.5 * error


def test_the_gamma_grid_lands_on_galeanos_example():
    pair = Pair.centred(*systems.system(systems.true_weights("gamma"), 3000, generator()), 20)
    noise = Coefficients(EMPTY, np.array([0.6]), np.array([0.3]))
    point = LagGrid(pair, noise, 14).best(Shape("gamma"))
    assert point.parameters == pytest.approx([2.5, 0.3, 0.5], abs=0.05)


@pytest.mark.parametrize(
    ("shape", "transfer"),
    [
        (Shape("rational", 2, 3, 2), [0.5, -0.2, 0.3, 0.6, -0.2]),
        (Shape("koyck", 1), [0.5, 0.7]),
        (Shape("gamma", 3), [2.0, 0.4, 0.6]),
        (Shape("exponential", 0), [1.0, 0.3, -0.05]),
    ],
)
def test_the_jacobian_matches_differences(shape, transfer):
    pair = Pair.centred(*generator().standard_normal((2, 200)), 8)
    point = Coefficients(np.array(transfer), np.array([0.5, 0.2]), np.array([0.3, -0.1]), 0.1)
    differences = [
        pair.residuals(shape, point.at(point.vector + step))
        - pair.residuals(shape, point.at(point.vector - step))
        for step in 1e-6 * np.eye(len(point.vector))
    ]
    analytic = pair.jacobian(shape, point)
    np.testing.assert_allclose(analytic, np.array(differences) / 2e-6, atol=1e-5)


@given(st.lists(st.floats(-2, 2).map(lambda value: round(value, 3)), min_size=1, max_size=4))
def test_decay_agrees_with_the_roots(coefficients):
    largest = np.abs(np.roots([1, *-np.array(coefficients)])).max(initial=0)
    assert decays(np.array(coefficients), 0.98765) == (largest < 0.98765)


@pytest.fixture(scope="module")
def beside_statsmodels():
    source, target = systems.system([0.5, 0, 1.0], 1500, generator())
    start = Coefficients(np.zeros(3), np.zeros(1), np.zeros(1))
    fit = fit_transfer(Pair.centred(source, target, 3), Shape.free(2), start)
    lags = np.column_stack([source[2:], source[1:-1], source[:-2]]) - source.mean()
    exog = np.column_stack([lags, np.ones(len(lags))])
    peer = SARIMAX(target[2:], exog, order=(1, 0, 1)).fit(disp=False, cov_type="oim", maxiter=200)
    return source, target, fit, peer


def test_estimates_and_errors_match_statsmodels(beside_statsmodels):
    _, _, fit, peer = beside_statsmodels
    table = fit.table().loc[["weight0", "weight1", "weight2", "mu", "ar1", "ma1", "omega"]]
    # Conditional and exact likelihoods differ by the first rows, a fraction of a standard error.
    assert np.all(np.abs(table["estimate"] - peer.params) < 0.25 * peer.bse)
    np.testing.assert_allclose(table["std_error"], peer.bse, rtol=0.12)
    np.testing.assert_allclose(
        np.diag(fit.classical_covariance)[:3] ** 0.5, peer.bse[:3], rtol=0.02
    )


def test_forecasts_match_statsmodels(beside_statsmodels):
    source, target, fit, peer = beside_statsmodels
    centred = source - source.mean()
    whitening = np.array([1.0, -0.5])
    path = np.concatenate([centred[-2:], centred[-1] * 0.5 ** np.arange(1, 11)])
    exog = np.column_stack([path[2:], path[1:-1], path[:-2], np.ones(10)])
    same = fit.table().loc[["weight0", "weight1", "weight2", "mu", "ar1", "ma1", "omega"]]
    expected = peer.model.filter(same["estimate"].to_numpy()).forecast(10, exog=exog)
    np.testing.assert_allclose(Projection(fit, whitening).mean(source, target, 10), expected)


def test_smearing_is_the_lognormal_correction_for_normal_shocks():
    rng = generator()
    source, news = 0.3 * rng.standard_normal((2, 50_000))
    target = lfilter([0, 1.0], [1], source) + lfilter([1], [1, -0.8], news)
    start = Coefficients(np.ones(1), np.zeros(1), EMPTY)
    fit = fit_transfer(Pair.centred(source, target, 2), Shape("rational", 1), start)
    variances = 0.09 * np.array([1, 1 + 0.64 + 1, 1 + 0.64 + 0.64**2 + 1])
    assert Projection(fit, np.ones(1)).log_smearing(3) == pytest.approx(variances / 2, rel=0.03)


def test_prewhitening_matches_statsmodels_and_never_looks_ahead():
    source, target = systems.system([0, 0, 1.0], 2000, generator())
    source = source - source.mean()
    whitening = autoregression(source)
    peer = AutoReg(source, len(whitening) - 1, trend="n", hold_back=28).fit()
    np.testing.assert_allclose(-whitening[1:], peer.params, atol=1e-7)
    early = whiten(source[:500], whitening)
    np.testing.assert_allclose(whiten(source, whitening)[: len(early)], early)
    found = cross_correlation(source, target, whitening, 5)
    expected = ccf(whiten(target, whitening), whiten(source, whitening), adjusted=False)[:6]
    np.testing.assert_allclose(found.correlations[5:], expected, atol=1e-10)
    assert found.correlations[7] * found.weight_per_correlation == pytest.approx(1.0, abs=0.1)


def test_unrelated_series_are_rarely_linked():
    rng, claims, trials = generator(), 0, 100
    for draw in systems.UNRELATED:
        for _ in range(trials):
            pair = Pair.centred(draw(730, rng), draw(730, rng), 0)
            shocks = (whiten(one, autoregression(one)) for one in (pair.input, pair.output))
            claims += any_transfer(*shocks, 14, rng).p_value <= 0.05
    assert 10 <= claims <= 32  # The central 99% of a binomial with 400 trials at 5%.


def test_an_output_that_leads_its_input_is_no_transfer():
    source, target = systems.system([0, 0, 0, 2.0], 1500, generator())
    news = generator(1).standard_normal(1503)
    assert identify(source, target, generator()).chosen(0.05).shape.delay == 3
    assert identify(news[:-3], news[3:] + 0.1 * source, generator()).test.p_value > 0.05


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_units_do_not_matter(scale):
    source, target = systems.system(systems.true_weights("koyck"), 600, generator())
    plain = identify(source, target, generator(), families=["koyck"]).best_shape
    scaled = identify(source / scale, target * scale, generator(), families=["koyck"]).best_shape
    assert scaled.shape == plain.shape
    assert np.array(scaled.gain()) / scale**2 == pytest.approx(plain.gain(), rel=1e-3)


def test_an_exact_copy_is_found():
    source = systems.autoregressive(505, generator())
    fit = identify(source[5:], 2 * source[:-5], generator()).chosen(0.05)
    assert fit.weights(8) == pytest.approx([0, 0, 0, 0, 0, 2, 0, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (np.ones(300), "input is constant"),
        (np.arange(300.0), "has no innovations"),
        (np.append(np.arange(299.0), np.nan), "missing"),
        (np.arange(299.0), "one length"),
    ],
)
def test_unusable_inputs_are_named(source, reason):
    with pytest.raises(UnsuitableDataError, match=reason):
        identify(source, generator().standard_normal(300), generator())


def test_a_weight_on_its_bound_is_flagged():
    source, target = systems.system([1.0, -0.5], 800, generator())
    table = identify(source, target, generator(), noise=Orders(1, 1)).fits["koyck"].table()
    assert table.loc["lambda", "on_bound"]
    assert np.isnan(table.loc["lambda", "std_error"])
    assert table.drop("lambda")["std_error"].gt(0).all()


def test_the_bootstrap_tells_a_changing_effect_from_a_steady_one():
    source, steady = systems.system([0, 1.0], 3000, generator())
    changing = steady - np.pad(source[1499:-1] - 3, (1500, 0)) * 0.5
    start = Coefficients(np.ones(1), np.zeros(1), np.zeros(1))
    for target, truth in ((changing, [1.0, 0.5]), (steady, [1.0, 1.0])):
        fit = fit_transfer(Pair.centred(source, target, 2), Shape("rational", 1), start)
        regression = FilteredRegression.of(fit, 1)
        halves = [regression.effect(rows, generator()) for rows in np.s_[:1498, 1498:]]
        assert [half.estimate for half in halves] == pytest.approx(truth, abs=0.08)
        _, p_value = regression.equal_effects(np.s_[:1498, 1498:], generator())
        assert (p_value < 0.01) == (target is changing)
    # Under a steady effect the bootstrap and the sandwich estimate the same thing.
    whole = FilteredRegression.of(fit, 1).effect(slice(None), generator())
    assert whole.std_error == pytest.approx(fit.table().loc["numerator0", "std_error"], rel=0.3)
