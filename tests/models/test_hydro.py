"""`hydro` against processes whose truth is known, and its learners against other libraries."""

import pickle
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy import signal, special, stats
from sklearn.linear_model import LogisticRegression, QuantileRegressor

from caudal.catalog import CATALOG
from caudal.markets import market_of
from caudal.models.common.quantiles import quantile_mean
from caudal.models.common.sample import daily_sample
from caudal.models.context import Context
from caudal.models.hydro import MODEL
from caudal.models.hydro.features.history import DRIVERS, History, choose_transform, read_history
from caudal.models.hydro.features.origins import describe_origins
from caudal.models.hydro.features.plateaus import plateau_columns
from caudal.models.hydro.features.regimes import regime_shares, regime_weights
from caudal.models.hydro.hourly.pooled import PooledHours
from caudal.models.hydro.learners.networks import Networks, Training
from caudal.models.hydro.learners.regression import median_regression, ridge_penalty
from caudal.models.hydro.learners.spread import Spread
from caudal.models.hydro.learners.thresholds import Thresholds, logistic_slopes
from caudal.models.hydro.learners.trees import Trees
from caudal.models.hydro.options import HydroOptions
from caudal.models.results import LEVELS
from caudal.settings import Settings
from tests.builders import daily_data, hourly_data, run
from tests.simulated_data import simulated_dataset

QUICK = {"learners": ["regression"], "window_days": 800, "hourly_days": 0}
WALK = pd.Series(
    50 + signal.lfilter([3], [1, -0.8], np.random.default_rng(0).standard_t(5, 500)),
    pd.date_range("2020", periods=500),
)


def context_at(dataset, series_id, origin, horizon=30):
    market = market_of(dataset[series_id].spec, Settings())
    return Context(series_id, origin, market, dataset, horizon=horizon, detail=False)


def on_days(values, **options):
    return run("hydro", {"test.price": daily_data(values)}, "test.price", **options)


def day_ahead(dataset, origins, **settings):
    """One fit at the first origin, and a forecast from each."""
    options = HydroOptions(**settings)
    context = context_at(dataset, "co.price", origins[0], horizon=1)
    state = MODEL.fit(context, options).state
    days = (replace(context, origin=origin) for origin in origins)
    return pd.concat(MODEL.forecast(state, day, options).levels for day in days)


@pytest.fixture(scope="module")
def market():
    return simulated_dataset(date(2021, 12, 31))


def test_median_regression_agrees_with_linear_programming():
    random = np.random.default_rng(0)
    x = np.column_stack([np.ones(1500), random.normal(size=(1500, 3))])
    y = x @ [1, 2, -1, 0] + random.exponential(2, 1500)
    weights = random.uniform(0.5, 1.5, 1500)
    ours, held_out = median_regression(x, y[:, None], weights, 1e-9)
    exact = QuantileRegressor(alpha=0, fit_intercept=False).fit(x, y, weights).coef_
    # Least squares would put the intercept 0.6 too high; smoothing leaves about a tenth of that.
    np.testing.assert_allclose(ours[:, 0], exact, atol=0.1)
    assert np.abs(held_out).mean() > np.abs(y - x @ exact).mean()


@pytest.mark.parametrize(
    "fit",
    [
        lambda x, y: Trees.fit(x, y, np.ones(len(x)), {0: 300}, seed=0),
        lambda x, y: Networks.fit(x, y, np.ones(len(x)), Training(500, 0.1), seed=0),
    ],
    ids=["trees", "networks"],
)
def test_a_learner_finds_a_bend_despite_spikes(fit):
    random = np.random.default_rng(0)
    x = np.column_stack([np.ones(3000), random.normal(size=(3000, 3))])
    truth = np.abs(x[:, 1:2]) - 0.7
    y = truth + random.normal(0, 0.2, truth.shape) + 10 * (random.random(truth.shape) < 0.03)
    # A straight line misses by 0.47, and a conditional mean by 0.3.
    assert np.abs(fit(x[:2000], y[:2000]).predict(x[2000:]) - truth[2000:]).mean() < 0.12


