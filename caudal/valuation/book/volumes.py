"""Hourly energy on each price path, from the history of a load or a plant's output.

On day d of month m, in hour h,

    energy = mean * level[m] * shape[kind(d), h] * (1 + daily_tie * r[d])
    level[m] = season[m] + monthly_tie * x[m] + z[m]

`shape` is the last year's profile for workdays, Saturdays and rest days. `x` is the month's log
price against the last year's, `r` the day's against its month's, and `z` an AR(1) process. The two
ties are what make a load cost more than its expected energy times the expected price.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Positions
from caudal.errors import InputError

DayKinds = Callable[[pd.DatetimeIndex], Positions]
"""Classes days as 0, 1 or 2: workdays, half days and rest days."""

_KINDS = 3
_BACKFITS = 10
_SHAPE_DAYS = 365
_FEWEST_DAYS_A_MONTH = 14
"""A month with fewer whole days says too little about its level."""
_FEWEST_MONTHS = 4
"""Three changes from month to month are the least that can give a spread."""
_MOST_MONTHS = 60
"""A retailer's customers, or a plant's running, change too much for older months to count."""


@dataclass(frozen=True)
class Volumes:
    """The fitted model of one series. `known` has its whole days in kWh, with a column per hour."""

    series_id: str
    known: pd.DataFrame
    day_kinds: DayKinds
    shape: Floats
    mean: float
    season: Floats
    departures: pd.Series
    persistence: float
    spread: float
    monthly_tie: float
    daily_tie: float
    usual_price: float

    @classmethod
    def fit(cls, series_id: str, known: pd.DataFrame, prices: pd.Series, kinds: DayKinds) -> Self:
        """Estimate from the series' whole days and the daily price, both cut at the origin."""
        usable = known[_by_month(known[0]).transform("size") >= _FEWEST_DAYS_A_MONTH]
        if (count := _by_month(usable[0]).ngroups) < _FEWEST_MONTHS:
            raise InputError(
                f"{series_id} has {count} usable month(s) of hours up to the day of the valuation; "
                f"at least {_FEWEST_MONTHS} are needed to tell its shape and uncertainty"
            )
        if (known.to_numpy() < 0).any() or not usable.tail(_SHAPE_DAYS).to_numpy().any():
            raise InputError(f"{series_id} is no load or output: it is negative, or always zero")
        shape = _shape(usable.tail(_SHAPE_DAYS), kinds)
        kind = kinds(pd.DatetimeIndex(usable.index))
        actual, usual = usable.mean(axis=1), pd.Series(shape[kind].mean(axis=1), usable.index)
        all_levels = _by_month(actual).sum() / _by_month(usual).sum()
        mean = float(all_levels.tail(12).mean())
        levels = all_levels.tail(_MOST_MONTHS).asfreq("MS") / mean
        monthly_price = _log(_by_month(prices).mean())
        usual_price = float(monthly_price[: levels.index[-1]].tail(12).mean())
        if np.isnan(usual_price):
            raise InputError(f"{series_id} ends before the stored prices begin")
        x = (monthly_price - usual_price).reindex(levels.index)
        season, monthly_tie, departures = _decompose(levels, x)
        persistence, spread = _autoregression(departures)

        expected = usual * all_levels.reindex(_month_of(usual)).to_numpy()
        within = (actual / expected.where(expected > 0) - 1)[levels.index[0] :]
        # Rest days have both less load and lower prices, which the shape already accounts for.
        log_price = _log(prices).reindex(within.index)
        alike = [_month_of(within), kinds(pd.DatetimeIndex(within.index))]
        daily_tie = _shrunk_slope(log_price - log_price.groupby(alike).transform("mean"), within)
        figures = persistence, spread, monthly_tie, daily_tie, usual_price
        return cls(series_id, known, kinds, shape, mean, season, departures.dropna(), *figures)

    def energy(self, month: pd.Timestamp, spot: Floats, paths: int) -> Floats:
        """A month's kWh as (rows, days, 24), beside `spot` prices of that shape.

        The first `paths` rows are random scenarios. Any others are stresses, which get their tie
        to the price and no noise. Days that the series has count as they were.
        """
        days = pd.date_range(month, periods=month.days_in_month)
        daily = spot.mean(axis=2)
        level = self._level(month, paths, len(spot))
        level += self.monthly_tie * (_log(daily.mean(axis=1)) - self.usual_price)
        within = _log(daily) - _log(daily[:paths]).mean(axis=0)
        within -= within.mean(axis=1, keepdims=True)
        scale = np.maximum(level, 0)[:, None] * np.maximum(1 + self.daily_tie * within, 0)
        energy = self.mean * scale[..., None] * self.shape[self.day_kinds(days)]
        real = self.known[days[0] : days[-1]]
        energy[:, real.index.day - 1] = real.to_numpy()
        return energy

    def _level(self, month: pd.Timestamp, paths: int, rows: int) -> Floats:
        """season + z, without the tie. A month gets the same shocks whichever book asks."""
        earlier = self.departures[:month]
        last, departure = (earlier.index[-1], earlier.iloc[-1]) if len(earlier) else (month, 0.0)
        steps = 12 * (month.year - last.year) + month.month - last.month
        # The newest month may be only partly known, so its remaining days still vary.
        steps = max(steps, 1)
        generator = np.random.default_rng(zlib.crc32(self.series_id.encode()))
        shocks = generator.standard_normal((steps, paths))
        noise = self.spread * self.persistence ** np.arange(steps)[::-1] @ shocks
        centre = self.season[month.month - 1] + self.persistence**steps * departure
        return centre + np.pad(noise - noise.mean(), (0, rows - paths))


