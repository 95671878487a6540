"""Inputs named in a market's settings: what a model is shown, and what a user gains."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from caudal.catalog import SeriesSpec
from caudal.dataset import SeriesData
from caudal.errors import UsageError
from caudal.forecasting.backtest import Backtest, backtest_jobs, roll
from caudal.forecasting.runner import plan, run_model
from caudal.home import Home
from caudal.markets import find_market, market_of
from caudal.models.common.clock_hours import by_clock_hour
from caudal.models.common.inputs import read_inputs
from caudal.models.ensemble.panel import is_hourly, realised
from caudal.models.registry import find_model
from caudal.settings import Settings, load_settings
from tasks.fitting import dataset_for
from tests import led_price
from tests.builders import hourly_data
from tests.commands import caudal
from tests.led_price import PRICE, WIND, ZONE, context_at
from warehouse.reading import require_series
from warehouse.snapshot import open_snapshot

FIRST, ORIGIN = date(2023, 6, 1), date(2024, 3, 14)
CLOCK_CHANGES = date(2023, 3, 26), date(2023, 10, 29)
QUICK = {"hydro": {"learners": ["regression"], "window_days": 364}, "lear": {"windows": [364]}}
DATA = led_price.dataset()
DAYS = pd.date_range("2023", "2024-12-31")
GAS = SeriesData(SeriesSpec("my.gas", "EUR/MWh", ZONE, "day"), pd.Series(DAYS.day * 1.0, DAYS))


def shown(data, lag=None):
    name = data.spec.series_id
    named = [{"series": name, "lag_days": lag}]
    return read_inputs(context_at(DATA | {name: data}, ORIGIN, named), FIRST)


@pytest.mark.parametrize(
    ("lag", "reach", "last_days"),
    [(0, 0, [13, 14]), (3, 0, [10, 11]), (-2, 2, [15, 16]), (-30, 7, [20, 21])],
)
def test_an_input_is_shown_as_far_as_its_lag_allows(lag, reach, last_days):
    (gas,) = shown(GAS, lag).series
    assert (gas.reach, gas.values[-2:, 0].tolist()) == (reach, last_days)
    assert len(gas.values) == (ORIGIN - FIRST).days + 1 + reach


def test_a_month_counts_from_the_day_of_its_publication():
    months = pd.date_range("2022", "2024-12", freq="MS")
    index = SeriesData(replace(GAS.spec, step="month"), pd.Series(months.month * 1.0, months))
    # February ended on the 29th, so with 13 days' lag it came out on 13 March.
    assert shown(index, 13).series[0].values[-3:, 0].tolist() == [1, 2, 2]
    assert shown(index, 15).series[0].values[-1, 0] == 1


def test_a_weekend_repeats_the_friday_and_is_reported():
    inputs = shown(replace(GAS, values=GAS.values[DAYS.day_of_week < 5]))
    assert inputs.series[0].values[-7:, 0].tolist() == [8, 8, 8, 11, 12, 13, 14]
    assert inputs.notes == ("repeated the value before on 82 day(s) of my.gas",)


@pytest.mark.parametrize(
    ("kept", "reaches", "note"),
    [
        (slice("2024-03-14"), {"my.gas": 0}, "my.gas is known only to 2024-03-14"),
        (slice("2024-02-01"), {}, "did without my.gas: it ends on 2024-02-01"),
        (slice("2024-03-01", None), {}, "did without my.gas: it has under 28 days of history"),
        (slice("2024-06-01", None), {}, "did without my.gas: it has no data yet"),
    ],
)
def test_an_input_that_is_late_stale_short_or_absent_is_named(kept, reaches, note):
    inputs = shown(replace(GAS, values=GAS.values.loc[kept]), -1)
    assert (inputs.reaches, inputs.notes) == (reaches, (note,))


def test_hours_are_laid_on_the_local_clock_through_both_changes():
    utc = pd.date_range("2023-03-24", "2023-11-01", freq="h")
    data = hourly_data(replace(WIND, timezone="UTC"), pd.Series(utc.hour * 1.0, utc))
    spring, autumn = (by_clock_hour(data, day, 1, ZONE)[0] for day in CLOCK_CHANGES)
    assert spring[:5].tolist() == [23, 0, 0.5, 1, 2]
    assert autumn[:5].tolist() == [22, 23, 0.5, 2, 3]


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        (["de.price"], "name the price: de.price"),
        (["my.gas", {"series": "my.gas", "lag_days": 1}], "repeat a series"),
        ([{"series": "my.gas", "lag": 1}], r"inputs\.0\.lag"),
        ([{"series": "my.gas", "lag_days": 0.5}], r"inputs\.0\.lag_days"),
    ],
)
def test_bad_inputs_in_the_settings_are_refused(inputs, cause):
    with pytest.raises(UsageError, match=cause):
        find_market("de", Settings(markets={"de": {"inputs": inputs}}))


def test_an_unknown_series_is_an_error_but_a_known_one_may_have_no_data_yet():
    with pytest.raises(UsageError, match=r"my\.wnid among its inputs.*markets\.my\.inputs"):
        context_at(DATA, ORIGIN, ["my.wnid"])
    assert read_inputs(context_at(DATA, ORIGIN, ["de.load_forecast"]), FIRST).reaches == {}


@pytest.mark.parametrize("name", ["hydro", "lear"])
def test_a_model_sees_an_input_up_to_its_publication_and_no_further(name):
    model = find_model(name)
    options = model.options_type(**QUICK[name])

    def outcome(spoiled_from):
        wind = led_price.hours()["wind"]
        wind[DATA["my.wind"].hourly["day"].to_numpy() >= np.datetime64(spoiled_from)] = 9000
        data = DATA | {"my.wind": hourly_data(WIND, wind)}
        return run_model(model, context_at(data, ORIGIN, horizon=1), options)

    true, after, within = map(outcome, ("2030-01-01", "2024-03-16", "2024-03-15"))
    pd.testing.assert_frame_equal(true.forecast.levels, after.forecast.levels, check_exact=True)
    assert within.forecast.levels["median"][0] < true.forecast.levels["median"][0] - 10
    fit = true.estimate.selected
    assert fit.variant.endswith("+my.wind")
    assert (fit.parameter("uses_my.wind"), fit.parameter("reach_my.wind")) == (1, 1)


@pytest.mark.parametrize("name", ["hydro", "lear"])
def test_a_backtest_refits_for_the_day_on_which_an_input_is_late(name):
    wind = led_price.hours()["wind"]
    late = hourly_data(
        WIND, wind[DATA["my.wind"].hourly["day"].to_numpy() != np.datetime64(ORIGIN)]
    )
    origins = led_price.days_from(date(2024, 3, 12), 3)
    market = context_at(DATA, ORIGIN).market
    setting = Backtest("my.price", market, origins[0], origins[-1], horizon=1)
    steps = plan(backtest_jobs("my.price", market, [name]), market, QUICK)
    rolled = roll(setting, steps, DATA | {"my.wind": late}, origins)[-1]
    fits = [refit.estimate.selected for refit in rolled.refits]
    assert [fit.parameter("reach_my.wind") for fit in fits] == [1, 0, 1]
    assert "my.wind is known only to 2024-03-13" in fits[1].message
    days = rolled.levels[~is_hourly(rolled.levels)]
    before, without, after = days["q95"] - days["q05"]
    assert without > 2 * max(before, after)


def test_an_import_and_a_setting_improve_the_forecast_unless_the_lag_hides_the_input(tmp_path):
    table = led_price.hours().tz_localize("UTC").rename_axis("time")
    for spec, column in ((PRICE, "price"), (WIND, "wind")):
        table[column].round(2).to_csv(path := tmp_path / f"{column}.csv")
        options = ["--series", spec.series_id, "--unit", spec.unit, "--timezone", ZONE]
        caudal(tmp_path, "import", path, *options)

    def errors(inputs):
        home = Home(tmp_path)
        home.settings_file.write_text(
            f'[markets.my]\nname = "Mine"\ntimezone = "{ZONE}"\n'
            f'roles = {{ price = "my.price" }}\ninputs = [{inputs}]\n'
        )
        origins = led_price.days_from(date(2024, 2, 1), 40)
        with open_snapshot(home) as connection:
            market = market_of(require_series(connection, "my.price"), load_settings(home))
            steps = plan(backtest_jobs("my.price", market, ["hydro", "lear"]), market, QUICK)
            dataset = dataset_for(connection, steps, market)
        setting = Backtest("my.price", market, origins[0], origins[-1], horizon=1, refit_days=60)
        hourly = [x.levels[is_hourly(x.levels)] for x in roll(setting, steps[1:], dataset, origins)]
        return np.array(
            [(x["median"] - realised(x, dataset["my.price"])).abs().mean() for x in hourly]
        )

    alone = errors("")
    # Knowing the wind removes up to four fifths of the error.
    assert (errors('{ series = "my.wind", lag_days = -1 }') < 0.35 * alone).all()
    assert errors('{ series = "my.wind", lag_days = 0 }') == pytest.approx(alone, rel=0.05)
