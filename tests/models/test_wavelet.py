import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest
import pywt
from scipy.signal import lfilter

from caudal.errors import UsageError
from caudal.forecasting.replication import beside_paper
from caudal.markets import market_of
from caudal.models.common.multiresolution import causal_components, components
from caudal.models.context import Context
from caudal.models.wavelet import MODEL
from caudal.models.wavelet.comparison import most_wins, simplest_near_best
from caudal.models.wavelet.options import WaveletOptions
from caudal.settings import Settings
from tests.builders import daily_data, run

SD = 0.03


def walk(days, seed=0):
    """Log changes are AR(1), so the best one-day error has the deviation SD."""
    shocks = np.random.default_rng(seed).normal(0, SD, days)
    return 100 * np.exp(np.cumsum(lfilter([1], [1, -0.5], shocks)))


def fit(values, **options):
    return run("wavelet", {"test.price": daily_data(values)}, "test.price", **options)


def scores(outcome, subject, indicator="rmse"):
    return {each.variant: each.diagnostic(subject, indicator) for each in outcome.estimate.fits}


@pytest.fixture(scope="module")
def paper(reference):
    return run("wavelet", {"co.price": reference.price()}, "co.price", paper=True)


@pytest.mark.parametrize("split", [components, causal_components])
@pytest.mark.parametrize("wavelet", ["haar", "db4", "sym5", "coif2"])
def test_components_sum_to_the_series_at_every_length(split, wavelet):
    for length in (*range(1, 70), 365, 366, 731):
        values = walk(length)
        for level in (1, 2, 3):
            # The symlets' published taps are exact to about eleven digits.
            total = sum(split(values, wavelet, level).values())
            np.testing.assert_allclose(total, values, rtol=1e-9)


def test_the_papers_components_are_pywavelets_own():
    values = walk(365)
    theirs = pywt.mra(values, "db4", 3, transform="dwt", mode="symmetric")
    np.testing.assert_allclose(list(components(values, "db4", 3).values()), theirs, atol=1e-9)


def test_only_the_causal_components_ignore_later_days():
    values = walk(200)
    for split, same in ((causal_components, True), (components, False)):
        early, whole = split(values[:150], "db4", 3), split(values, "db4", 3)
        assert all(np.array_equal(early[band], whole[band][:150]) for band in early) == same


def test_changing_later_values_leaves_a_forecast_identical():
    values, origin = walk(400), date(2015, 12, 31)
    changed = np.concatenate([values[:365], -values[365:]])
    first, second = (fit(each, origin=origin, max_order=3).forecast for each in (values, changed))
    pd.testing.assert_frame_equal(first.levels, second.levels, check_exact=True)
    pd.testing.assert_frame_equal(first.volatility, second.volatility, check_exact=True)


def test_new_days_are_forecast_nearly_as_well_as_the_truth_allows():
    data = daily_data(walk(1100, seed=1))
    market, options = market_of(data.spec, Settings()), WaveletOptions(paths=1000)

    def at(day):
        return Context("test.price", day.date(), market, {"test.price": data}, detail=False)

    days, logs = data.values.index, np.log(data.values.to_numpy())
    state = MODEL.fit(at(days[899]), options).state
    before = pickle.dumps(state.errors.values)
    rows = pd.concat([MODEL.forecast(state, at(d), options).levels[:1] for d in days[899:-1]])
    best = logs[899:-1] + 0.5 * np.diff(logs)[898:-1]
    errors = np.log(rows["median"].to_numpy()) - logs[900:]
    # Yesterday's price has 1.15 times the best error, and a forecast that peeked would beat it.
    assert 0.97 < errors.std() / (best - logs[900:]).std() < 1.08
    actual = data.values.to_numpy()[900:]
    # Three binomial standard errors on 200 days.
    assert ((rows["q05"] < actual) & (actual < rows["q95"])).mean() == pytest.approx(0.9, abs=0.064)
    assert pickle.dumps(state.errors.values) == before


def test_the_level_is_chosen_on_held_out_days_and_set_beside_its_rivals():
    outcome = fit(walk(600), max_order=3)
    rmse, selected = scores(outcome, "held out"), outcome.estimate.selected
    names = ["ARIMA", "ARIMA-GARCH", "wavelet-ARIMA", "level 1", "level 2", "level 3"]
    assert set(rmse) == {*names, *(f"{name}, gated" for name in names)}
    assert selected.variant in names[3:]
    assert "on 150 days held out" in selected.message
    assert ("no better than ARIMA" in selected.message) == (rmse[selected.variant] >= rmse["ARIMA"])
    total = selected.tables["components"].groupby("day")["value"].sum()
    np.testing.assert_allclose(total, np.log(walk(600)))