def test_logistic_slopes_agree_with_scikit_learn_in_each_regime():
    random = np.random.default_rng(0)
    x = np.column_stack([np.ones(2000), random.normal(size=(2000, 3))])
    outcomes = random.random((2000, 2)) < special.expit(x @ random.normal(0, 0.4, (4, 2)))
    weights = random.exponential(size=(2000, 3))
    grams = np.einsum("nr,ni,nj->rij", weights, x, x)
    ours = logistic_slopes(x, outcomes, weights, grams, ridge_penalty(4, 100), np.zeros((4, 3, 2)))
    for regime, outcome in np.ndindex(3, 2):
        exact = LogisticRegression(C=0.01, tol=1e-9)
        exact.fit(x[:, 1:], outcomes[:, outcome], weights[:, regime])
        theirs = np.r_[exact.intercept_, exact.coef_[0]]
        # The standard errors are about 0.06.
        np.testing.assert_allclose(ours[:, regime, outcome], theirs, atol=0.01)


def test_thresholds_find_a_median_that_sticks_despite_spikes():
    random = np.random.default_rng(0)
    x = np.column_stack([np.ones(20_000), random.uniform(-2, 2, 20_000)])

    def stuck(pressure):
        return pressure - np.clip(pressure, -0.8, 0.8)

    y = stuck(x[:, 1:] + random.logistic(0, 0.6, (20_000, 1)))
    y *= np.where(random.random(y.shape) < 0.02, 30, 1)
    y[-5:] = np.nan
    one_regime = np.ones((len(x), 1))
    fitted = Thresholds.fit(x, y, one_regime, [0]).predict(x, one_regime)
    # The best straight line misses by 0.19.
    assert np.abs(fitted - stuck(x[:, 1:])).mean() < 0.12


@pytest.mark.parametrize("state", ["year_cos1", "turbulence"])
def test_regimes_find_an_effect_that_changes_sign(state):
    random = np.random.default_rng(0)
    angle, shock = random.uniform(0, 2 * np.pi, 8000), random.normal(size=8000)
    columns = {"year_sin1": np.sin(angle), "year_cos1": np.cos(angle)}
    columns["turbulence"] = random.uniform(-0.5, 0.5, 8000)
    x, truth = np.column_stack([np.ones(8000), shock]), shock * columns[state]
    y = (truth + random.normal(size=8000))[:, None]
    fit = Thresholds.fit(x, y, regime_weights(columns, np.ones(8000)), [0])
    # One slope for all days would be zero, and uncorrelated.
    assert np.corrcoef(fit.predict(x, regime_shares(columns))[:, 0], truth)[0, 1] > 0.9


def test_thresholds_vote_from_the_third_day_and_networks_before_it():
    def medians(*more):
        options = QUICK | {"learners": ["regression", *more]}
        return on_days(WALK, **options).forecast.levels["median"]

    alone = medians()
    assert list(medians("thresholds") != alone) == [False] * 2 + [True] * 28
    assert list(medians("networks") != alone) == [True] * 2 + [False] * 28
    with pytest.raises(ValidationError, match="include regression or trees"):
        HydroOptions(learners=["networks"])


def test_pooled_networks_learn_an_effect_that_differs_by_hour():
    random = np.random.default_rng(0)
    hour, shock = np.broadcast_arrays(np.arange(24.0), random.normal(size=(400, 1)))
    truth = shock * np.exp(-hour / 6)
    targets = truth + random.normal(0, 0.1, truth.shape)
    past, future = (
        {"hour": hour[days].ravel(), "shock": shock[days].ravel()}
        for days in (slice(300), slice(300, None))
    )
    fitted = PooledHours.fit(past, targets[:300], np.ones(300), seed=0)
    # One slope for all hours misses by 0.17.
    assert np.abs(fitted.predict(future) - truth[300:]).mean() < 0.08


def test_plateaus_of_a_worked_example():
    """Each past day has 18 hours one unit above today's level, and 6 hours ten units below."""
    shape = np.tile(np.r_[np.full(18, 0.5), np.full(6, -5.0)], (700, 1))
    history = History(pd.date_range("2020", periods=700), np.zeros(700), np.ones(700), shape, {})
    rows = np.arange(60, 700)
    columns = pd.DataFrame(plateau_columns(history, rows, np.full(len(rows), 0.5)))
    assert len(columns) == len(rows)
    np.testing.assert_allclose(columns[["hours_above14", "hours_above60"]], 0.75)
    np.testing.assert_allclose(columns["hours_pull14_1"], 1)
    np.testing.assert_allclose(np.exp(columns["hours_density60_1"]), 0.75 * 0.6065, atol=0.002)


