"""Build a model's inputs from plain pandas objects, and run it as the product does."""

import pandas as pd

from caudal.catalog import CATALOG, SeriesSpec
from caudal.dataset import SeriesData
from caudal.forecasting.runner import context_for, plan, run_model
from caudal.markets import market_of
from caudal.models.context import Job
from caudal.settings import Settings


def daily_data(values, series_id="test.price", start="2015-01-01"):
    spec = CATALOG.get(series_id) or SeriesSpec(series_id, "EUR/MWh", "UTC", "day", "price")
    if not isinstance(values, pd.Series):
        values = pd.Series(values, pd.date_range(start, periods=len(values)), dtype=float)
    return SeriesData(spec, values)


def hourly_data(spec, values):
    """`values` is indexed by naive UTC hours."""
    index = pd.DatetimeIndex(values.index).as_unit("us").rename("start_utc")
    local = index.tz_localize("UTC").tz_convert(spec.timezone).tz_localize(None)
    columns = {"day": local.normalize(), "hour": local.hour, "value": values.to_numpy()}
    hourly = pd.DataFrame(columns, index=index)
    days = hourly.groupby("day")["value"].agg(["mean", "size"])
    ends = (days.index + pd.Timedelta(days=1)).tz_localize(spec.timezone)
    length = (ends - days.index.tz_localize(spec.timezone)) / pd.Timedelta(hours=1)
    return SeriesData(spec, days["mean"][days["size"] == length], hourly)


def run(model, dataset, series_id, *, origin=None, start=None, paper=False, **options):
    """The model's Outcome, after running whatever it needs."""
    market = market_of(dataset[series_id].spec, Settings())
    job = Job(model, series_id)
    outcomes = {}
    for step in plan([job], market, {model: options}, paper=paper):
        context = context_for(step, market, dataset, outcomes, origin=origin, start=start)
        outcomes[step.job] = run_model(step.model, context, step.options)
    return outcomes[job]
