"""`ensemble` on members whose merits are known by construction."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from caudal.catalog import CATALOG
from caudal.errors import UsageError
from caudal.forecasting.backtest import Backtest, between, roll
from caudal.forecasting.runner import make_options, plan, run_model
from caudal.markets import market_of
from caudal.models.context import Context, Job
from caudal.models.ensemble import MODEL
from caudal.models.ensemble.calibration import read_at
from caudal.models.results import LEVELS, QUANTILES, Estimate, Fit, Forecast, Outcome
from caudal.models.targets import daily_targets, hourly_targets, with_distribution
from caudal.settings import Settings
from tests.builders import daily_data, hourly_data, run

SERIES = "test.price"
SCORES = stats.norm.ppf(LEVELS)
EVEN = {"members": {"naive": (1, 1, 1), "hydro": (1, 1, 1)}, "starting_gain": 1}

DAYS = pd.date_range("2020-01-01", periods=400, unit="us")
FIRST, SECOND, NOISE = np.random.default_rng(0).normal(size=(3, len(DAYS)))
"""Each day's change is the sum of these three, or of some of them."""
ORIGIN = DAYS[-2].date()


def record_of(prices, moves, spread):
    """Day-ahead normal forecasts from every origin. `moves` is by target day."""
    targets = pd.DataFrame({"day": DAYS[1:], "horizon": 1, "origin": DAYS[:-1]})
    median = prices[:-1] + moves[1:]
    return with_distribution(targets, median, median + spread * SCORES[:, None])


def outcome_of(data, forecasts, record=None, origin=ORIGIN, **options):
    series_id = data.spec.series_id
    estimate = Estimate([Fit("given", selected=True)])
    upstream = {
        Job(model, series_id): Outcome(model, series_id, origin, {}, estimate, Forecast(levels))
        for model, levels in forecasts.items()
    }
    market = market_of(data.spec, Settings())
    context = Context(
        series_id, origin, market, {series_id: data}, upstream=upstream, track_record=record or {}
    )
    return run_model(MODEL, context, make_options(MODEL, EVEN | options))


def on_record(prices, record, origin=ORIGIN, **options):
    today = {m: between(rows, origin, origin).drop(columns="origin") for m, rows in record.items()}
    past = {m: between(rows, date(2000, 1, 1), origin - timedelta(1)) for m, rows in record.items()}
    return outcome_of(daily_data(pd.Series(prices, DAYS)), today, past, origin, **options)


def flat(targets, median, spread=1.0):
    middle = np.full(len(targets), float(median))
    return with_distribution(targets, middle, middle + spread * SCORES[:, None])


def rolled(prices, record, first, last, **options):
    data = daily_data(pd.Series(prices, DAYS))
    market = market_of(data.spec, Settings())
    steps = plan([Job("ensemble", SERIES)], market, {"ensemble": EVEN | options})[-1:]
    origins = DAYS[first:last].date
    setting = Backtest(SERIES, market, origins[0], origins[-1], horizon=1)
    return roll(setting, steps, {SERIES: data}, origins, record)[0]


def test_without_a_record_the_starting_weights_and_gain_apply():
    targets = daily_targets(ORIGIN, 1)
    forecasts = {"naive": flat(targets, 100, 4), "hydro": flat(targets, 108, 8)}
    members = {"naive": (1, 1, 1), "hydro": (3, 1, 1)}
    data = daily_data(pd.Series(100.0, DAYS))
    outcome = outcome_of(data, forecasts, members=members, starting_gain=1.5)
    # The weighted median is 106, so the move is 6, and 9 after the gain; the spread is 7.
    row = outcome.forecast.levels.iloc[0]
    np.testing.assert_allclose(row[list(QUANTILES)].astype(float), 109 + 7 * SCORES)
    assert row["mean"] == pytest.approx(109)
    assert outcome.estimate.selected.message == "no track record yet, so the starting weights apply"


def test_after_a_spike_the_gain_stops_at_the_quartile_and_prices_stay_positive():
    forecasts = {"hydro": flat(daily_targets(ORIGIN, 1), 300, 120)}
    data = daily_data(pd.Series(2500.0, DAYS))
    row = outcome_of(data, forecasts, starting_gain=1.15).forecast.levels.iloc[0]
    assert row["median"] == pytest.approx(forecasts["hydro"]["q25"][0])
    assert row["q01"] > 0


def test_the_record_finds_the_best_blend_of_two_partial_views():
    """Each member overstates its part, so that weights of 1/4 and 3/4 give the true median."""
    prices = 500 + np.cumsum(FIRST + SECOND + 0.5 * NOISE)
    record = {
        "naive": record_of(prices, 4 * FIRST, 0.5),
        "hydro": record_of(prices, 4 / 3 * SECOND, 0.5),
    }
    fit = on_record(prices, record).estimate.selected
    # Standard errors, from 398 days with noise of 0.5, are about 0.01 and 0.025.
    assert fit.parameter("weight.day1.hydro") == pytest.approx(0.75, abs=0.03)
    assert fit.parameter("gain.day1") == pytest.approx(1, abs=0.07)
    assert fit.parameter("record_origins") == 398


def test_the_record_finds_the_gain_of_a_timid_member():
    prices = 500 + np.cumsum(FIRST + 0.2 * NOISE)
    fit = on_record(prices, {"hydro": record_of(prices, FIRST / 1.3, 0.2)}).estimate.selected
    assert fit.parameter("gain.day1") == pytest.approx(1.3, abs=0.05)  # Three standard errors.


