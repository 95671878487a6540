"""Every registered model, given nonsense after its origin, must say the same."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from caudal.dataset import SeriesData
from caudal.forecasting.backtest import Backtest, backtest_jobs, extend, roll
from caudal.forecasting.runner import context_for, daily_jobs, plan, run_model
from caudal.markets import find_market
from caudal.models.context import Job
from caudal.models.registry import MODULES, find_model
from caudal.settings import Settings
from tests.simulated_data import simulated_dataset

COLOMBIA = find_market("co", Settings())
ORIGIN = date(2020, 3, 5)


def corrupted(data, random):
    """Also the months that had ended by the origin, but were not yet published."""
    known_on = data.values.index
    if data.spec.step == "month":
        known_on = known_on + pd.offsets.MonthEnd(0) + timedelta(data.spec.publication_lag_days)
    later = known_on > pd.Timestamp(ORIGIN)
    values = data.values.mask(later, random.uniform(1, 9000, len(later)))
    hourly = data.hourly
    if hourly is not None:
        noise = random.uniform(1, 9000, len(hourly))
        hourly = hourly.assign(value=hourly["value"].mask(hourly["day"] > str(ORIGIN), noise))
    assert not values.equals(data.values)
    return SeriesData(data.spec, values, hourly)


def daily_run(dataset):
    outcomes = {}
    for step in plan(daily_jobs(COLOMBIA), COLOMBIA, {}):
        context = context_for(step, COLOMBIA, dataset, outcomes, origin=ORIGIN)
        outcomes[step.job] = run_model(step.model, context, step.options)
    return outcomes


def backtest(dataset):
    """The refit is three days before the origin, so the last forecast comes from an update."""
    origins = [ORIGIN - timedelta(days=back) for back in (3, 2, 1, 0)]
    setting = Backtest("co.price", COLOMBIA, origins[0], ORIGIN)
    steps = plan(backtest_jobs("co.price", COLOMBIA, None), COLOMBIA, {})
    parts = roll(setting, [s for s in steps if not s.model.record_days], dataset, origins)
    record = extend({}, parts, "co.price")
    parts += roll(setting, [s for s in steps if s.model.record_days], dataset, origins, record)
    return {part.job: part for part in parts}


def assert_same(frames, others):
    assert any(frame is not None and len(frame) for frame in frames)
    for frame, other in zip(frames, others, strict=True):
        if frame is not None:
            pd.testing.assert_frame_equal(frame, other, check_exact=True)


@pytest.fixture(scope="module")
def datasets():
    true, random = simulated_dataset(date(2021, 12, 31)), np.random.default_rng(0)
    return true, {name: corrupted(data, random) for name, data in true.items()}


def test_no_daily_fit_or_forecast_depends_on_later_data(datasets):
    true, false = map(daily_run, datasets)
    assert {job.model for job in true} == set(MODULES)
    for job, outcome in true.items():
        assert outcome.usable, (job, outcome.estimate.selected.message)
        assert_same(
            *(
                [
                    one.forecast.levels,
                    one.forecast.volatility,
                    *one.forecast.tables.values(),
                    *one.estimate.selected.tables.values(),
                ]
                for one in (outcome, false[job])
            )
        )


def test_no_backtest_forecast_depends_on_later_data(datasets):
    true, false = map(backtest, datasets)
    for job in (Job(name, "co.price") for name in MODULES if find_model(name).forecasts):
        assert len(true[job].refits) == 1 or find_model(job.model).refit_days < 4
        assert_same(*([part.levels, part.volatility] for part in (true[job], false[job])))
