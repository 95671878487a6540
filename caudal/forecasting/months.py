"""Forecast the coming months from past month ends, with every rival that they are scored beside."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from caudal.dataset import SeriesData
from caudal.errors import UnsuitableDataError
from caudal.forecasting.runner import PlannedJob, fit_model
from caudal.markets import Market
from caudal.models.common.months import MonthModel, month_forecast_rows
from caudal.models.context import Context
from caudal.models.registry import BASELINE, MONTH_HEADLINE, find_model
from caudal.models.results import Fit
from caudal.valuation.scenarios import delivery_months

_NAIVE_DAYS = pd.Timedelta(days=7)
# A score averages over many origins, so each needs fewer paths.
_MOST_PATHS = 2000


def split_models(
    models: Sequence[str] | None, series_id: str, market: Market
) -> tuple[bool, list[str] | None]:
    """Whether to roll the months, and the models left to roll by the day. None means all."""
    if not models:
        return series_id in find_model(MONTH_HEADLINE).daily_series(market), None
    return MONTH_HEADLINE in models, [name for name in models if name != MONTH_HEADLINE]


def month_ends(data: SeriesData, start: date, end: date) -> list[date]:
    """The series' complete days from `start` to `end` that are the last of their month."""
    days = data.values.loc[str(start) : str(end)].index
    return list(days[days.is_month_end].date)


def forecast_months(step: PlannedJob, context: Context) -> pd.DataFrame | Fit:
    """A model's rows of `backtest_month_forecasts`, freshly fitted; or the fit, if it is no use."""
    model, context = step.model, replace(context, detail=False)
    assert isinstance(model, MonthModel)
    paths = min(step.options.model_dump()["paths"], _MOST_PATHS)
    options = step.options.model_copy(update={"paths": paths})
    estimate = fit_model(model, context, options)
    if estimate.state is None:
        return estimate.selected
    try:
        last_month = delivery_months(context.origin)[-1]
        scenarios = model.scenarios(estimate.state, context, options, last_month)
    except UnsuitableDataError as reason:
        return estimate.marked("skipped", str(reason)).selected
    return month_forecast_rows(model.name, scenarios, context)


def benchmark_rows(context: Context) -> pd.DataFrame:
    """The forecasts that need no model: the last seven days' mean, and the market's closes."""
    origin, months = pd.Timestamp(context.origin), delivery_months(context.origin)
    prices = context.target.values
    last_week = prices[prices.index > origin - _NAIVE_DAYS].mean()
    rows = []
    for ahead, month in enumerate(months[1:], 1):
        rows.append((BASELINE, month, ahead, last_week))
        quote = context.quotes and context.quotes.find("base", month)
        if quote and quote.is_listed(context.origin):
            rows.append(("derivex", month, ahead, quote.close))
    table = pd.DataFrame(rows, columns=["model", "month", "months_ahead", "mean"])
    return table.assign(median=table["mean"], series_id=context.series_id, origin=origin)
