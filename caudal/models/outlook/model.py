"""Forecast each coming period's mean price, and join the periods into scenarios."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from pydantic import Field

from caudal.arrays import Floats, Integers
from caudal.errors import UnsuitableDataError
from caudal.markets import Market
from caudal.models.common.bounds import SimulationOptions
from caudal.models.common.months import MonthModel
from caudal.models.common.parameters import parameter_rows
from caudal.models.context import Context, Job
from caudal.models.outlook import calibration
from caudal.models.outlook.features import USUAL_SIZES, Features
from caudal.models.outlook.regression import Samples
from caudal.models.registry import HEADLINE
from caudal.models.results import LEVELS, QUANTILES, Estimate, Fit, Forecast
from caudal.valuation.periods import PeriodForecast
from caudal.valuation.pricing import Terms
from caudal.valuation.scenarios import Sampling, Scenarios, delivery_months
from caudal.valuation.settlement import Settlement

# Each season must have been seen twice.
_FEWEST_DAYS = 730
# Below this, a far month's interval rests on one or two independent errors.
_SHORT_DAYS = 4 * 365
# Samples start with the reservoir's anomalies if that gives enough: the 1990s' prices did harm.
_ENOUGH_WATER, _PRICE_ONLY = timedelta(days=1826), timedelta(days=3652)
_HEADLINE_DAYS = 30
_REPORTED_MONTHS = (1, 3, 6, 12)


class OutlookOptions(SimulationOptions, Sampling, Terms):
    """Settings of `outlook`. docs/models/outlook.md explains each."""

    quote_weight: float = Field(0.5, ge=0, le=1)
    """The weight of the market's close in a month's expected price, on a log scale."""
    widen: float = Field(1.0, ge=1, le=3)
    """Widens the months' intervals, and moves neither their means nor their medians."""


class Outlook(MonthModel[OutlookOptions]):
    """Regressions of each month's mean price on water, season, price level and El Niño.

    The time ahead is cut into periods: each day of the headline forecast, if there is one, and
    then what is left of each month. `regression` gives a period's median, and `calibration` its
    distribution and its tie to the other periods.
    """

    name = "outlook"
    options_type = OutlookOptions
    forecasts = False
    uses_headline = True

    def daily_series(self, market: Market) -> tuple[str, ...]:
        return (market.price,) if "reservoir" in market.roles else ()

    def fit(self, context: Context, options: OutlookOptions) -> Estimate:
        start = context.start or _usual_start(context)
        features = _features(context, start)
        headline = _headline(context)
        near = len(headline)
        lengths = _period_lengths(context.origin, near)
        samples = Samples.of(features, lengths, start)
        coefficients = samples.coefficients()
        medians = features.level.iloc[-1] + coefficients[near:] @ samples.features[-1]
        turbulence = calibration.turbulence(features.level[pd.Timestamp(start) :])
        errors = samples.errors() / turbulence[samples.days].to_numpy()[:, None]
        spreads = turbulence.iloc[-1] * calibration.error_quantiles(errors[:, near:])

        bounds = options.bounds(features.prices.dropna())
        if bounds[1] <= 0:
            raise UnsuitableDataError("price_cap must be above 0")
        last_days = pd.Timestamp(context.origin) + pd.to_timedelta(np.cumsum(lengths)[near:], "D")
        months = np.exp(medians[:, None] + spreads).clip(*bounds)
        pulls = _market_pulls(months, last_days, lengths[near:], context) ** options.quote_weight
        months = calibration.widened((months * pulls[:, None]).clip(*bounds), options.widen)
        forecast = PeriodForecast(
            lengths,
            calibration.PROBABILITIES,
            np.vstack([headline.clip(*bounds), months]),
            calibration.error_correlation(errors),
        )
        notes = [
            f"the first {near} days follow {HEADLINE}" if near else "no daily forecast is used",
            f"{np.sum(pulls != 1)} months are drawn toward the market" if any(pulls != 1) else "",
            *features.notes,
        ]
        if (samples.days[-1] - samples.days[0]).days < _SHORT_DAYS:
            notes.append("under four years of prices, so far months are poorly calibrated")
        fit = Fit(
            "ridge",
            message="; ".join(filter(None, notes)),
            selected=True,
            sample_start=samples.days[0].date(),
            sample_end=context.origin,
            n_obs=len(samples.days),
            transform="log",
            tables={"parameters": _parameters(coefficients[near:], last_days, context.origin)},
        )
        return Estimate([fit], forecast)

    def forecast(
        self, state: PeriodForecast, context: Context, options: OutlookOptions
    ) -> Forecast:
        scenarios = self.scenarios(state, context, options, delivery_months(context.origin)[-1])
        tables = self.month_tables(scenarios, context, options)
        return Forecast(tables=tables | state.tables(context.origin))

    def scenarios(
        self,
        state: PeriodForecast,
        context: Context,
        options: OutlookOptions,
        last_month: pd.Timestamp,
    ) -> Scenarios:
        return state.scenarios(context, context.generator(options.seed), options.paths, last_month)