def _month_of(daily: pd.Series) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(daily.index).to_period("M").to_timestamp()


def _by_month(daily: pd.Series) -> "pd.api.typing.SeriesGroupBy":
    return daily.groupby(_month_of(daily))


def _log(prices: Any) -> Any:
    """The log plus a constant at any usual price, and still defined at zero."""
    return np.arcsinh(prices)


def _shape(days: pd.DataFrame, kinds: DayKinds) -> Floats:
    """Mean energy by kind of day and hour, as a share of the mean hour."""
    profiles = days.groupby(kinds(pd.DatetimeIndex(days.index))).mean().reindex(range(_KINDS))
    return profiles.fillna(days.mean()).to_numpy() / days.to_numpy().mean()


def _decompose(levels: pd.Series, x: pd.Series) -> tuple[Floats, float, pd.Series]:
    """The season, the tie and z. Prices have a season too, so the first two are fitted in turn."""
    tie = 0.0
    for _ in range(_BACKFITS):
        season = _season(levels - tie * x.fillna(0))
        unseasonal = levels - season[levels.index.month - 1]
        # Changes, since a load and a price that both trend need not be tied.
        tie = _shrunk_slope(x.diff(), unseasonal.diff())
    return season, tie, unseasonal - tie * x.fillna(0)


def _season(levels: pd.Series) -> Floats:
    """Each calendar month's level, shrunk towards 1 as far as the years disagree about it."""
    ratios = (levels - levels.rolling(12, center=True, min_periods=6).mean()).dropna()
    by_month = ratios.groupby(ratios.index.month)
    if by_month.ngroups < 12 or by_month.size().min() < 2:
        return np.ones(12)
    effects, error = by_month.mean(), (by_month.var() / by_month.size()).mean()
    kept = max(0.0, 1 - error / effects.var()) if effects.var() > 0 else 0.0
    return 1 + kept * (effects - effects.mean()).to_numpy()


def _shrunk_slope(cause: pd.Series, effect: pd.Series) -> float:
    """The least-squares slope times max(0, 1 - 1/t^2), so that noise alone gives little."""
    both = cause.notna() & effect.notna()
    x, y = (side[both].to_numpy() - side[both].mean() for side in (cause, effect))
    if len(x) < 3 or not x.any() or not (slope := x @ y / (x @ x)):
        return 0.0
    variance = np.sum((y - slope * x) ** 2) / (len(x) - 2) / (x @ x)
    return float(slope * max(0.0, 1 - variance / slope**2))


def _autoregression(rest: pd.Series) -> tuple[float, float]:
    """Persistence and shock size of what the price does not explain."""
    pairs = pd.concat([rest.shift(), rest], axis=1).dropna().to_numpy()
    before, after = (pairs if len(pairs) else np.column_stack([np.zeros(len(rest)), rest])).T
    slope = before @ after / (before @ before) if before.any() else 0.0
    # Least squares understates persistence by about (1 + 3 slope) / n (Kendall, 1954).
    persistence = float(np.clip(slope + (1 + 3 * slope) / len(after), 0, 1))
    return persistence, float(np.sqrt(np.nanmean((after - persistence * before) ** 2)))