def test_most_indicators_win_and_rmse_breaks_a_tie():
    assert most_wins([{"rmse": 1, "mae": 2, "mape": 2}, {"rmse": 2, "mae": 1, "mape": 1}]) == 1
    tied = [{"rmse": 2, "mae": 1, "mape": np.nan}, {"rmse": 1, "mae": 2, "mape": np.nan}]
    assert most_wins(tied) == 1


@pytest.mark.parametrize(
    ("errors", "chosen"), [((10, 9.9, 9.8), 0), ((10, 9.1, 9), 1), ((10, 10, 9), 2)]
)
def test_a_deeper_level_must_be_clearly_better(errors, chosen):
    assert simplest_near_best([{"rmse": error, "mae": error} for error in errors]) == chosen


@pytest.mark.parametrize("origin", ["2010-10-01", "2015-03-30"])
def test_the_last_bit_of_the_prices_does_not_change_the_level(reference, origin):
    # At these origins the levels are so close that a plain vote turns on rounding error.
    prices = reference.price().values[:origin]
    towards = np.random.default_rng(0).choice([-np.inf, np.inf], (2, len(prices)))
    for values in (prices, *(np.nextafter(prices, each) for each in towards)):
        data = daily_data(values)
        market = market_of(data.spec, Settings())
        day = date.fromisoformat(origin)
        context = Context("test.price", day, market, {"test.price": data}, detail=False)
        assert MODEL.fit(context, WaveletOptions()).selected.variant == "level 1"


def test_the_presets_gate_gives_the_papers_verdicts_at_level_one(paper):
    rmse = scores(paper, "in sample")
    assert rmse["level 1, gated"] == rmse["level 1"]
    # The paper's Tables 5 and 7-10: only D1 without GARCH fails, and only Engle's test.
    tests = paper.estimate.selected.tables["diagnostics"].set_index(["subject", "test"])["passed"]
    tests = tests.loc[["A0 arma", "A0 garch", "A1 arma", "D1 arma", "D1 garch"]]
    assert tests.index[~tests].tolist() == [("D1 arma", "arch_lm")]


def test_the_preset_gives_both_tables_in_sample(paper):
    rows = beside_paper(paper)
    assert sum(", gated" in quantity for quantity, *_ in rows) == 6 * 6
    assert all(ours != "not in this fit" for *_, ours in rows)
    assert "in sample" in paper.estimate.selected.message
    assert paper.forecast.levels is None
    # statsmodels gives 2442.2 by the exact likelihood; the conditional one differs on one day.
    grid = paper.estimate.selected.tables["curves"].set_index(["subject", "curve", "x"])["value"]
    assert grid["A0 arma", "aic_1", 1] == pytest.approx(2442.2, abs=1.5)
    # statsmodels stops unconverged at 6.06, and the paper has 5.994: 2% spans such local optima.
    assert scores(paper, "in sample")["ARIMA"] == pytest.approx(6.06, rel=0.02)
    sizes = paper.estimate.selected.tables["curves"].groupby("subject").size()
    assert sizes[["A0 arma", "A1 arma", "A2 arma", "D1 garch"]].tolist() == [81, 64, 16, 49]


def test_the_papers_gain_needs_the_observed_details(paper):
    rmse = scores(paper, "in sample")
    for level, printed in ((1, 4.629), (2, 4.409), (3, 4.536)):
        # The orders that AIC picks differ from the paper's, which moves the error by a few percent.
        assert rmse[f"level {level}, details as observed"] == pytest.approx(printed, rel=0.05)
        assert rmse[f"level {level}"] > 1.2 * printed


def test_the_gate_leaves_out_exactly_the_details_that_fail(paper):
    tests = paper.estimate.selected.tables["diagnostics"]
    gated = next(each for each in paper.estimate.fits if each.variant == "level 3, gated")
    for band in ("D1", "D2", "D3"):
        passed = (tests.loc[tests["subject"] == f"{band} garch", "p_value"] > 0.05).all()
        assert (f"{band} ARIMA" in gated.message) == passed


def test_negative_prices_are_forecast():
    outcome = fit(np.random.default_rng(0).normal(5, 10, 300), max_order=2, wavelet="sym4")
    assert (outcome.forecast.levels["q05"] < 0).all()


@pytest.mark.parametrize(
    ("values", "reason"), [(walk(100), "at least 120"), (np.arange(300.0), "straight line")]
)
def test_unsuitable_series_are_skipped_with_the_reason(values, reason):
    selected = fit(values, transform="identity").estimate.selected
    assert selected.status == "skipped"
    assert reason in selected.message


@pytest.mark.parametrize("wavelet", ["bior2.2", "morl", "db99"])
def test_a_wavelet_must_be_orthogonal(wavelet):
    with pytest.raises(UsageError, match="orthogonal wavelet"):
        fit(walk(300), wavelet=wavelet)