def _usual_start(context: Context) -> date:
    if reservoir := context.find("reservoir"):
        first_anomaly = reservoir.values.index[0].date() + timedelta(days=365)
        if context.origin - first_anomaly >= _ENOUGH_WATER:
            return first_anomaly
    return context.origin - _PRICE_ONLY


def _features(context: Context, start: date) -> Features:
    target = context.target
    if target.spec.step not in ("day", "intraday"):
        raise UnsuitableDataError(f"{context.series_id} has no daily values")
    if (days := len(target.values[pd.Timestamp(start) :])) < _FEWEST_DAYS:
        shortage = f"has {days} usable days; at least {_FEWEST_DAYS} are needed"
        raise UnsuitableDataError(f"{context.series_id} {shortage}")
    features = Features.of(context)
    if np.isnan(features.level.iloc[-1]):
        raise UnsuitableDataError("the last week needs five prices or more, with a positive mean")
    return features


def _headline(context: Context) -> Floats:
    """The daily forecast's tabulated quantiles, for the unbroken run of days after the origin."""
    outcome = context.upstream.get(Job(HEADLINE, context.series_id))
    if outcome is None or (levels := outcome.forecast.levels) is None:
        return np.empty((0, len(calibration.PROBABILITIES)))
    days = levels[levels["hour"].isna()] if "hour" in levels else levels
    days = days[days["horizon"] == np.arange(1, len(days) + 1)].head(_HEADLINE_DAYS)
    return calibration.tabulate(LEVELS, days[list(QUANTILES)].to_numpy())


def _period_lengths(origin: date, single_days: int) -> Integers:
    ends = (delivery_months(origin) + pd.offsets.MonthEnd(0) - pd.Timestamp(origin)).days
    return np.diff(np.union1d(np.arange(single_days + 1), ends))


def _market_pulls(
    quantiles: Floats, last_days: pd.DatetimeIndex, lengths: Integers, context: Context
) -> Floats:
    """Each whole month's close over the model's own value of that future, or 1 if none trades."""
    _, caps = Settlement.of(context).limits(last_days)
    own = calibration.expected(np.minimum(quantiles, caps[:, None]))
    pulls = np.ones(len(lengths))
    for period, last_day in enumerate(last_days):
        quote = context.quotes and context.quotes.find("base", last_day)
        if quote and quote.is_listed(context.origin) and lengths[period] == last_day.day:
            pulls[period] = quote.close / own[period]
    return pulls


def _parameters(coefficients: Floats, last_days: pd.DatetimeIndex, origin: date) -> pd.DataFrame:
    """The effect on the log price of one usual size of each feature, for a few months ahead."""
    aheads = 12 * (last_days.year - origin.year) + last_days.month - origin.month
    return parameter_rows(
        {
            f"{name}_{ahead}": value
            for ahead, row in zip(aheads, coefficients, strict=True)
            if ahead in _REPORTED_MONTHS
            for name, value in zip(USUAL_SIZES, row, strict=True)
        }
    )


MODEL = Outlook()
