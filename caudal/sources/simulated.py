"""A made-up Colombian market for `caudal demo`. Nothing in it was observed.

It has what the models look for: dry and wet seasons, an El Niño and a La Niña, weekly and hourly
shapes, holidays, spikes, two turbulent spells, and inflow shocks whose size reaches the price after
`PLANTED_DELAY_DAYS`. Shocks and episodes are counted back from the last day, so every demo tells
the same story on its own calendar.
"""

from datetime import date

import holidays
import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.catalog import BOGOTA, CATALOG
from caudal.sources.batch import Batch, Payload
from caudal.sources.rows import day_rows, hour_rows, month_rows, week_rows

PLANTED_DELAY_DAYS = 3

_DAYS = 2192
_FIRST_VERSION_DAYS = 120
_UNSETTLED_DAYS = 35
_SPLIT_SCARCITY_DAYS = 640
_YEAR = 365.25
# The part of an inflow above normal that goes into storage.
_STORED_SHARE = 0.55

# Day of the peak, its height in °C, and its width in days.
_EPISODES = ((560, -1.4, 150), (1480, 1.9, 130))
# First day, length, and the factor on the price's shocks.
_TURBULENT_SPELLS = ((820, 110, 1.7), (1430, 170, 2.1))

_WEEKDAY_DEMAND = np.array([1.01, 1.03, 1.035, 1.03, 1.025, 0.97, 0.90])
_HOURLY_SHAPE = np.array([
    -0.13, -0.16, -0.18, -0.18, -0.15, -0.09, -0.06, -0.02, 0.02, 0.04, 0.06, 0.08,
    0.06, 0.05, 0.06, 0.06, 0.05, 0.07, 0.17, 0.21, 0.15, 0.07, -0.02, -0.09,
])  # fmt: skip


def simulated_market(last_day: date, seed: int = 0) -> list[Payload]:
    """Six years of every series that the models read: one payload each.

    The price ends on `last_day`, and each other series as far as it is public with that price.
    """
    rng = np.random.default_rng(seed)
    days = pd.date_range(end=last_day, periods=_DAYS)
    warmth = _warmth()
    surprises = rng.standard_normal(_DAYS)
    inflow = _inflow(days, warmth, surprises)
    demand = _demand(days, rng)
    reservoir = _reservoir(inflow)
    inflation = np.exp(0.045 * np.arange(_DAYS) / _YEAR)
    daily_price = inflation * _real_price(days, reservoir, _price_shocks(surprises, rng), rng)
    price = _hourly(daily_price, rng)
    first_version = _first_version(price, rng)
    fuel = inflation * np.exp(_autoregression(0.004 * rng.standard_normal(_DAYS), 0.995))
    scarcity = pd.Series(620 * fuel, days).groupby(days.to_period("M")).transform("first")
    split = scarcity.iloc[-_SPLIT_SCARCITY_DAYS:]
    versions = np.where(np.arange(_DAYS) < _DAYS - _UNSETTLED_DAYS, "TXF", "TX2")
    inflow, reservoir = _fresher_water(inflow, reservoir, rng)
    water_days = pd.date_range(days[0], periods=len(inflow))
    predispatch = _predispatch(price, rng)
    weekly_warmth = pd.Series(warmth + 0.25 * rng.standard_normal(_DAYS), days)
    rows = {
        "co.price": _hour_rows(days, price, versions.repeat(24)),
        "co.price_tx1": _hour_rows(days[-_FIRST_VERSION_DAYS:], first_version, "TX1"),
        "co.predispatch": _hour_rows(days, predispatch, None),
        "co.inflow": day_rows(water_days, inflow, BOGOTA),
        "co.reservoir": day_rows(water_days, reservoir, BOGOTA),
        "co.demand": day_rows(days, demand, BOGOTA),
        "co.scarcity": day_rows(days, scarcity, BOGOTA),
        "co.scarcity_lower": day_rows(split.index, 0.45 * split, BOGOTA),
        "co.scarcity_upper": day_rows(split.index, 0.95 * split, BOGOTA),
        "co.scarcity_weighted": day_rows(days, 0.93 * scarcity, BOGOTA),
        "co.ipp": _published_months("co.ipp", pd.Series(125 * inflation, days)),
        "enso.oni": _published_months("enso.oni", pd.Series(warmth, days)),
        "enso.nino34": _published_weeks(weekly_warmth),
    }
    return [_payload(series_id, frame) for series_id, frame in rows.items()]


