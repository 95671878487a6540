"""Every registered model, given nonsense in all that was not yet published, must say the same."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from caudal.dataset import SeriesData
from caudal.forecasting.backtest import Backtest, backtest_jobs, extend, roll
from caudal.forecasting.runner import context_for, daily_jobs, plan, run_model
from caudal.markets import find_market
from caudal.models.context import Context, Job
from caudal.models.registry import MODULES, find_model
from caudal.settings import Settings
from tests.builders import run
from tests.simulated_data import simulated_dataset

COLOMBIA = find_market("co", Settings())
ORIGIN = date(2020, 3, 5)
# `chronos` needs an optional extra. Its own tests check what it is shown.
MODELS = [name for name in MODULES if name != "chronos"]

# From the publishers' timetables, and not from the catalog, so that a wrong lag there fails here.
LAGS = {
    "co.price": 3, "co.price_tx1": 3, "co.price_transactions": 5, "co.demand": 3,
    "co.inflow": 1, "co.reservoir": 1, "co.predispatch": -1,
    "co.scarcity": 3, "co.scarcity_lower": 3, "co.scarcity_upper": 3, "co.scarcity_weighted": 3,
    "co.ipp": 10, "enso.oni": 41, "enso.nino34": 2,
}  # fmt: skip


def published(spec, days):
    to_last_day = {"week": timedelta(6), "month": pd.offsets.MonthEnd(0)}
    return days + to_last_day.get(spec.step, timedelta(0)) + timedelta(LAGS[spec.series_id])


def corrupted(data, random, origin=ORIGIN):
    """Nonsense in every period that came out after the origin's price."""
    issue_day = pd.Timestamp(origin) + timedelta(LAGS["co.price"])
    later = published(data.spec, data.values.index) > issue_day
    values = data.values.mask(later, random.uniform(1, 9000, len(later)))
    hourly = data.hourly
    if hourly is not None:
        noise = random.uniform(1, 9000, len(hourly))
        later = published(data.spec, hourly["day"]) > issue_day
        hourly = hourly.assign(value=hourly["value"].mask(later, noise))
    assert not values.equals(data.values)
    return SeriesData(data.spec, values, hourly)


def a_day_sooner(dataset, name):
    spec = dataset[name].spec
    sooner = replace(spec, publication_lag_days=spec.publication_lag_days - 1)
    return dataset | {name: replace(dataset[name], spec=sooner)}


def daily_run(dataset):
    outcomes = {}
    for step in plan([*daily_jobs(COLOMBIA), Job("lear", "co.price")], COLOMBIA, {}):
        context = context_for(step, COLOMBIA, dataset, outcomes, origin=ORIGIN)
        outcomes[step.job] = run_model(step.model, context, step.options)
    return outcomes


def backtest(dataset):
    """The refit is three days before the origin, so the last forecast comes from an update."""
    origins = [ORIGIN - timedelta(days=back) for back in (3, 2, 1, 0)]
    setting = Backtest("co.price", COLOMBIA, origins[0], ORIGIN)
    jobs = [*backtest_jobs("co.price", COLOMBIA, None), Job("lear", "co.price")]
    steps = plan(jobs, COLOMBIA, {})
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
    assert {job.model for job in true} == set(MODELS)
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
    for job in (Job(name, "co.price") for name in MODELS if find_model(name).forecasts):
        assert len(true[job].refits) == 1 or find_model(job.model).refit_days < 4
        assert_same(*([part.levels, part.volatility] for part in (true[job], false[job])))


def test_models_get_each_series_up_to_the_day_of_its_publication_and_no_further(datasets):
    """The issue day is the eve of a publication, so a lag one day too short or long fails."""
    true = datasets[0]
    for name, data in true.items():
        period, before = data.values.index[[-5, -6]]
        origin = (published(data.spec, period) - timedelta(LAGS["co.price"] + 1)).date()

        def newest(dataset, origin, name=name):
            return Context("co.price", origin, COLOMBIA, dataset).find(name).values.index[-1]

        assert (newest(true, origin), newest(true, origin + timedelta(1))) == (before, period), name
        if name != "co.price":
            assert newest(a_day_sooner(true, name), origin) == period, name


@pytest.mark.parametrize(
    ("model", "name"),
    [("predispatch", "co.predispatch"), ("hydro", "co.inflow"), ("hydro", "co.reservoir")],
)
def test_a_lag_shortened_by_a_day_lets_the_nonsense_into_the_forecast(datasets, model, name):
    quick = {"learners": ["regression"], "window_days": 400, "hourly_days": 0}
    options = quick if model == "hydro" else {}
    true, false = (
        run(model, a_day_sooner(dataset, name), "co.price", origin=ORIGIN, **options)
        for dataset in datasets
    )
    with pytest.raises(AssertionError, match="are different"):
        assert_same([true.forecast.levels], [false.forecast.levels])
