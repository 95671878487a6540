"""`naive`: the same as the last known day. Every other forecast is scored against it."""

import numpy as np
import pandas as pd
from pydantic import Field

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError
from caudal.estimation.transform import Transform
from caudal.markets import Market
from caudal.models.common.parameters import parameter_rows
from caudal.models.common.sample import Sample, calendar_window_start, regular_sample
from caudal.models.common.series_calendar import SeriesCalendar
from caudal.models.context import Context
from caudal.models.protocol import Model, Options
from caudal.models.results import LEVELS, Estimate, Fit, Forecast
from caudal.models.targets import with_distribution

_FEWEST_CHANGES = 20
"""Past changes at the longest horizon: with fewer, none lies beyond the 5% quantile."""


class NaiveOptions(Options):
    """The history from which the intervals are read."""

    window_days: int = Field(1096, ge=60)
    """The spread at each horizon comes from the changes over this many days."""


class Naive(Model[NaiveOptions]):
    """A random walk, y[t + k] = y[t] + change, with the quantiles of past k-step changes."""

    name = "naive"
    options_type = NaiveOptions

    def daily_series(self, market: Market) -> tuple[str, ...]:
        return tuple(market.roles[role] for role in ("price", "inflow") if role in market.roles)

    def fit(self, context: Context, options: NaiveOptions) -> Estimate:
        sample = _sample(context, options)
        transform = Transform.choose(sample.values)
        scaled = transform.forward(sample.values)
        changes = np.diff(scaled)
        spread = float(np.sqrt(np.mean(changes**2)))
        tables = {"parameters": parameter_rows({"omega": spread**2})}
        if context.detail:
            columns = {"fitted": scaled[:-1], "residual": changes, "volatility": spread}
            tables["fitted"] = pd.DataFrame({"day": sample.values.index[1:]} | columns)
        fit = Fit(
            f"last known {SeriesCalendar.of(context.target).unit}",
            message=sample.note,
            selected=True,
            sample_start=sample.first_day,
            sample_end=sample.last_day,
            n_obs=len(scaled),
            transform=str(transform),
            tables=tables,
        )
        return Estimate([fit])

    def forecast(self, state: None, context: Context, options: NaiveOptions) -> Forecast:
        sample = _sample(context, options)
        transform = Transform.choose(sample.values)
        scaled = transform.forward(sample.values)
        targets, steps = SeriesCalendar.of(context.target).future(
            sample.values.index[-1], context.origin, context.horizon, context.market.holidays
        )
        last = np.full(len(targets), sample.values.iloc[-1])
        ahead = range(len(steps) - len(targets) + 1, len(steps) + 1)
        spread = np.column_stack([_change_quantiles(scaled, step) for step in ahead])
        # Adding a difference keeps the median equal to the last value, to the last digit.
        quantiles = last + (transform.inverse(scaled[-1] + spread) - transform.inverse(scaled[-1:]))
        return Forecast(with_distribution(targets, last, quantiles))


def _sample(context: Context, options: NaiveOptions) -> Sample:
    calendar = SeriesCalendar.of(context.target)
    targets, _ = calendar.future(calendar.recent[-1], context.origin, context.horizon)
    start = calendar_window_start(context, options.window_days)
    return regular_sample(context.target, start, len(targets) + _FEWEST_CHANGES)


def _change_quantiles(scaled: Floats, step: int) -> Floats:
    """Quantiles of past changes over this many steps, made symmetric so as to carry no drift."""
    sizes = np.sort(np.abs(scaled[step:] - scaled[:-step]))
    if not len(sizes):
        raise UnsuitableDataError(f"the sample is too short to look {step} steps ahead")
    signed = 2 * LEVELS - 1
    return np.sign(signed) * np.interp(np.abs(signed), np.linspace(0, 1, len(sizes)), sizes)