def _warmth() -> Floats:
    """The Pacific's temperature anomaly in °C."""
    day = np.arange(_DAYS)
    ripple = 0.15 * np.sin(2 * np.pi * day / 410)
    bumps = (peak * np.exp(-0.5 * ((day - at) / width) ** 2) for at, peak, width in _EPISODES)
    return ripple + sum(bumps)


def _inflow(days: pd.DatetimeIndex, warmth: Floats, surprises: Floats) -> Floats:
    """Two rainy seasons a year, drier in El Niño, with GARCH(1,1) shocks on the log."""
    angle = 2 * np.pi * days.day_of_year.to_numpy() / _YEAR
    season = -0.34 * np.cos(angle - 0.4) - 0.22 * np.cos(2 * angle - 1.6)
    shocks = _garch(surprises, variance=0.03, omega=0.0021, alpha=0.14, beta=0.79)
    return 190 * np.exp(season - 0.17 * warmth + _autoregression(shocks, 0.7))


def _activity(days: pd.DatetimeIndex) -> Floats:
    """Demand against that of an average day. A public holiday is like a Sunday."""
    calendar = holidays.country_holidays("CO", years=set(days.year))
    resting = days.isin(pd.DatetimeIndex(list(calendar)))
    return _WEEKDAY_DEMAND[np.where(resting, 6, days.day_of_week)]


def _demand(days: pd.DatetimeIndex, rng: np.random.Generator) -> Floats:
    growth = 0.025 * np.arange(_DAYS) / _YEAR
    noise = _autoregression(0.008 * rng.standard_normal(_DAYS), 0.7)
    return 195 * _activity(days) * np.exp(growth + noise)


def _reservoir(inflow: Floats) -> Floats:
    """Storage fills with above-normal inflows, and operators steer it back to its usual level."""
    return 11_500 + _autoregression(_STORED_SHARE * (inflow - inflow.mean()), 0.99)


def _price_shocks(surprises: Floats, rng: np.random.Generator) -> Floats:
    """GARCH shocks, each scaled by the size of the inflow's surprise some days before."""
    arrived = np.concatenate([np.ones(PLANTED_DELAY_DAYS), surprises[:-PLANTED_DELAY_DAYS]])
    draws = rng.standard_normal(_DAYS) * np.sqrt(0.4 + 0.6 * arrived**2)
    shocks = _garch(draws, variance=0.005, omega=0.0005, alpha=0.12, beta=0.78)
    for first, length, factor in _TURBULENT_SPELLS:
        shocks[first : first + length] *= factor
    return shocks


def _real_price(
    days: pd.DatetimeIndex, reservoir: Floats, shocks: Floats, rng: np.random.Generator
) -> Floats:
    """High when storage is low or demand is high, with spikes that fade within days."""
    shortage = 1 - reservoir / reservoir.mean()
    weekly = 0.7 * np.log(_activity(days))
    sizes = rng.choice([1.0, -0.8], _DAYS, p=[0.65, 0.35]) * rng.lognormal(-1.05, 0.3, _DAYS)
    spikes = _autoregression(sizes * (rng.random(_DAYS) < 0.008), 0.5)
    return 210 * np.exp(1.6 * shortage + weekly + spikes + _autoregression(shocks, 0.95))


