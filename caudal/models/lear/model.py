"""`lear`: tomorrow's hours by lasso, from earlier prices and inputs known ahead."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from caudal.errors import UnsuitableDataError
from caudal.markets import Market
from caudal.models.common.clock_hours import days_to_tomorrow, lay_out
from caudal.models.common.parameters import parameter_rows
from caudal.models.common.quantiles import quantile_mean
from caudal.models.common.sample import daily_sample, window_start
from caudal.models.context import Context
from caudal.models.lear import memory
from caudal.models.lear.day import VOLATILITY_DAYS, DayForecaster
from caudal.models.lear.design import WEEK, Days, Design
from caudal.models.lear.options import FEWEST_DAYS, LearOptions
from caudal.models.protocol import Model
from caudal.models.results import Estimate, Fit, Forecast
from caudal.models.targets import with_distribution


@dataclass(frozen=True)
class LearState:
    """One forecaster for each day up to tomorrow, with the scales and inputs of their fit."""

    first_day: date
    design: Design
    reaches: dict[str, int]
    forecasters: list[DayForecaster]


class Lear(Model[LearOptions]):
    """The lasso-estimated autoregression of Lago, Marcjasz, De Schutter and Weron (2021).

    `DayForecaster` gives the equation. Unlike the paper, it lets old days fade, sets the penalty
    by a rule and not by AIC, and knows holidays.
    """

    name = "lear"
    options_type = LearOptions
    refit_days = 7

    def daily_series(self, market: Market) -> tuple[str, ...]:
        return () if market.price_is_late else (market.price,)

    def default_series(self) -> str:
        return "de.price"

    def fit(self, context: Context, options: LearOptions) -> Estimate:
        if context.target.hourly is None:
            raise UnsuitableDataError(f"{context.series_id} has no hourly values")
        steps = days_to_tomorrow(context)
        start = window_start(context.origin, context.start, max(options.windows) + WEEK + steps)
        sample = daily_sample(context.target, start, FEWEST_DAYS + WEEK + steps)
        days = Days.read(context, sample.first_day)
        design = Design.fit(days)
        forecasters = [
            DayForecaster.fit(
                days, design, step, options, memory.unpack(context.memory.get(f"day{step}"))
            )
            for step in range(1, steps + 1)
        ]
        nearest = forecasters[0]
        kept = np.count_nonzero(nearest.slopes, axis=1).mean(axis=1)
        values = days.inputs.parameters | {"regressors": nearest.slopes.shape[1]}
        values |= {f"kept_in_window{w}": n for w, n in zip(options.windows, kept, strict=True)}
        tables = {"parameters": parameter_rows(values)}
        if context.detail:
            tables["curves"] = _influence(days, design, nearest)
        converged = all(lassos.converged for day in forecasters for lassos in day.windows)
        fit = Fit(
            "+".join(["hours", "calendar", *days.inputs.reaches]),
            status="ok" if converged else "not_converged",
            message="; ".join(filter(None, [sample.note, *days.inputs.notes])),
            selected=True,
            sample_start=sample.first_day,
            sample_end=sample.last_day,
            n_obs=len(sample.values),
            transform=str(design.transform),
            tables=tables,
        )
        state = LearState(sample.first_day, design, days.inputs.reaches, forecasters)
        return Estimate([fit], state, {f"day{d.step}": memory.pack(d.slopes) for d in forecasters})

    def forecast(self, state: LearState, context: Context, options: LearOptions) -> Forecast:
        data = context.target
        assert data.hourly is not None
        start = max(state.first_day, context.origin - timedelta(days=VOLATILITY_DAYS))
        sample = daily_sample(data, start, 1)
        if sample.last_day != context.origin or len(sample.values) < WEEK:
            raise UnsuitableDataError(f"{context.series_id} lacks the week to {context.origin}")
        days = Days.read(context, sample.first_day)
        days.inputs.require(state.reaches)
        by_day = np.stack([day.quantiles(days, state.design) for day in state.forecasters], axis=1)
        clock = by_day[:, :, :24].reshape(len(by_day), -1)
        targets, scaled = lay_out(context.origin, data.spec.timezone, by_day[:, :, 24], clock)
        bounds = options.bounds(data.hourly["value"])
        quantiles = np.clip(state.design.transform.inverse(scaled), *bounds)
        return Forecast(with_distribution(targets, quantile_mean(quantiles), quantiles))


def _influence(days: Days, design: Design, forecaster: DayForecaster) -> pd.DataFrame:
    """By clock hour, the mean absolute deviation of each group's part in the fitted values."""
    blocks = design.blocks(days, np.arange(WEEK - 1, len(days.prices)), forecaster.step)
    ends = np.cumsum([block.shape[1] for block in blocks.values()])
    slopes = np.split(forecaster.slopes.mean(axis=0), ends[:-1])
    return pd.DataFrame(
        {"subject": name, "curve": "influence", "x": float(hour), "value": value}
        for (name, block), own in zip(blocks.items(), slopes, strict=True)
        for hour, value in enumerate(np.abs((block - block.mean(axis=0)) @ own).mean(axis=0))
    )
