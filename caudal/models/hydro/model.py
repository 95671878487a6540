"""`hydro`: each horizon forecast directly from prices, the calendar, water and ENSO."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from caudal.errors import UnsuitableDataError
from caudal.estimation.transform import Transform
from caudal.models.common.clock_hours import lay_out
from caudal.models.common.quantiles import quantile_mean
from caudal.models.common.sample import daily_sample, window_start
from caudal.models.context import Context
from caudal.models.hydro.daily import DailyForecaster
from caudal.models.hydro.features.history import (
    DRIVERS,
    History,
    choose_transform,
    due_offset,
    read_history,
)
from caudal.models.hydro.features.origins import CALENDAR_DAYS, LOOKBACK_DAYS, describe_origins
from caudal.models.hydro.fit_rows import coefficient_rows, detail_rows
from caudal.models.hydro.hourly.forecast import Hours, fit_hours, reconciled
from caudal.models.hydro.hourly.profiles import Profiles
from caudal.models.hydro.options import HydroOptions
from caudal.models.protocol import Model
from caudal.models.results import Estimate, Fit, Forecast
from caudal.models.targets import daily_targets, with_distribution

_WARM_UP_DAYS = 28
"""Most features look back four weeks, so earlier origins are not trained on."""
_FEWEST_ROWS = 90
"""Fewer training origins than a quarter's cannot support quantiles from five folds."""


@dataclass(frozen=True)
class HydroState:
    """The fitted forecasters, with the scale and the inputs that they were fitted on."""

    first_day: date
    transform: Transform
    inputs: tuple[str, ...]
    offsets: Mapping[str, int]
    reaches: dict[str, int]
    days: DailyForecaster
    hours: list[Hours]


class Hydro(Model[HydroOptions]):
    """A direct forecaster: see `DailyForecaster` for the days, and `hourly` for the hours."""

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
        days = DailyForecaster.fit(history, origins, weights, steps, options)
        hours = fit_hours(history, origins, weights, min(options.hourly_days, steps), options.seed)
        tables = {"parameters": coefficient_rows(history, days)}
        if context.detail:
            tables |= detail_rows(history, origins, days)
        fit = Fit(
            "+".join(["days", "calendar", *history.inputs]),
            message="; ".join(
                filter(None, [sample.note, *_input_notes(context, history, options)])
            ),
            selected=True,
            sample_start=sample.first_day,
            sample_end=sample.last_day,
            n_obs=len(sample.values),
            transform=str(transform),
            tables=tables,
        )
        used = history.inputs, history.offsets, history.named.reaches
        state = HydroState(sample.first_day, transform, *used, days, hours)
        return Estimate([fit], state)

    def forecast(self, state: HydroState, context: Context, options: HydroOptions) -> Forecast:
        start = max(state.first_day, context.origin - timedelta(days=LOOKBACK_DAYS + 7))
        data = context.target
        sample = daily_sample(data, start, _WARM_UP_DAYS)
        if sample.last_day != context.origin:
            raise UnsuitableDataError(f"{context.series_id} has no value for {context.origin}")
        ahead = max(state.days.steps, CALENDAR_DAYS)
        history = read_history(context, sample, state.transform, state.inputs, ahead, state.offsets)
        history.named.require(state.reaches)
        origins = describe_origins(history, np.array([len(history.level) - 1]))
        medians = state.days.medians(history, origins)[0]
        scaled = medians + state.days.distances(origins)[0]
        targets = daily_targets(context.origin, state.days.steps)
        if state.hours:
            profiles = Profiles.describe(history, origins)
            clock = np.hstack(
                [
                    reconciled(hours.quantiles(history, profiles)[0], median, state.transform)
                    for hours, median in zip(state.hours, medians, strict=False)
                ]
            )
            targets, scaled = lay_out(context.origin, data.spec.timezone, scaled, clock)
        # Bounds from the last refit would hold the forecast below a price that has since soared.
        bounds = options.bounds(data.values if data.hourly is None else data.hourly["value"])
        quantiles = np.clip(state.transform.inverse(scaled), *bounds)
        return Forecast(with_distribution(targets, quantile_mean(quantiles), quantiles))


def _input_notes(context: Context, history: History, options: HydroOptions) -> list[str]:
    """Inputs that the market names and the forecast must do without, in whole or in part."""
    named: list[str] = [
        role for role in DRIVERS if role in options.inputs and role in context.market.roles
    ]
    absent = [
        r
        for r in named
        if r not in history.drivers and context.market.roles[r] != context.series_id
    ]
    stale = [role for role, values in history.drivers.items() if np.isnan(values[-1])]
    late = [
        role
        for role in history.drivers
        if role not in stale
        and (data := context.find(role))
        and history.offsets[role] < due_offset(data, context)
    ]
    notes: dict[str, list[str]] = {
        "no data for {}": absent,
        "no recent {}, so taken as average": stale,
        "late data for {}, so fitted on the days at hand": late,
    }
    of_drivers = [note.format(", ".join(roles)) for note, roles in notes.items() if roles]
    return [*of_drivers, *history.named.notes]