def _hourly(daily_price: Floats, rng: np.random.Generator) -> Floats:
    """One row of 24 prices per day, whose plain mean is that day's price."""
    depth = np.exp(_autoregression(0.12 * rng.standard_normal(_DAYS), 0.8))
    unrest = np.exp(_autoregression(0.1 * rng.standard_normal(24 * _DAYS), 0.96))
    noise = _autoregression(0.016 * unrest * rng.standard_t(6, 24 * _DAYS), 0.7)
    shape = np.exp(depth[:, None] * _HOURLY_SHAPE + noise.reshape(_DAYS, 24))
    return daily_price[:, None] * shape / shape.mean(axis=1, keepdims=True)


def _first_version(price: Floats, rng: np.random.Generator) -> Floats:
    recent = price[-_FIRST_VERSION_DAYS:]
    return recent * np.exp(0.004 * rng.standard_normal((_FIRST_VERSION_DAYS, 1)))


def _days_beyond_the_price(series_id: str) -> int:
    return CATALOG["co.price"].publication_lag_days - CATALOG[series_id].publication_lag_days


def _fresher_water(
    inflow: Floats, reservoir: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Both series, continued over the days by which water is published ahead of the price."""
    steps = 0.15 * rng.standard_normal(_days_beyond_the_price("co.inflow"))
    later = inflow[-1] * np.exp(steps.cumsum())
    stored = reservoir[-1] + _STORED_SHARE * (later - inflow.mean()).cumsum()
    return np.concatenate([inflow, later]), np.concatenate([reservoir, stored])


def _predispatch(price: Floats, rng: np.random.Generator) -> Floats:
    """The hourly prices, continued up to tomorrow, with a slow bias and daily and hourly errors."""
    steps = 0.06 * rng.standard_normal((_days_beyond_the_price("co.predispatch"), 1))
    coming = np.vstack([price, price[-1] * np.exp(steps.cumsum(axis=0))])
    bias = _autoregression(0.005 * rng.standard_normal(len(coming)), 0.97) - 0.04
    daily = bias + 0.03 * rng.standard_normal(len(coming))
    return coming * np.exp(daily[:, None] + 0.03 * rng.standard_t(5, coming.shape))


def _garch(draws: Floats, *, variance: float, omega: float, alpha: float, beta: float) -> Floats:
    """Shocks e[t] = sqrt(h[t]) draws[t], with h[t+1] = omega + alpha e[t]^2 + beta h[t]."""
    shocks = np.empty(len(draws))
    for day, draw in enumerate(draws):
        shocks[day] = np.sqrt(variance) * draw
        variance = omega + alpha * shocks[day] ** 2 + beta * variance
    return shocks


def _autoregression(shocks: Floats, persistence: float) -> Floats:
    values = shocks.tolist()
    for step in range(1, len(values)):
        values[step] += persistence * values[step - 1]
    return np.array(values)


def _hour_rows(days: pd.DatetimeIndex, prices: Floats, version: object) -> pd.DataFrame:
    times = pd.date_range(days[0], periods=prices.size, freq="h")
    return hour_rows(times, prices.ravel(), BOGOTA, version=version)


def _published_months(series_id: str, daily: pd.Series) -> pd.DataFrame:
    """Monthly means, for the months that would be public by the last day."""
    spec = CATALOG[series_id]
    means = daily.resample("ME").mean().round(2)
    public = means.loc[: daily.index[-1] - pd.Timedelta(days=spec.publication_lag_days)]
    return month_rows(public.index, public, spec.timezone)


def _published_weeks(daily: pd.Series) -> pd.DataFrame:
    """Weekly means to one decimal, as NOAA gives them, for the weeks that have ended."""
    means = daily.resample("W-SAT").mean().round(1).loc[: daily.index[-1]]
    return week_rows(means.index, means, "UTC")


def _payload(series_id: str, rows: pd.DataFrame) -> Payload:
    rounded = rows.assign(value=rows["value"].round(4))
    content = rounded["start_utc"].to_numpy().tobytes() + rounded["value"].to_numpy().tobytes()
    batch = Batch(CATALOG[series_id], rounded, credit="Simulated by Caudal; not market data")
    return Payload("simulated", series_id, content, (batch,))
