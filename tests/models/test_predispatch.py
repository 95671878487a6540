"""`predispatch`, and the ensemble's use of it, on markets whose truth is known by construction."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from caudal.catalog import CATALOG
from caudal.estimation.transform import Transform
from caudal.forecasting.backtest import Backtest, roll
from caudal.forecasting.runner import affected_by, context_for, daily_jobs, plan, run_model
from caudal.markets import find_market
from caudal.models.context import Job
from caudal.models.ensemble.conditioning import conditioned
from caudal.models.ensemble.panel import realised
from caudal.models.results import LEVELS, QUANTILES
from caudal.models.targets import daily_targets, with_distribution
from caudal.settings import Settings
from tests.builders import hourly_data, run

COLOMBIA = find_market("co", Settings())
HOURS = pd.date_range("2023-01-01 05:00", periods=24 * 500, freq="h")
DAY = (HOURS - pd.Timedelta(hours=5)).normalize()
ORIGIN = date(2024, 3, 1)
NAIVE_ONLY = {"members": {"naive": (1, 1, 1)}}

_random = np.random.default_rng(0)
PLAN = 400 * np.exp(signal.lfilter([0.1], [1, -0.95], _random.normal(size=500))).repeat(24)
NOISE = 0.03 * _random.standard_t(4, 500).repeat(24) + 0.02 * _random.standard_t(4, len(HOURS))
PRICE = PLAN * np.exp(NOISE) + 20


def market(price=PRICE, planned=PLAN, keep=slice(None)):
    return {
        "co.price": hourly_data(CATALOG["co.price"], pd.Series(price, HOURS)),
        "co.predispatch": hourly_data(CATALOG["co.predispatch"], pd.Series(planned, HOURS)[keep]),
    }


def outcome(dataset, model="predispatch", **options):
    return run(model, dataset, "co.price", origin=ORIGIN, **options)


def daily(levels):
    return (levels[levels["hour"].isna()] if "hour" in levels else levels).set_index("horizon")


def rolled(dataset, first, last):
    origins = pd.date_range(first, last).date
    steps = plan([Job("predispatch", "co.price")], COLOMBIA, {})
    return roll(Backtest("co.price", COLOMBIA, origins[0], origins[-1]), steps, dataset, origins)[0]


def test_it_adds_the_gap_for_each_hour_and_day_up_to_tomorrow():
    dataset = market(PLAN + 20)
    result = outcome(dataset)
    levels = result.forecast.levels
    assert levels.groupby("lead").size().to_dict() == {-2: 25, -1: 25, 0: 25, 1: 25}
    np.testing.assert_allclose(levels["median"], realised(levels, dataset["co.price"]))
    assert result.estimate.selected.parameter("gap") == pytest.approx(20)


def test_a_rationing_cost_is_held_near_the_years_highest_price_and_widens_the_interval():
    planned = np.where(DAY == "2024-03-05", 72_330, PLAN)
    highest = PLAN[(DAY > "2023-03-02") & (DAY <= "2024-03-01")].max()
    levels = daily(outcome(market(PLAN, planned)).forecast.levels)
    assert levels["median"][4] == pytest.approx(1.5 * highest)
    widths = np.log(levels["q95"] / levels["q05"])
    assert widths[4] > 10 * widths[3]


def test_intervals_cover_from_three_weeks_of_pre_dispatch_on():
    dataset = market(keep=DAY >= "2023-08-01")
    rows = rolled(dataset, "2023-08-21", "2024-03-20").levels.query("lead == 1")
    actual = realised(rows, dataset["co.price"])
    covered = ((rows["q05"] <= actual) & (actual <= rows["q95"])).groupby(rows["hour"].isna())
    # Two and a half binomial standard errors, for 213 days.
    np.testing.assert_allclose(covered.mean(), 0.9, atol=0.052)


@pytest.mark.parametrize("past_days", [0, 1, 21])
def test_a_stretch_long_ago_gives_intervals_and_no_stale_gap(past_days):
    keep = (np.arange(len(HOURS)) < 24 * past_days) | (str(ORIGIN) < DAY)
    dataset = market(keep=keep)
    result = outcome(dataset)
    fit, levels = result.estimate.selected, result.forecast.levels
    assert (fit.status, fit.n_obs, fit.parameter("gap")) == ("ok", past_days, 0)
    np.testing.assert_allclose(levels["median"], realised(levels, dataset["co.predispatch"]))
    assert (levels["q95"] / levels["q05"]).between(1.05, 1.5).all()


def test_a_backtest_resumes_on_the_day_that_the_pre_dispatch_does():
    part = rolled(
        market(keep=(DAY < "2024-02-03") | (DAY > "2024-02-12")), "2024-01-30", "2024-02-10"
    )
    assert [(str(one.origin), one.estimate.selected.status) for one in part.refits] == [
        ("2024-01-30", "ok"),
        ("2024-02-02", "skipped"),
        ("2024-02-09", "ok"),
    ]


def test_the_ensemble_takes_it_from_its_first_day_and_starts_the_later_days_there():
    jump = np.where(str(ORIGIN) < DAY, 1.5, 1)
    dataset = market(planned=PLAN * jump)
    alone, own = outcome(dataset, "ensemble", predispatch=False, **NAIVE_ONLY), outcome(dataset)
    both = outcome(dataset, "ensemble", **NAIVE_ONLY)
    assert both.estimate.selected.variant == "naive+predispatch"
    near = both.forecast.levels.query("lead <= 1")
    np.testing.assert_allclose(near[list(QUANTILES)], own.forecast.levels[list(QUANTILES)])
    rise = daily(both.forecast.levels)["median"] / daily(alone.forecast.levels)["median"]
    assert len(rise) == 30
    assert rise.loc[5:].is_monotonic_decreasing
    assert rise[4] > rise[5] > rise[4] ** 0.7 > rise[30] > rise[4] ** 0.28 > 1


def test_without_it_the_ensemble_is_as_before_and_says_so():
    dataset = market(keep=str(ORIGIN) >= DAY)
    without = outcome(dataset, "ensemble", **NAIVE_ONLY)
    before = outcome(dataset, "ensemble", predispatch=False, **NAIVE_ONLY)
    pd.testing.assert_frame_equal(without.forecast.levels, before.forecast.levels)
    assert "no pre-dispatch" in without.estimate.selected.message
    assert "pre-dispatch" not in before.estimate.selected.message


@pytest.mark.parametrize(("absent", "note"), [("2024-03-03", False), ("2024-03-05", True)])
def test_the_ensemble_bears_one_absent_day_and_notes_it_if_it_is_tomorrow(absent, note):
    result = outcome(market(keep=absent != DAY), "ensemble", **NAIVE_ONLY)
    assert list(daily(result.forecast.levels).index) == list(range(1, 31))
    assert ("no pre-dispatch for tomorrow" in result.estimate.selected.message) == note


def test_tomorrows_hours_are_forecast_when_the_price_is_two_days_late():
    outcomes, today = {}, ORIGIN + timedelta(5)
    for step in plan([Job("ensemble", "co.price")], COLOMBIA, {"ensemble": NAIVE_ONLY}):
        context = context_for(step, COLOMBIA, market(), outcomes, origin=ORIGIN, issue_day=today)
        outcomes[step.job] = run_model(step.model, context, step.options)
    tomorrow = outcomes[step.job].forecast.levels.query("lead == 1")
    assert (set(tomorrow["horizon"]), tomorrow["hour"].count()) == ({6}, 24)


def test_conditioning_of_a_worked_example():
    """A random walk from 0 with shocks of 0.1. Days 1 and 2 are found at 0.2 and 1, ± 0.05."""

    def normal(medians, spreads):
        quantiles = medians + np.outer(stats.norm.ppf(LEVELS), spreads)
        return with_distribution(daily_targets(ORIGIN, len(medians)), medians, quantiles)

    estimated = normal(np.array([0.2, 1]), [0.05, 0.05]).assign(hour=np.nan, start_utc=pd.NaT)
    prior = normal(np.zeros(3), 0.1 * np.sqrt([1, 2, 3]))
    third = conditioned(prior, estimated, Transform("identity")).iloc[2]
    assert third["median"] == pytest.approx(0.7 * 1 + 0.15 * 0.2)
    spread = np.sqrt(0.1**2 + (0.7 * 0.05) ** 2 + (0.4 * 1) ** 2)
    assert third["q95"] - third["median"] == pytest.approx(1.64485 * spread, rel=1e-5)


def test_a_late_pre_dispatch_refits_only_what_uses_it():
    steps = affected_by(plan(daily_jobs(COLOMBIA), COLOMBIA, {}), "predispatch")
    assert [s.job.model for s in steps if not s.model.uses_headline] == ["predispatch", "ensemble"]
