"""What the models that simulate the coming months share."""

from abc import abstractmethod
from typing import Any

import numpy as np
import pandas as pd

from caudal.models.context import Context
from caudal.models.protocol import Model, OptionsT
from caudal.valuation.months import summarise_months
from caudal.valuation.pricing import MONTH_QUANTILES, Terms, daily_valuations
from caudal.valuation.scarcity import scarcity_alerts
from caudal.valuation.scenarios import Scenarios


class MonthModel(Model[OptionsT]):
    """A model whose price paths can value a month."""

    @abstractmethod
    def scenarios(
        self, state: Any, context: Context, options: OptionsT, last_month: pd.Timestamp
    ) -> Scenarios:
        """Paths from the origin to the end of the month that starts on `last_month`."""

    def month_tables(
        self, scenarios: Scenarios, context: Context, terms: Terms
    ) -> dict[str, pd.DataFrame]:
        """The rows that a daily run stores about the coming months."""
        months = summarise_months(scenarios, scenarios.months)
        return {
            "month_forecasts": month_forecast_rows(self.name, scenarios, context),
            "valuations": daily_valuations(months, terms),
            "alerts": scarcity_alerts(months, context, self.name),
        }


def month_forecast_rows(model: str, scenarios: Scenarios, context: Context) -> pd.DataFrame:
    """The distribution of each month's plain mean price, with no cap and no first version."""
    present, *later = scenarios.months
    days = scenarios.daily(present).copy()
    published = context.target.values[present:]
    days[:, published.index.day - 1] = published.to_numpy()
    means = np.array([days.mean(axis=1), *(scenarios.daily(month).mean(axis=1) for month in later)])
    quantiles = np.quantile(means, list(MONTH_QUANTILES.values()), axis=1)
    return pd.DataFrame(
        {
            "model": model,
            "series_id": context.series_id,
            "origin": pd.Timestamp(context.origin),
            "month": scenarios.months,
            "months_ahead": np.arange(len(means)),
            "mean": means.mean(axis=1),
        }
        | dict(zip(MONTH_QUANTILES, quantiles, strict=True))
    )