def test_spread_recovers_a_scale_that_differs_by_side():
    random = np.random.default_rng(0)
    x = np.column_stack([np.ones(20_000), random.uniform(-1, 1, 20_000)])
    shocks = random.normal(size=20_000)
    errors = shocks * np.exp(np.where(shocks > 0, 0.6, -0.3) * x[:, 1])
    spread = Spread.fit(x, errors[:, None], np.ones(20_000), 1e-6)
    truth = stats.norm.ppf(LEVELS) * np.exp(np.where(LEVELS > 0.5, 0.6, -0.3))
    # The sampling error of the outermost quantile and the slope together is about 2%.
    np.testing.assert_allclose(spread(np.ones((1, 2)))[0, :, 0], truth, rtol=0.06)


def test_the_mean_of_lognormal_quantiles_is_near_the_true_mean():
    law = stats.lognorm(0.4)  # Its mean is 8% above its median.
    assert quantile_mean(law.ppf(LEVELS)) == pytest.approx(law.mean(), rel=0.01)


def test_training_features_equal_those_that_a_forecast_had_on_the_day(market):
    """An ONI is first known at the origin of 10 March, which must differ from its eve as then."""

    def features(origin, start, day):
        context = context_at(market, "co.price", origin)
        sample = daily_sample(context.target, start, 1)
        history = read_history(context, sample, transform, ["hours", *DRIVERS], 30)
        columns = describe_origins(history, np.array([(day - start).days])).columns
        return pd.DataFrame(columns)

    price = market["co.price"]
    transform = choose_transform(daily_sample(price, None, 1), price)
    for day in (date(2021, 3, 9) + timedelta(days) for days in range(-1, 7)):
        then = features(day, day - timedelta(days=371), day)
        pd.testing.assert_frame_equal(features(date(2021, 12, 31), date(2019, 1, 1), day), then)


def test_inflows_that_lead_the_price_are_used_and_the_intervals_hold():
    random = np.random.default_rng(0)
    rain, noise = random.normal(size=(2, 1500))
    level = signal.lfilter([1], [1, -0.98], -0.06 * np.r_[0, rain[:-1]] + 0.02 * noise)
    inflow = signal.lfilter([0.2], [1, -0.9], rain)
    dataset = {
        name: daily_data(150 * np.exp(values), name)
        for name, values in (("co.price", level), ("co.inflow", inflow))
    }
    prices = dataset["co.price"].values
    rows = day_ahead(dataset, prices.index[1300:-1].date).set_index("day")
    actual = prices.iloc[1301:]
    relative = (rows["median"] - actual).abs().mean() / prices.diff().iloc[1301:].abs().mean()
    assert relative < 0.5  # Knowing the process gives 0.32; without inflows nothing beats 0.99.
    # Three binomial standard errors.
    assert actual.between(rows["q05"], rows["q95"]).mean() == pytest.approx(0.9, abs=0.064)


def test_water_published_after_the_origin_is_used_and_a_late_day_is_borne():
    """The price answers to rain on the day itself, which the inflow tells two days before."""
    rain, noise = np.random.default_rng(0).normal(size=(2, 900))
    level = signal.lfilter([1], [1, -0.98], -0.06 * rain + 0.01 * noise)
    inflow = daily_data(150 * np.exp(signal.lfilter([0.2], [1, -0.9], rain)), "co.inflow")
    price = daily_data(150 * np.exp(level), "co.price")
    origin = price.values.index[-10].date()

    def fitted(days_ahead):
        dataset = {"co.price": price, "co.inflow": inflow.known_at(origin + timedelta(days_ahead))}
        return run("hydro", dataset, "co.price", origin=origin, **QUICK)

    def widths(outcome):
        return (outcome.forecast.levels["q95"] / outcome.forecast.levels["q05"]).map(np.log)

    fresh, late, old = map(fitted, (2, 1, 0))
    fits = [one.estimate.selected for one in (fresh, late, old)]
    assert [fit.parameter("days_ahead_inflow") for fit in fits] == [2, 1, 0]
    assert ["late data for inflow" in fit.message for fit in fits] == [False, True, True]
    # Knowing the process, known rain narrows a day's interval to a sixth.
    assert widths(fresh)[1] < 0.6 * widths(old)[1]
    assert widths(late)[0] < 0.6 * widths(old)[0]


