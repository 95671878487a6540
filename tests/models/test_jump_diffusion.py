from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from caudal.catalog import CATALOG
from caudal.dataset import SeriesData
from caudal.models.jump_diffusion.process import draw
from caudal.models.jump_diffusion.reversion import Hurst
from caudal.models.jump_diffusion.scheme import elasticity_test, variation_test
from tests import known_jumps
from tests.builders import daily_data, run

QUICK = {"paths": 1000, "months": 1}


def fit(dataset, series_id="co.price", **options):
    return run("jump-diffusion", dataset, series_id, **QUICK | options)


def component(outcome, name):
    rows = outcome.estimate.selected.tables["components"]
    return rows[rows["component"] == name].set_index("day")["value"]


def inflating(index_from="2014-01-01"):
    """Five years of prices, and an index that rises 1% a month."""
    months = pd.date_range(index_from, "2019-12-01", freq="MS")
    index = pd.Series(100 * 1.01 ** np.arange(len(months)), months)
    prices = daily_data(known_jumps.simulate(1826, 1)[0], "co.price")
    return {"co.price": prices, "co.ipp": SeriesData(CATALOG["co.ipp"], index)}


def test_the_paper_preset_agrees_with_an_independent_calculation(reference):
    found = run("jump-diffusion", reference.colombia(), "co.price", paper=True).estimate.selected
    # Made with statsmodels, arch and SciPy. Each must agree to one unit of its last printed digit.
    check = {
        "a1": ".0719", "a2": ".4020", "a3": ".0050", "a4": "1.0056",
        "monday": "-.001", "tuesday": ".028", "wednesday": ".031", "thursday": ".024",
        "friday": ".011", "saturday": "-.019", "sunday": "-.074",
        "mean_reversion_least_squares": ".1255", "mean_reversion": ".1342",
        "alpha1": ".066", "beta1": ".929", "t_scale": ".0685", "shape": "3.03",
    }  # fmt: skip
    for name, text in check.items():
        digit = 10.0 ** -len(text.partition(".")[2])
        assert found.parameter(name) == pytest.approx(float(text), abs=digit), name
    assert found.diagnostic("hurst", "hurst") == pytest.approx(0.36, abs=0.01)
    assert found.tables["spikes"]["direction"].value_counts().to_dict() == {"up": 225, "down": 238}
    assert found.diagnostic("scheme", "multiplicative") == 1
    assert found.n_obs == 5881
    assert "nominal prices: co.ipp covers the window only from 1999-06" in found.message


def test_deflation_raises_old_prices_to_the_newest_published_month():
    dataset = inflating()
    ratio = component(fit(dataset), "deflated") / dataset["co.price"].values
    # On 2019-12-31 the newest published index is November's, 58 months after January 2015.
    assert ratio["2015-01-15"] == pytest.approx(1.01**58)
    assert ratio["2019-12-31"] == pytest.approx(1)
    assert (ratio.diff().dropna() < 1e-12).all()


def test_forecasts_carry_inflation_forward():
    outcome = fit(inflating(), months=24, paths=4000)
    assert outcome.estimate.selected.parameter("inflation") == pytest.approx(1.01**12 - 1, abs=0.01)
    rows = outcome.forecast.tables["valuations"].query("contract == 'base' and measure == 'mean'")
    means = rows.set_index("month")["value"]
    # The real price is still drawn up to its five-year mean, so inflation is a lower bound.
    assert means["2021-12-01"] / means["2020-12-01"] > 1.01**11


@pytest.mark.parametrize(
    ("index_from", "said", "first_day"),
    [
        ("2016-03-01", "the window is shortened to 2016-03-01", date(2016, 3, 1)),
        ("2019-01-01", "nominal prices: co.ipp covers the window only", date(2015, 1, 1)),
    ],
)
def test_a_short_index_is_reported(index_from, said, first_day):
    found = fit(inflating(index_from)).estimate.selected
    assert said in found.message
    assert found.sample_start == first_day


def test_refitting_a_simulation_recovers_its_parameters():
    prices, jumps = known_jumps.simulate(20_000, seed=0)
    found = known_jumps.refit(prices)
    for name, truth in known_jumps.TRUTH.items():
        # Three standard errors, and the tenth by which the spike filter biases the variance.
        allowed = 3 * found.parameter(name, "std_error") + 0.1 * truth * (name == "alpha1")
        if name.startswith("jump_rate"):
            # The filter also takes the diffusion's tails: 0.3% a side, as the benchmark measures.
            truth += 0.003
        assert found.parameter(name) == pytest.approx(truth, abs=allowed), name
    # Its standard error is the diffusion's deviation over the root of 2,857 Sundays: 0.001.
    assert found.parameter("sunday") == pytest.approx(known_jumps.SUNDAY, abs=0.004)
    planted = pd.date_range("1990-01-01", periods=len(jumps))[jumps != 0]
    assert planted.isin(found.tables["spikes"]["day"]).mean() > 0.98


