"""`chronos`: a pretrained forecaster, shown the recent prices and the market's inputs."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from pydantic import Field

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError
from caudal.markets import Market
from caudal.models.chronos.weights import load_pipeline
from caudal.models.common.bounds import SimulationOptions
from caudal.models.common.clock_hours import by_clock_hour, days_to_tomorrow, lay_out
from caudal.models.common.inputs import Inputs, read_inputs
from caudal.models.common.parameters import parameter_rows
from caudal.models.common.quantiles import quantile_mean
from caudal.models.common.sample import Sample, daily_sample
from caudal.models.context import Context
from caudal.models.protocol import Model
from caudal.models.results import LEVELS, Estimate, Fit, Forecast
from caudal.models.targets import daily_targets, with_distribution

_FEWEST_DAYS = 28
"""Four weeks show the weekly cycle."""


class ChronosOptions(SimulationOptions):
    """Where the weights of `chronos` are, and how much history it reads."""

    weights: str = Field("amazon/chronos-2", min_length=1)
    """A folder, or else a model's name on the Hugging Face hub."""
    context_hours: int = Field(2048, ge=168, le=8192)
    """Hours shown for the hourly forecast. The time taken grows in proportion."""
    context_days: int = Field(384, ge=_FEWEST_DAYS, le=8192)
    """Days shown for the daily forecast: by default, a little over a year."""


@dataclass(frozen=True)
class ChronosState:
    """Nothing is estimated. The state only holds a backtest to the inputs that it recorded."""

    reaches: dict[str, int]


class Chronos(Model[ChronosOptions]):
    """Chronos-2 (Ansari and others, 2025), a transformer that gives quantiles with no training.

    It forecasts every day from the daily values, and the hours up to tomorrow from the hours.
    """

    name = "chronos"
    options_type = ChronosOptions

    def daily_series(self, market: Market) -> tuple[str, ...]:
        return () if market.price_is_late else (market.price,)

    def default_series(self) -> str:
        return "de.price"

    def fit(self, context: Context, options: ChronosOptions) -> Estimate:
        load_pipeline(options.weights)
        sample = _sample(context, options)
        inputs = read_inputs(context, sample.first_day)
        fit = Fit(
            "+".join(["chronos-2", *inputs.reaches]),
            message="; ".join(filter(None, [sample.note, *inputs.notes])),
            selected=True,
            sample_start=sample.first_day,
            sample_end=sample.last_day,
            n_obs=len(sample.values),
            tables={"parameters": parameter_rows(inputs.parameters)} if inputs.series else {},
        )
        return Estimate([fit], ChronosState(inputs.reaches))

    def forecast(self, state: ChronosState, context: Context, options: ChronosOptions) -> Forecast:
        pipeline, data = load_pipeline(options.weights), context.target
        sample = _sample(context, options)
        if sample.last_day != context.origin:
            raise UnsuitableDataError(f"{context.series_id} has no value for {context.origin}")
        inputs = read_inputs(context, sample.first_day)
        inputs.require(state.reaches)
        days = sample.values.to_numpy()[:, None]
        quantiles = _predict(pipeline, days, inputs, context.horizon, options.context_days)
        targets = daily_targets(context.origin, context.horizon)
        if data.hourly is not None:
            zone, ahead = data.spec.timezone, days_to_tomorrow(context)
            hours = by_clock_hour(data, sample.first_day, len(days), zone)
            clock = _predict(pipeline, hours, inputs, ahead, options.context_hours)
            targets, quantiles = lay_out(context.origin, zone, quantiles, clock)
        bounds = options.bounds(data.values if data.hourly is None else data.hourly["value"])
        quantiles = np.clip(quantiles, *bounds)
        return Forecast(with_distribution(targets, quantile_mean(quantiles), quantiles))


def _sample(context: Context, options: ChronosOptions) -> Sample:
    days = max(options.context_days, options.context_hours // 24 + 1)
    first_day = context.origin - timedelta(days=days - 1)
    return daily_sample(context.target, max(first_day, context.start or first_day), _FEWEST_DAYS)


def _predict(pipeline: Any, past: Floats, inputs: Inputs, days: int, shown: int) -> Floats:
    """Quantiles for each step of the next `days`. `past` is by day and step of the day.

    An input is NaN beyond its reach, which the network reads as unknown.
    """
    length, per_day = past.shape
    before, ahead = {}, {}
    for one in inputs.series:
        table = np.full((length + days, per_day), np.nan)
        values = one.values[: length + days]
        table[: len(values)] = values if per_day > 1 else values.mean(axis=1, keepdims=True)
        before[one.series_id] = table[:length].ravel()[-shown:]
        if one.reach:
            ahead[one.series_id] = table[length:].ravel()
    task = {"target": past.ravel()[-shown:], "past_covariates": before, "future_covariates": ahead}
    (quantiles,), _ = pipeline.predict_quantiles([task], days * per_day, LEVELS.tolist())
    # Each quantile is a separate output of the network, so two may cross.
    return np.sort(np.asarray(quantiles[0], dtype=float).T, axis=0)