def test_a_member_is_judged_only_on_the_days_that_it_forecast():
    prices = 500 + np.cumsum(FIRST + 0.3 * NOISE)
    record = {
        "naive": record_of(prices, 0 * FIRST, 1),
        "hydro": record_of(prices, FIRST, 0.3)[300:],
    }
    assert on_record(prices, record).estimate.selected.parameter("weight.day1.hydro") > 0.9


def test_a_forecast_whose_day_has_not_come_teaches_nothing():
    prices = 500 + np.cumsum(FIRST)
    record = {"naive": record_of(prices, 0 * FIRST, 1), "hydro": record_of(prices, FIRST, 1)}
    late = {m: r.assign(day=r["day"] + timedelta(29), horizon=30) for m, r in record.items()}
    before, after = (on_record(prices, late, DAYS[i].date()).estimate.selected for i in (29, 30))
    assert (before.n_obs, before.parameter("weight.days17+.hydro")) == (0, 0.5)
    assert after.n_obs == 1


@pytest.mark.parametrize(("spread", "uncalibrated"), [(0.6, 0.68), (1.7, 0.99)])
def test_calibration_mends_intervals_that_are_too_narrow_or_too_wide(spread, uncalibrated):
    shocks = stats.norm.ppf((np.arange(len(DAYS)) * (5**0.5 - 1) / 2 + 0.5) % 1)  # Evenly spread.
    prices = 500 + np.cumsum(shocks)
    member = record_of(prices, 0 * shocks, spread)
    levels = rolled(prices, {"hydro": member}, 0, 220, calibration_rate=0.1).levels

    def coverage(rows):
        return pd.Series(prices[101:221], rows.index).between(rows["q05"], rows["q95"]).mean()

    assert coverage(member[100:220]) == pytest.approx(uncalibrated, abs=0.02)
    assert coverage(levels[100:]) == pytest.approx(0.9, abs=0.03)


def test_quantiles_are_read_between_and_beyond_their_levels():
    scores = np.array([[-4, -2, -1, -0.1, 0, 0.1, 1, 2, 4]])
    np.testing.assert_allclose(read_at(10 + 3 * SCORES[None], scores), 10 + 3 * scores)


def test_a_backtest_refits_and_says_so_when_a_member_drops_out():
    prices = 500 + np.cumsum(FIRST)
    member = record_of(prices, 0 * FIRST, 1)
    part = rolled(prices, {"naive": member, "hydro": member.drop([3, 4])}, 0, 8)
    fits = [refit.estimate.selected for refit in part.refits]
    assert [fit.variant for fit in fits] == ["naive+hydro", "naive", "naive+hydro"]
    assert (fits[1].message, fits[1].parameter("weight.day1.naive")) == (
        "no forecast from hydro",
        1,
    )
    assert len(part.levels) == 8


def test_with_no_member_it_is_skipped_with_the_reason():
    fit = outcome_of(daily_data(pd.Series(100.0, DAYS)), {}).estimate.selected
    assert (fit.status, fit.message) == ("skipped", "none of naive, hydro made a forecast")


def test_a_member_from_another_origin_is_left_out():
    data = daily_data(pd.Series(100.0, DAYS))
    stale = replace(outcome_of(data, {"hydro": flat(daily_targets(ORIGIN, 1), 9)}), model="hydro")
    context = Context(
        SERIES,
        ORIGIN + timedelta(1),
        market_of(data.spec, Settings()),
        {SERIES: data},
        upstream={Job("hydro", SERIES): stale},
    )
    assert (
        run_model(MODEL, context, make_options(MODEL, EVEN)).estimate.selected.status == "skipped"
    )


def test_hours_come_from_the_members_that_have_them_and_keep_the_repeated_hour():
    origin, hours = date(2020, 10, 24), pd.date_range("2020-10-01", "2020-10-26", freq="h")
    data = hourly_data(CATALOG["de.price"], pd.Series(-5.0, hours))
    days, clock = daily_targets(origin, 7), hourly_targets(origin, 7, "Europe/Berlin")
    both = pd.concat([flat(days, -10), flat(clock, -30)], ignore_index=True)
    levels = outcome_of(
        data, {"naive": flat(days, 0), "hydro": both}, origin=origin
    ).forecast.levels
    daily, hourly = levels[:7], levels[7:]
    assert set(daily["median"]) == {-5} and set(hourly["median"]) == {-30}
    assert hourly.groupby("horizon")["start_utc"].nunique().to_dict() == {
        1: 25,
        2: 24,
        3: 24,
        4: 24,
    }


def test_it_forecasts_a_series_too_short_for_hydro():
    dataset = {SERIES: daily_data(100 + FIRST[:80])}
    outcome = run("ensemble", dataset, SERIES, **EVEN)
    assert "no forecast from hydro" in outcome.estimate.selected.message
    assert len(outcome.forecast.levels) == 30


@pytest.mark.parametrize("member", ["ensemble", "change-points", "oracle"])
def test_a_member_must_be_a_model_that_forecasts(member):
    with pytest.raises(UsageError, match=f"{member} is not a model whose forecasts"):
        make_options(MODEL, {"members": {member: (1, 1, 1)}})