def test_the_fit_records_which_inputs_it_had(market):
    fit = run("hydro", market, "co.price", **QUICK).estimate.selected
    assert fit.variant == "days+calendar+hours+inflow+reservoir+demand+enso"
    assert (fit.parameter("uses_enso"), fit.message) == (1, "")
    assert set(fit.tables["curves"]["subject"]) == {"days", "calendar", "hours", *DRIVERS}

    poorer = {name: data for name, data in market.items() if name != "enso.oni"}
    poorer["co.inflow"] = market["co.inflow"].known_at(date(2021, 11, 1))
    outcome = run("hydro", poorer, "co.price", **QUICK)
    fit = outcome.estimate.selected
    assert fit.variant == "days+calendar+hours+inflow+reservoir+demand"
    assert fit.message == "no data for enso; no recent inflow, so taken as average"
    assert (fit.status, fit.parameter("uses_enso"), len(outcome.forecast.levels)) == ("ok", 0, 30)


@pytest.mark.parametrize(("origin", "length"), [(date(2021, 3, 27), 23), (date(2021, 10, 30), 25)])
def test_hours_follow_the_local_clock_through_a_change_and_below_zero(origin, length):
    hours = pd.date_range("2020-06-01", "2021-11-05", freq="h")
    local = hours.tz_localize("UTC").tz_convert("Europe/Berlin")
    truth = pd.Series(np.where(local.hour == 19, 90.0, 40) - 50 * (local.hour == 13), hours)
    noisy = truth + np.random.default_rng(0).normal(size=len(hours))
    dataset = {"de.price": hourly_data(CATALOG["de.price"], noisy)}
    options = QUICK | {"hourly_days": 2}
    levels = run("hydro", dataset, "de.price", origin=origin, **options).forecast.levels
    rows = levels.dropna(subset="hour").set_index("start_utc")
    assert rows["horizon"].value_counts().to_dict() == {1: length, 2: 24}
    np.testing.assert_allclose(rows["median"], truth[rows.index], atol=2)  # Two noise deviations.


def test_a_shock_late_in_the_day_carries_into_the_next_morning():
    hours = pd.date_range("2019-01-01 05:00", periods=24 * 900, freq="h")
    shocks = signal.lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=len(hours)))
    dataset = {"co.price": hourly_data(CATALOG["co.price"], pd.Series(100 + shocks, hours))}
    origins = dataset["co.price"].values.index[800:].date
    rows = day_ahead(dataset, origins, **QUICK | {"hourly_days": 1}).dropna(subset="hour")
    medians = rows["median"].to_numpy().reshape(-1, 24)
    carried = shocks.reshape(-1, 24)[800:, 23:] * 0.9 ** np.arange(1, 25)
    error = np.abs(medians - 100 - carried)[:, :6].mean()
    # Ignoring the shock scores 1; knowing the process scores 0.
    assert error / np.abs(carried[:, :6]).mean() < 0.4


def test_a_refit_repeats_itself_and_a_forecast_leaves_the_state_alone():
    dataset, options = {"test.price": daily_data(WALK)}, HydroOptions()
    context = context_at(dataset, "test.price", date(2021, 3, 1), horizon=7)
    first, second = (MODEL.fit(context, options).state for _ in range(2))
    MODEL.forecast(first, replace(context, origin=date(2021, 4, 1)), options)
    copy = pickle.loads(pickle.dumps(first))
    pd.testing.assert_frame_equal(
        *(MODEL.forecast(state, context, options).levels for state in (copy, second)),
        check_exact=True,
    )


def test_a_change_of_unit_changes_nothing_else():
    plain, scaled = (on_days(WALK * scale, **QUICK).forecast.levels for scale in (1, 1e6))
    np.testing.assert_allclose(scaled["q95"] / 1e6, plain["q95"], rtol=1e-5)


def test_a_price_that_stops_moving_is_forecast_to_stay():
    values = WALK.mask(WALK.index >= "2020-10-01", 50.0)
    assert on_days(values).forecast.levels["median"][0] == pytest.approx(50, abs=0.5)


@pytest.mark.parametrize(
    ("values", "reason"), [(WALK * 0 + 5, "constant"), (WALK[:100], "at least 148 are needed")]
)
def test_an_unsuitable_series_is_skipped_with_the_reason(values, reason):
    fit = on_days(values).estimate.selected
    assert fit.status == "skipped"
    assert reason in fit.message
