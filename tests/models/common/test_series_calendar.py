"""Series of trading days, weeks and months are fitted and forecast on their own calendars."""

from dataclasses import replace
from datetime import date

import holidays
import numpy as np
import pandas as pd
import pytest

from caudal.catalog import SeriesSpec
from caudal.dataset import SeriesData
from caudal.forecasting.backtest import Backtest, roll
from caudal.forecasting.runner import plan
from caudal.markets import market_of
from caudal.models.context import Job
from caudal.settings import Settings
from caudal.trading_days import missing_trading_days
from tests.builders import run

MODELS = {
    "naive": {},
    "sarfima-garch": {"ar": 1, "ma": 0, "paths": 200},
    "garch-selection": {"orders": [(1, 1)], "distributions": ["t"], "paths": 200},
}
SPEC = SeriesSpec("my.gas", "EUR/MWh", "UTC", "day")


def trading_days(calendar, end):
    days = pd.bdate_range("2021-01-04", end)
    closed = holidays.country_holidays(calendar, years=range(2021, 2025))
    return days[~days.isin(pd.to_datetime(list(closed)))]


def quotes(index, step="day"):
    walk = 0.03 * np.random.default_rng(0).standard_normal(len(index)).cumsum()
    values = pd.Series(40 * np.exp(walk), pd.DatetimeIndex(index, freq=None))
    return {"my.gas": SeriesData(replace(SPEC, step=step), values)}


def forecast_of(model, dataset):
    outcome = run(model, dataset, "my.gas", **MODELS[model])
    assert outcome.usable, outcome.estimate.selected.message
    rows = outcome.forecast.volatility if model == "garch-selection" else outcome.forecast.levels
    assert ((rows["day"] - pd.Timestamp(outcome.origin)).dt.days == rows["horizon"]).all()
    return outcome.estimate.selected, rows


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("calendar", "origin"), [("ECB", "2023-12-15"), ("NYSE", "2023-11-10"), ("CO", "2023-10-27")]
)
def test_weekends_and_holidays_are_no_gaps_and_are_never_forecast(model, calendar, origin):
    known = trading_days(calendar, origin)
    fit, rows = forecast_of(model, quotes(known))
    coming = trading_days(calendar, pd.Timestamp(origin) + pd.Timedelta(days=30))[len(known) :]
    assert list(rows["day"]) == list(coming)
    assert "bridged" not in fit.message
    assert fit.tables["fitted"]["day"].isin(known).all()


def test_a_trading_days_step_is_one_step_however_long_the_weekend():
    dataset = quotes(pd.bdate_range("2021-01-04", "2023-12-15"))
    _, rows = forecast_of("naive", dataset)
    logs = np.log(dataset["my.gas"].values)
    assert rows["horizon"][0] == 3
    assert np.log(rows["q95"][0]) - logs.iloc[-1] == pytest.approx(logs.diff().abs().quantile(0.9))
    assert "[5]" in forecast_of("sarfima-garch", dataset)[0].variant


def test_a_week_without_quotes_is_a_gap():
    days = pd.bdate_range("2021-01-04", "2023-12-15")
    days = days.delete(np.r_[100, 600:606])
    assert missing_trading_days(days).sum() == 6
    assert missing_trading_days(pd.date_range("2021-01-04", periods=100).delete([5, 6])) is None
    for model in MODELS:
        assert "bridged 6 missing trading day(s)" in forecast_of(model, quotes(days))[0].message


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("rule", "step", "count"),
    [("MS", "month", 12), ("MS", "day", 12), ("ME", "day", 12), ("W", "week", 4), ("W", "day", 4)],
)
def test_months_and_weeks_are_forecast_as_such(model, rule, step, count):
    index = pd.date_range("2010-01-01", periods=150 + count, freq=rule)
    fit, rows = forecast_of(model, quotes(index[:150].delete(140), step))
    assert list(rows["day"]) == list(index[150:])
    assert "bridged 1 missing" in fit.message
    if model == "sarfima-garch":
        assert ("[12]" in fit.variant) == (count == 12)


@pytest.mark.parametrize("model", ["gigarch", "wavelet", "jump-diffusion", "hydro"])
@pytest.mark.parametrize(("rule", "reason"), [("B", "trading days"), ("MS", "monthly")])
def test_a_model_that_needs_every_day_says_so(model, rule, reason):
    index = pd.date_range(end="2023-12-01", periods=600, freq=rule)
    fit = run(model, quotes(index), "my.gas").estimate.selected
    assert fit.status == "skipped"
    assert f"{reason}, and this model needs a value for every day" in fit.message


def test_a_backtest_absorbs_trading_days_across_christmas():
    dataset, market = quotes(trading_days("ECB", "2024-01-10")), market_of(SPEC, Settings())
    steps = plan([Job(model, "my.gas") for model in MODELS], market, MODELS)
    backtest = Backtest("my.gas", market, date(2023, 12, 20), date(2024, 1, 3), horizon=1)
    (origins,) = backtest.blocks(dataset, steps)
    for rolled in roll(backtest, steps, dataset, origins):
        rows = rolled.volatility if rolled.levels is None else rolled.levels
        assert len(rolled.refits) == 1
        assert list(rows["day"].dt.date[:-1]) == list(origins[1:])