def test_paths_follow_the_fitted_equations_and_count_jumps_once():
    outcome = fit({"test.price": daily_data(known_jumps.simulate(1826, 2)[0])}, "test.price")
    process = outcome.estimate.state.process
    start = process.history(np.zeros(2)).state
    path = process.run(start, np.zeros(200_000), draw(np.random.default_rng(0), 200_000, 1))[:, 0]
    shocks = process.history(path).shocks
    observed = outcome.estimate.selected.tables["fitted"]["residual"]
    # Counting jumps twice would add a third. Sizes are drawn from a fitted law, so 5% is allowed.
    assert shocks.std() == pytest.approx(observed.std(), rel=0.05)
    assert abs(shocks.mean()) < 4 * shocks.std() / np.sqrt(len(shocks))


def test_the_hurst_exponent_tells_a_walk_from_reversion():
    noise = np.random.default_rng(0).standard_normal(20_000)
    # The rescaled range of white noise is biased a little above one half.
    assert 0.42 < Hurst.fit(noise).exponent < 0.62
    assert Hurst.fit(np.diff(noise)).exponent < 0.2


def composed(scheme, seed):
    """Five years of a rising trend, two seasons and AR(1) noise, added up or multiplied."""
    days = np.arange(1826)
    noise = lfilter([1], [1, -0.8], np.random.default_rng(seed).normal(0, 0.04, len(days)))
    swing = 0.1 * np.sin(2 * np.pi * days / 365) - 0.08 * (days % 7 == 6) + noise
    trend = 100 + 0.05 * days
    return daily_data(trend * np.exp(swing) if scheme == "multiplicative" else trend + 100 * swing)


@pytest.mark.parametrize(("scheme", "elasticity"), [("additive", 0), ("multiplicative", 1)])
def test_the_elasticity_tells_the_schemes_apart_where_the_papers_test_cannot(scheme, elasticity):
    series = [composed(scheme, seed).values for seed in range(60)]
    found = [elasticity_test(each) for each in series]
    assert np.mean([each.multiplicative == elasticity for each in found]) > 0.95
    assert np.mean([each.clearly_additive != elasticity for each in found]) > 0.95
    misses = [
        abs(s.figures["elasticity"] - elasticity) / s.figures["elasticity_std_error"] for s in found
    ]
    assert np.mean(np.array(misses) < 1.96) > 0.86  # 95%, less three binomial standard errors.
    assert all(variation_test(each).multiplicative for each in series)


@pytest.mark.parametrize(
    ("scheme", "method", "scale"),
    [
        ("additive", "forward", "identity"),
        ("multiplicative", "forward", "log"),
        ("additive", "paper", "log"),
    ],
)
def test_the_scheme_chooses_the_scale(scheme, method, scale):
    found = fit({"test.price": composed(scheme, 0)}, "test.price", method=method).estimate.selected
    assert found.transform == scale
    assert found.diagnostic("scheme", "multiplicative") == (scale == "log")


def test_later_values_do_not_change_a_forecast():
    dataset, origin = inflating(), date(2019, 6, 14)
    changed = {
        name: replace(data, values=data.values.mask(data.values.index > "2019-06-14", 999.0))
        for name, data in dataset.items()
    }
    first, second = (fit(each, origin=origin).forecast for each in (dataset, changed))
    pd.testing.assert_frame_equal(first.levels, second.levels, check_exact=True)
    pd.testing.assert_frame_equal(first.tables["valuations"], second.tables["valuations"])


def test_colombian_holidays_are_cheaper(reference):
    outcome = fit(reference.colombia(), origin=date(2018, 12, 31))
    assert outcome.estimate.selected.parameter("holiday") < -0.02
    assert component(outcome, "holiday")["2018-07-20"] < 0


def test_negative_prices_are_kept():
    values = np.random.default_rng(0).normal(5, 10, 400)
    outcome = fit({"test.price": daily_data(values)}, "test.price")
    assert outcome.estimate.selected.transform.startswith("asinh")
    assert (outcome.forecast.levels["q05"] < 0).all()


@pytest.mark.parametrize("method", ["forward", "paper"])
@pytest.mark.parametrize(
    ("values", "reason"),
    [(np.arange(1.0, 60), "at least 120"), (np.full(400, 7.0), "constant")],
)
def test_unsuitable_series_are_skipped_with_the_reason(values, reason, method):
    found = fit({"test.price": daily_data(values)}, "test.price", method=method).estimate.selected
    assert found.status == "skipped"
    assert reason in found.message
