"""`hydro`: each horizon forecast directly from prices, the calendar, water and ENSO."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from caudal.errors import UnsuitableDataError
from caudal.estimation.transform import Transform
from caudal.models.context import Context
from caudal.models.hydro.days import Days
from caudal.models.hydro.features import CALENDAR_DAYS, LOOKBACK_DAYS, describe_origins
from caudal.models.hydro.history import Array, choose_transform, read_history
from caudal.models.hydro.hours import Hours, Profiles
from caudal.models.hydro.options import HydroOptions
from caudal.models.hydro.spread import quantile_mean
from caudal.models.protocol import Model
from caudal.models.results import Estimate, Fit, Forecast
from caudal.models.sample import daily_sample, window_start
from caudal.models.targets import daily_targets, hourly_targets, with_distribution

_WARM_UP_DAYS = 28
_FEWEST_ROWS = 90


@dataclass(frozen=True)
class State:
    first_day: date
    transform: Transform
    inputs: tuple[str, ...]
    bounds: tuple[float, float]
    days: Days
    hours: list[Hours]


class Hydro(Model[HydroOptions]):
    name = "hydro"
    options_type = HydroOptions

    def fit(self, context: Context, options: HydroOptions) -> Estimate:
        data, steps = context.target, context.horizon
        start = window_start(context.origin, context.start, options.window_days)
        sample = daily_sample(data, start, _WARM_UP_DAYS + _FEWEST_ROWS + steps)
        transform = choose_transform(sample, data)
        ahead = max(steps, CALENDAR_DAYS)
        history = read_history(context, sample, transform, options.inputs, ahead)
        origins = describe_origins(history, np.arange(_WARM_UP_DAYS, len(history.level) - 1))
        weights = 0.5 ** ((origins.rows[-1] - origins.rows) / options.half_life_days)
        days = Days.fit(history, origins, weights, steps, options)
        hours = []
        if history.shape is not None:
            profiles = Profiles.describe(history, origins)
            hours = [
                Hours.fit(history, profiles, weights, step, options.seed)
                for step in range(1, min(options.hourly_days, steps) + 1)
            ]
        inputs = (*(["hours"] if history.shape is not None else []), *history.drivers)
        fit = Fit(
            "+".join(["days", "calendar", *inputs]),
            message=sample.note,
            selected=True,
            sample_start=sample.first_day,
            sample_end=sample.last_day,
            n_obs=len(sample.values),
            transform=str(transform),
        )
        bounds = options.bounds(sample.values if data.hourly is None else data.hourly["value"])
        return Estimate([fit], State(sample.first_day, transform, inputs, bounds, days, hours))

    def forecast(self, state: State, context: Context, options: HydroOptions) -> Forecast:
        start = max(state.first_day, context.origin - timedelta(days=LOOKBACK_DAYS + 7))
        sample = daily_sample(context.target, start, _WARM_UP_DAYS)
        if sample.last_day != context.origin:
            raise UnsuitableDataError(f"{context.series_id} has no value for {context.origin}")
        ahead = max(state.days.steps, CALENDAR_DAYS)
        history = read_history(context, sample, state.transform, state.inputs, ahead)
        origins = describe_origins(history, np.array([len(history.level) - 1]))
        daily = state.days.medians(history, origins) + state.days.distances(origins)[0]
        frames = [_levels(daily_targets(context.origin, state.days.steps), daily, state)]
        if state.hours:
            profiles = Profiles.describe(history, origins)
            clock = np.hstack([hours.quantiles(history, profiles)[0] for hours in state.hours])
            targets = hourly_targets(context.origin, len(state.hours), context.target.spec.timezone)
            cells = 24 * (targets["horizon"].to_numpy() - 1) + targets["hour"].to_numpy()
            frames.append(_levels(targets, clock[:, cells], state))
        return Forecast(pd.concat(frames, ignore_index=True))


def _levels(targets: pd.DataFrame, scaled: Array, state: State) -> pd.DataFrame:
    quantiles = np.clip(state.transform.inverse(scaled), *state.bounds)
    return with_distribution(targets, quantile_mean(quantiles), quantiles)
