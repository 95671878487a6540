"""The one set of scenarios behind every valuation: as the daily run stored it, or made afresh.

Reading stored scenarios imports no model, so that it starts quickly. Nothing here imports Prefect.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection
from pydantic import ValidationError

from caudal.errors import UnsuitableDataError, UsageError
from caudal.markets import market_of
from caudal.models.context import Context
from caudal.models.registry import MONTH_HEADLINE
from caudal.settings import Settings, explain
from caudal.valuation.history import KnownPrices
from caudal.valuation.pricing import Terms
from caudal.valuation.scenarios import Sampling, Scenarios, days_of, delivery_months
from caudal.valuation.shapes import RECENT
from warehouse.reading import read_dataset, require_series
from warehouse.scenarios import last_complete_day, read_period_forecast


class _Assumptions(Sampling, Terms):
    """The options of a model that still apply once its forecast is stored."""


@dataclass(frozen=True)
class ValuationBasis:
    """Scenarios, with the terms on which to value them and an account of where they come from.

    `model` is None for a month that has finished.
    """

    scenarios: Scenarios
    terms: Terms
    model: str | None
    message: str


def scenarios_for(
    connection: DuckDBPyConnection,
    settings: Settings,
    series_id: str = "co.price",
    as_of: date | None = None,
    *,
    first_month: pd.Timestamp | None = None,
    last_month: pd.Timestamp | None = None,
    model: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> ValuationBasis:
    """Scenarios from the last complete day up to `as_of`, for 24 months or to `last_month`.

    With an earlier `first_month`, the months since then can be read too, at their real prices.
    `options` outrank the model's settings. Without `model`, it is outlook where that applies.
    """
    require_series(connection, series_id)
    origin = last_complete_day(connection, series_id, as_of)
    present, *_, furthest = delivery_months(origin)
    first = min(first_month or present, present)
    last = min(max(last_month or furthest, present), furthest)
    context = _recent_context(connection, settings, series_id, origin, first)
    stored = None
    if model in (None, MONTH_HEADLINE):
        stored = read_period_forecast(connection, series_id, origin)
    if stored:
        forecast, message = stored
        given = _assumptions(settings, options)
        scenarios = forecast.scenarios(context, context.generator(given.seed), given.paths, last)
        basis = ValuationBasis(scenarios, given, MONTH_HEADLINE, message)
    else:
        from tasks.month_models import simulate

        basis = ValuationBasis(*simulate(connection, settings, context, last, model, options or {}))
    if first < present:
        known = KnownPrices.since(first, context)
        basis = replace(basis, scenarios=replace(basis.scenarios, known=known))
    return basis


def finished_month(
    connection: DuckDBPyConnection,
    settings: Settings,
    series_id: str,
    month: pd.Timestamp,
    options: Mapping[str, Any] | None = None,
) -> ValuationBasis:
    """A month whose every price is known, as scenarios that all agree. It needs no model."""
    days, given = days_of(month), _assumptions(settings, options)
    context = _recent_context(connection, settings, series_id, days[-1].date(), month)
    scenarios = Scenarios.from_days(np.empty((given.paths, 0)), context, context.generator(0))
    priced = scenarios.known.daily.index.difference(scenarios.known.bridged)
    if len(missing := days.difference(priced)):
        raise UnsuitableDataError(
            f"{month:%Y-%m} cannot be settled: {series_id} lacks {len(missing)} of its days, "
            f"the first being {missing[0]:%Y-%m-%d}"
        )
    return ValuationBasis(scenarios, given, None, "")


def _assumptions(settings: Settings, options: Mapping[str, Any] | None) -> _Assumptions:
    try:
        return _Assumptions(**{**settings.models.get(MONTH_HEADLINE, {}), **(options or {})})
    except ValidationError as error:
        raise UsageError(f"Bad option for {MONTH_HEADLINE}: {explain(error)}") from None


def _recent_context(
    connection: DuckDBPyConnection,
    settings: Settings,
    series_id: str,
    origin: date,
    first_month: pd.Timestamp,
) -> Context:
    """Only what turns a forecast into settled hours: the price, and the scarcity prices."""
    market = market_of(require_series(connection, series_id), settings)
    roles = [role for role in market.roles if role.startswith(("settlement", "scarcity"))]
    since = min(pd.Timestamp(origin) - RECENT, first_month - pd.offsets.MonthBegin(2))
    wanted = {series_id, *(market.roles[role] for role in roles)}
    return Context(series_id, origin, market, read_dataset(connection, wanted, since.date()))
