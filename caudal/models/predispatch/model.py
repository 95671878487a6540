"""`predispatch`: the days from the origin to tomorrow, from the operator's plan for them."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd
from pydantic import Field

from caudal.arrays import Floats
from caudal.dataset import SeriesData
from caudal.errors import UnsuitableDataError
from caudal.estimation.transform import Transform
from caudal.markets import Market
from caudal.models.common.bounds import SimulationOptions
from caudal.models.common.parameters import parameter_rows
from caudal.models.common.predispatch import PREDISPATCH, log_like_scale
from caudal.models.common.quantiles import quantile_mean
from caudal.models.context import Context
from caudal.models.predispatch.intervals import error_quantiles, roughness
from caudal.models.predispatch.medians import Correction, hours_on
from caudal.models.protocol import Model
from caudal.models.results import Estimate, Fit, Forecast
from caudal.models.targets import daily_targets, hourly_targets, with_distribution


class PredispatchOptions(SimulationOptions):
    """How the pre-dispatch is corrected, and how many past days its intervals rest on."""

    gap_days: int = Field(14, ge=1)
    """The gap between price and pre-dispatch is the median over this many days."""
    ceiling_multiple: float = Field(1.5, ge=1)
    """The pre-dispatch is held below this many times the year's highest hourly price."""
    error_days: int = Field(365, ge=7, le=3660)
    """Intervals come from this many days that have both series, however far apart they lie."""


@dataclass(frozen=True)
class _Calibration:
    """What the days with both series teach.

    `replayed` is each such day's median. The quantiles are of errors per unit of roughness.
    """

    replayed: pd.Series
    scale: Transform
    correction: Correction
    daily_quantiles: Floats
    hourly_quantiles: Floats


class Predispatch(Model[PredispatchOptions]):
    """A bias-corrected pre-dispatch, with intervals from its own out-of-sample errors.

        median[day, hour] = min(pre-dispatch, ceiling), smoothed over hours, + recent gap
        log(quantile) = log(median) + roughness[day] * quantile of past errors per roughness

    A day's median is the mean of its hours'. Calibrating takes milliseconds, so every forecast
    does it anew, and a fit only records it.
    """

    name = PREDISPATCH
    options_type = PredispatchOptions

    def daily_series(self, market: Market) -> tuple[str, ...]:
        return (market.price,) if PREDISPATCH in market.roles else ()

    def can_resume(self, context: Context) -> bool:
        try:
            _coming_days(context)
        except UnsuitableDataError:
            return False
        return True

    def fit(self, context: Context, options: PredispatchOptions) -> Estimate:
        learned = _calibrate(context.target, _coming_days(context)[0], options)
        days, correction = learned.replayed.index, learned.correction
        values = {"gap": correction.gaps.iloc[-1], "ceiling": correction.ceilings.iloc[-1]}
        tables = {"parameters": parameter_rows(values)}
        if context.detail:
            both = {"price": context.target.values[days], "estimate": learned.replayed}
            tables["components"] = pd.concat(both, names=["component", "day"]).reset_index(
                name="value"
            )
        fit = Fit(
            "corrected pre-dispatch",
            message="" if len(days) else "no past pre-dispatch, so the starting intervals apply",
            selected=True,
            sample_start=days[0].date() if len(days) else None,
            sample_end=days[-1].date() if len(days) else None,
            n_obs=len(days),
            transform=str(learned.scale),
            tables=tables,
        )
        return Estimate([fit])

    def forecast(self, state: None, context: Context, options: PredispatchOptions) -> Forecast:
        price, (plan, days) = context.target, _coming_days(context)
        assert price.hourly is not None
        learned, bounds = _calibrate(price, plan, options), options.bounds(price.hourly["value"])
        newest = price.values.index[-1:].repeat(len(days))
        planned, scale = hours_on(plan, days), learned.scale
        medians = np.clip(learned.correction.apply(planned, newest), *bounds)
        rough = roughness(medians, planned, scale)

        reach = (days[-1].date() - context.origin).days
        daily, hourly = (
            rows[rows["day"].isin(days)]
            for rows in (
                daily_targets(context.origin, reach),
                hourly_targets(context.origin, reach, price.spec.timezone),
            )
        )
        day = days.get_indexer(hourly["day"])
        hours = medians[day, hourly["hour"]]
        centres = np.r_[np.bincount(day, hours) / np.bincount(day), hours]
        distances = np.c_[
            np.outer(learned.daily_quantiles, rough), np.outer(learned.hourly_quantiles, rough[day])
        ]
        quantiles = np.clip(scale.inverse(scale.forward(centres) + distances), *bounds)
        targets = pd.concat([daily, hourly], ignore_index=True)
        return Forecast(with_distribution(targets, quantile_mean(quantiles), quantiles))


def _coming_days(context: Context) -> tuple[SeriesData, pd.DatetimeIndex]:
    """The pre-dispatch, and its complete days between the origin and the horizon."""
    price, plan = context.target, context.find(PREDISPATCH)
    if context.series_id != context.market.price or PREDISPATCH not in context.market.roles:
        raise UnsuitableDataError(f"{context.series_id} has no pre-dispatch")
    name = context.market.roles[PREDISPATCH]
    first, last = (pd.Timestamp(context.origin + timedelta(n)) for n in (1, context.horizon))
    if plan is None or plan.values[first:last].empty:
        raise UnsuitableDataError(f"{name} has none of the days after {context.origin}")
    if plan.hourly is None or price.hourly is None or plan.spec.unit != price.spec.unit:
        raise UnsuitableDataError(f"{name} and {context.series_id} must be hourly, in one unit")
    return plan, plan.values[first:last].index


def _calibrate(price: SeriesData, plan: SeriesData, options: PredispatchOptions) -> _Calibration:
    """Replay each past day as a forecast of tomorrow, with only the prices public by then."""
    days = plan.values.index.intersection(price.values.index)[-options.error_days :]
    planned, actual = hours_on(plan, days), hours_on(price, days)
    errors = pd.DataFrame(actual - planned, days)
    correction = Correction.fit(price, errors, options.gap_days, options.ceiling_multiple)
    delay = max(price.spec.publication_lag_days - plan.spec.publication_lag_days, 1)
    medians = correction.apply(planned, days - timedelta(delay))
    scale = log_like_scale(price)
    rough = roughness(medians, planned, scale)[:, None]
    daily = scale.forward(actual.mean(axis=1)) - scale.forward(medians.mean(axis=1))
    hourly = scale.forward(actual) - scale.forward(medians)
    quantiles = (error_quantiles(one / rough, delay) for one in (daily[:, None], hourly))
    return _Calibration(pd.Series(medians.mean(axis=1), days), scale, correction, *quantiles)
