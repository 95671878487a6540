"""`gigarch` on German prices, with their negative hours and clock changes."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from caudal.catalog import CATALOG
from caudal.markets import market_of
from caudal.models.context import Context
from caudal.models.gigarch import MODEL
from caudal.settings import Settings
from tests.builders import hourly_data, run

QUICK = {"window_days": 200, "paths": 400}


def gigarch(data, origin, **options):
    outcome = run("gigarch", {"de.price": data}, "de.price", origin=origin, **QUICK | options)
    assert outcome.estimate.selected.status == "ok", outcome.estimate.selected.message
    return outcome


@pytest.mark.parametrize(
    ("origin", "day", "length"),
    [(date(2017, 3, 20), "2017-03-26", 23), (date(2017, 10, 20), "2017-10-29", 25)],
)
def test_every_real_hour_and_day_is_forecast_across_a_clock_change(reference, origin, day, length):
    data = reference.german_price()
    outcome = gigarch(data, origin, compare=False)
    levels, fit = outcome.forecast.levels, outcome.estimate.selected
    days, hours = levels[levels["hour"].isna()], levels[levels["hour"].notna()]
    assert (hours["day"] == day).sum() == length
    assert hours["start_utc"].diff().iloc[1:].eq(pd.Timedelta(hours=1)).all()
    assert days["horizon"].tolist() == list(range(1, 31))
    assert days["start_utc"].isna().all()
    np.testing.assert_allclose(days["mean"], hours.groupby("day")["mean"].mean())
    assert fit.transform.startswith("asinh")
    assert hours["q01"].min() < 0


def test_a_peak_keeps_its_place_on_the_clock_through_a_change():
    hours = pd.date_range("2021-05-31 22:00", "2021-11-07 22:00", freq="h")
    clock = hours.tz_localize("UTC").tz_convert("Europe/Berlin").hour
    noise = np.random.default_rng(0).standard_normal(len(hours))
    data = hourly_data(CATALOG["de.price"], pd.Series(50 + 20 * (clock == 19) + noise, hours))
    for origin in date(2021, 10, 28), date(2021, 11, 2):
        outcome = gigarch(data, origin, compare=False)
        medians = outcome.forecast.levels.dropna(subset="hour").set_index("hour")
        assert (medians.groupby("day")["median"].idxmax() == 19).all()
    assert "averaged 1 repeated hour" in outcome.estimate.selected.message


def test_the_fitted_rows_are_those_of_the_real_hours(reference):
    data = reference.german_price()
    outcome = gigarch(data, date(2017, 6, 30), compare=False)
    rows = outcome.estimate.selected.tables["fitted"].set_index("start_utc")
    prices = outcome.estimate.state.found.transform.inverse(rows["fitted"] + rows["residual"])
    np.testing.assert_allclose(prices, data.hourly.loc[rows.index, "value"], atol=1e-8)


def test_the_paper_preset_selects_the_variant_with_the_lower_rmse(reference):
    data = reference.german_price()
    estimate = gigarch(data, date(2017, 6, 30), paper=True).estimate
    assert [fit.status for fit in estimate.fits] == ["ok"] * 6
    rmse = {fit.variant: fit.diagnostic("holdout", "rmse") for fit in estimate.fits}
    assert estimate.selected.variant == min(
        ("one-factor, two-step-whittle", "three-factor, two-step-whittle"), key=rmse.get
    )
    # The comparison is a true forecast: a fit made 30 days earlier gives the same one.
    earlier = gigarch(data, date(2017, 5, 31), paper=True, window_days=170, variant="three-factor")
    hours = earlier.forecast.levels.dropna(subset="hour")
    errors = hours["median"] - data.hourly.loc[hours["start_utc"], "value"].to_numpy()
    assert np.sqrt((errors**2).mean()) == pytest.approx(rmse["three-factor, whittle"], rel=1e-3)


def test_the_periodogram_finds_the_papers_three_cycles(reference):
    options = {"periods": "peaks", "compare": False, "window_days": 869}
    fit = gigarch(reference.german_price(), date(2016, 1, 3), **options).estimate.selected
    assert {"d_168", "d_24", "d_12"} < set(fit.tables["parameters"]["name"])


def test_an_old_fit_absorbs_new_days_and_a_backtest_keeps_four_days_of_hours(reference):
    data = reference.german_price()
    state = gigarch(data, date(2017, 3, 20), compare=False).estimate.state
    market, options = market_of(data.spec, Settings()), MODEL.options_type()
    context = Context("de.price", date(2017, 4, 10), market, {"de.price": data}, detail=False)
    levels = MODEL.forecast(state, context, options).levels
    assert len(levels) == 30 + 96
    refitted = gigarch(data, context.origin, compare=False).forecast.levels
    # Three more weeks of data move the estimates a little: about 1 EUR/MWh on a price near 30.
    assert (levels["median"] - refitted["median"][:126]).abs().mean() < 1.5
    dearer = data.hourly["value"] + 20 * (data.hourly["day"] > "2017-04-03")
    context = replace(context, _dataset={"de.price": hourly_data(data.spec, dearer)})
    assert MODEL.forecast(state, context, options).levels["median"][0] > levels["median"][0] + 10


def test_the_papers_estimator_is_fitted_beside_the_other_two(reference):
    outcome = gigarch(reference.german_price(), date(2017, 6, 30), method="two-step-whittle")
    fits = {fit.variant: fit for fit in outcome.estimate.fits}
    papers, released = outcome.estimate.selected, fits["three-factor, whittle"]
    assert (papers.variant, len(fits)) == ("three-factor, two-step-whittle", 6)
    assert papers.parameter("d_24") == released.parameter("d_24")
    assert papers.parameter("alpha1") != released.parameter("alpha1")
    assert papers.parameter("alpha1", "std_error") > 0


def test_the_daily_means_interval_holds_in_years_when_garch_draws_do_not(reference):
    data, held = reference.price(), {"residuals": [], "garch": []}
    market = market_of(data.spec, Settings())
    for year in range(2010, 2018):
        first = Context("co.price", date(year, 1, 1), market, {"co.price": data}, None, 7, False)
        state = MODEL.fit(first, MODEL.options_type()).state
        for days in range(0, 360, 15):
            context = replace(first, origin=first.origin + timedelta(days))
            for shocks, hits in held.items():
                rows = MODEL.forecast(state, context, MODEL.options_type(shocks=shocks)).levels[3:7]
                actual = data.values[rows["day"]].to_numpy()
                hits += list((rows["q05"] <= actual) & (actual <= rows["q95"]))
    # 192 origins measure a rate of 90% to about two points.
    assert 0.85 < np.mean(held["residuals"]) < 0.95
    assert np.mean(held["garch"]) < 0.8
