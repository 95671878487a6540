"""`lear` against scikit-learn, and on a market whose truth is known."""

import json
import pickle
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Lasso

from caudal.forecasting.runner import daily_jobs, run_model
from caudal.markets import find_market
from caudal.models.ensemble.panel import is_hourly, realised
from caudal.models.lear import MODEL, lasso
from caudal.models.lear.lasso import Lassos
from caudal.models.lear.options import LearOptions
from caudal.settings import Settings
from tests import led_price
from tests.builders import daily_data, hourly_data
from tests.led_price import NOISE, PRICE, context_at

DATA, OPTIONS, ORIGIN = led_price.dataset(), LearOptions(), date(2024, 1, 10)


def outcome_of(data=DATA, origin=ORIGIN, options=OPTIONS, **more):
    return run_model(MODEL, context_at(data, origin, **more), options)


def with_prices(prices, spec=PRICE):
    return DATA | {"my.price": hourly_data(spec, prices)}


@pytest.fixture(scope="module")
def sample():
    random = np.random.default_rng(0)
    x = random.normal(size=(80, 30)) + random.normal(size=(80, 1))
    y = 3 + x[:, :4] @ random.normal(size=(4, 2)) + random.normal(size=(80, 2))
    return x, y, random.uniform(0.2, 2, 80)


def test_the_lassos_agree_with_scikit_learns_weighted_estimator(sample):
    x, y, weights = sample
    exact = Lasso(0.1, tol=1e-12, max_iter=100_000).fit(x, y, sample_weight=weights)
    # Stopping early moves a fitted value by a small part of the noise, whose size is 1.
    np.testing.assert_allclose(Lassos.fit(*sample, 0.1).predict(x), exact.predict(x), atol=0.01)


def test_held_out_errors_are_near_those_of_really_leaving_each_row_out(sample):
    x, y, weights = sample
    fitted, really = Lassos.fit(*sample, 0.05), []
    for row in range(len(x)):
        rest = (np.delete(part, row, axis=0) for part in sample)
        really.append(y[row] - Lassos.fit(*rest, 0.05).predict(x[row]))
    size = np.abs(really).mean()
    assert np.abs(fitted.held_out_errors(x, y, weights, 80)).mean() == pytest.approx(size, rel=0.05)
    assert np.abs(y - fitted.predict(x)).mean() < 0.85 * size


def test_the_error_nears_the_noise_and_the_intervals_hold():
    state = outcome_of().estimate.state
    untouched = pickle.dumps(state)
    origins = led_price.days_from(ORIGIN, 90)
    rows = pd.concat(
        MODEL.forecast(state, context_at(DATA, day), OPTIONS).levels for day in origins
    )
    actual, hourly = realised(rows, DATA["my.price"]), is_hourly(rows)
    # The truth is linear, which the asinh bends. Without the wind the error is 4 times the noise.
    assert np.abs(rows["median"] - actual)[hourly].mean() < 1.2 * NOISE
    covered = (rows["q05"] <= actual) & (actual <= rows["q95"])
    assert 0.86 < covered[hourly].mean() < 0.94
    assert 0.8 < covered[~hourly].mean() < 0.98  # Of only 90 days.
    assert pickle.dumps(state) == untouched


def test_a_refit_starts_from_the_day_before_and_ends_where_a_cold_one_does(monkeypatch):
    from sklearn import linear_model

    search, sweeps = linear_model.lasso_path, []

    def counting(*arguments, **options):
        found = search(*arguments, **options)
        sweeps[-1] += found[-1][0]
        return found

    memory = json.loads(json.dumps(outcome_of(origin=date(2024, 1, 9)).estimate.memory))
    monkeypatch.setattr(linear_model, "lasso_path", counting)
    medians = []
    for start in ({}, memory):
        sweeps.append(0)
        medians.append(outcome_of(memory=start).forecast.levels["median"])
    assert sweeps[1] < 0.8 * sweeps[0]
    np.testing.assert_allclose(*medians, atol=0.05 * NOISE)
    assert outcome_of(memory=memory, inputs=()).estimate.selected.status == "ok"


@pytest.mark.parametrize(("origin", "length"), [(date(2024, 3, 30), 23), (date(2023, 10, 28), 25)])
def test_every_real_hour_of_a_clock_change_is_forecast_even_below_zero(origin, length):
    data = with_prices(led_price.hours()["price"] - 30)
    levels = outcome_of(data, origin).forecast.levels
    hours = levels[is_hourly(levels)]
    assert len(hours) == hours["start_utc"].nunique() == length
    assert hours["median"].min() < 0
    assert np.abs(hours["median"] - realised(hours, data["my.price"])).mean() < 1.5 * NOISE


def test_a_price_that_is_published_late_is_forecast_up_to_tomorrow():
    late = with_prices(led_price.hours()["price"], replace(PRICE, publication_lag_days=2))
    outcome = outcome_of(late, options=LearOptions(windows=[200]), horizon=30)
    levels = outcome.forecast.levels
    assert levels["horizon"].value_counts().to_dict() == {1: 25, 2: 25, 3: 25}
    tomorrow = levels[levels["horizon"] == 3]
    assert np.abs(tomorrow["median"] - realised(tomorrow, late["my.price"])).mean() < 1.5 * NOISE


def test_a_change_of_unit_changes_nothing_else():
    plain = outcome_of().forecast.levels["q95"]
    scaled = outcome_of(with_prices(led_price.hours()["price"] * 1e6)).forecast.levels["q95"]
    np.testing.assert_allclose(scaled / 1e6, plain, rtol=1e-6)


def test_missing_days_are_reported_and_a_price_that_stops_moving_is_forecast_to_stay():
    prices = led_price.hours()["price"]
    prices["2024-01-04":] = 42.0
    data = with_prices(prices.drop(prices["2024-03-03":"2024-03-04"].index))
    outcome = outcome_of(data, date(2024, 4, 1), LearOptions(windows=[84]))
    assert "bridged 3 missing day(s)" in outcome.estimate.selected.message
    np.testing.assert_allclose(outcome.forecast.levels["median"], 42)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (DATA | {"my.price": daily_data(DATA["my.price"].values, "my.price")}, "no hourly values"),
        (with_prices(led_price.hours()["price"]["2023-12-01":]), "at least 64 are needed"),
    ],
    ids=["daily", "short"],
)
def test_an_unsuitable_series_is_skipped_with_the_reason(data, reason):
    fit = outcome_of(data).estimate.selected
    assert (fit.status, reason in fit.message) == ("skipped", True)


def test_a_search_that_is_cut_short_is_reported(monkeypatch):
    monkeypatch.setattr(lasso, "_MOST_SWEEPS", 2)
    assert outcome_of().estimate.selected.status == "not_converged"


def test_it_runs_daily_in_germany_and_not_in_colombia():
    for code, expected in (("de", {"lear", "chronos"}), ("co", set())):
        daily = {job.model for job in daily_jobs(find_market(code, Settings()))}
        assert daily & {"lear", "chronos"} == expected
