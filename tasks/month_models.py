"""Give the models of months their inputs from the warehouse, and run one without storing it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection
from threadpoolctl import threadpool_limits

from caudal.errors import UnsuitableDataError, UsageError
from caudal.forecasting.backtest import recorded_outcomes
from caudal.forecasting.runner import make_options
from caudal.models.common.months import MonthModel
from caudal.models.context import Context
from caudal.models.protocol import Model
from caudal.models.registry import HEADLINE, MONTH_FALLBACK, MONTH_HEADLINE, find_model
from caudal.settings import Settings
from caudal.valuation.pricing import Terms
from caudal.valuation.scenarios import Scenarios, delivery_months
from warehouse.forecasts import read_track_record
from warehouse.months import read_newest_quotes
from warehouse.reading import read_dataset


def with_month_inputs(
    connection: DuckDBPyConnection, model: Model[Any], context: Context
) -> Context:
    """The context with the stored headline forecast and closes, if the model uses them."""
    if not model.uses_headline:
        return context
    series_id, origin = context.series_id, context.origin
    record = read_track_record(connection, series_id, [HEADLINE], origin, origin)
    quotes = read_newest_quotes(
        connection, series_id, origin, origin, delivery_months(origin)[-1].date()
    )
    return replace(context, upstream=recorded_outcomes(series_id, origin, record), quotes=quotes)


def simulate(
    connection: DuckDBPyConnection,
    settings: Settings,
    recent: Context,
    last_month: pd.Timestamp,
    name: str | None,
    options: Mapping[str, Any],
) -> tuple[Scenarios, Terms, str, str]:
    """Fit at `recent`'s origin. Returns the scenarios, terms, model's name and fit's message.

    Without a name it is outlook, or jump-diffusion where that does not apply, which is then said.
    """
    series_id, market = recent.series_id, recent.market
    dataset = read_dataset(connection, {series_id, *market.roles.values()})
    context = Context(series_id, recent.origin, market, dataset, detail=False)

    def run(name: str, *notes: str) -> tuple[Scenarios, Terms, str, str]:
        model = find_model(name)
        if not isinstance(model, MonthModel):
            raise UsageError(
                f"{name} cannot value a month. Choose {MONTH_HEADLINE} or {MONTH_FALLBACK}"
            )
        chosen = make_options(model, {**settings.models.get(name, {}), **options})
        assert isinstance(chosen, Terms)
        with threadpool_limits(1):
            estimate = model.fit(with_month_inputs(connection, model, context), chosen)
            scenarios = model.scenarios(estimate.state, context, chosen, last_month)
        return scenarios, chosen, name, "; ".join([*notes, estimate.selected.message])

    if name or series_id not in find_model(MONTH_HEADLINE).daily_series(market):
        return run(name or MONTH_FALLBACK)
    try:
        return run(MONTH_HEADLINE)
    except UnsuitableDataError as reason:
        return run(MONTH_FALLBACK, f"{MONTH_HEADLINE} does not apply, as {reason}")
