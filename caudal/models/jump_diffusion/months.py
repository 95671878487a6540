"""How each delivery month settles on every path, with the days already known counted in."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Integers
from caudal.models.context import Context
from caudal.models.jump_diffusion.hours import EVENING_FROM, EVENING_HOURS, Shapes
from caudal.models.jump_diffusion.options import JumpOptions
from caudal.models.jump_diffusion.paths import Outlook

DERIVEX_SERIES = ("co.price", "co.price_tx1")

_SCARCITY_ROLES = ("scarcity", "scarcity_lower", "scarcity_upper")
_IN_FORCE_DAYS = 35


@dataclass(frozen=True)
class Means:
    """A block's mean price by month and path, and the part of it that is settled, by month."""

    values: Floats
    settled: Floats


@dataclass(frozen=True)
class Scarcity:
    """By month and path: hours above the strike, and the excess averaged over all hours."""

    series_id: str
    strike: float
    hours: Floats
    excess: Floats


@dataclass(frozen=True)
class Months:
    """From the origin's month onwards. `blocks` has `base`, and for Derivex also `evening`."""

    series_id: str
    unit: str
    origin: date
    months: pd.DatetimeIndex
    known_days: Integers
    first_version_days: Integers
    blocks: dict[str, Means]
    scarcity: tuple[Scarcity, ...]


@dataclass(frozen=True)
class _Known:
    """The origin's month so far. `hours` has `day`, `hour` and `value`, for whole days only."""

    daily: pd.Series
    hours: pd.DataFrame
    first_version_days: int


def simulate_months(outlook: Outlook, context: Context, options: JumpOptions) -> Months:
    first = outlook.known.index[-1].replace(day=1)
    months = pd.date_range(first, periods=options.months + 1, freq="MS")
    days = outlook.days(months[-1] + pd.offsets.MonthEnd())
    known = _known(outlook, context, first)
    lengths = months.days_in_month.to_numpy()
    month_of_day = months.searchsorted(days, side="right") - 1
    shares = (month_of_day == np.arange(len(months))[:, None]) / lengths[:, None]

    generator = context.generator(options.seed)
    hourly = _HourlyTotals.wanted(outlook, context, known, generator, (len(months), options.paths))
    parts = []
    for prices in outlook.blocks(days, options.paths, generator):
        parts.append(shares @ prices)
        if hourly:
            hourly.add(prices, month_of_day)

    is_first = months == first
    settled = is_first * known.daily.sum() / lengths
    blocks = {"base": Means(np.hstack(parts) + settled[:, None], settled)}
    if hourly and context.series_id in DERIVEX_SERIES:
        blocks["evening"] = hourly.evening_means(lengths)
    return Months(
        context.series_id,
        context.target.spec.unit,
        context.origin,
        months,
        is_first * len(known.daily),
        is_first * known.first_version_days,
        blocks,
        hourly.scarcity(lengths) if hourly else (),
    )


def _known(outlook: Outlook, context: Context, first: pd.Timestamp) -> _Known:
    """Each day comes from the first settlement version if that has it whole."""
    daily = outlook.known.loc[first:].copy()
    sources = [context.target]
    is_price = context.series_id == context.market.price
    if is_price and (settlement := context.find("settlement")):
        sources.insert(0, settlement)
    taken, hours, first_version_days = daily.index[:0], [], 0
    for source in sources:
        days = source.values.index.intersection(daily.index).difference(taken)
        daily[days] = source.values[days]
        taken = taken.union(days)
        if source.spec.series_id == context.market.roles.get("settlement"):
            first_version_days = len(days)
        if source.hourly is not None:
            hours.append(source.hourly[source.hourly["day"].isin(days)])
    none = pd.DataFrame(columns=["day", "hour", "value"], dtype=float)
    return _Known(daily, pd.concat(hours) if hours else none, first_version_days)


def _strikes(context: Context) -> dict[str, float]:
    """The scarcity prices in force. One that is no longer published has lapsed."""
    found = (context.find(role) for role in _SCARCITY_ROLES if role in context.market.roles)
    return {
        data.spec.series_id: float(data.values.iloc[-1])
        for data in found
        if data is not None
        and data.spec.unit == context.target.spec.unit
        and (context.origin - data.values.index[-1].date()).days <= _IN_FORCE_DAYS
    }


class _HourlyTotals:
    """Adds up the hours of each block of paths, by month."""

    def __init__(
        self, shapes: Shapes, strikes: dict[str, float], known: _Known, starts: Integers
    ) -> None:
        self.shapes, self.strikes, self.known, self.starts = shapes, strikes, known, starts
        # A past day that lacks hours has a known mean, and gets its shape as future days do.
        self.shapeless = known.daily.drop(known.hours["day"].unique()).to_numpy()
        self.evening = np.zeros(starts.shape)
        self.above, self.excess = np.zeros((2, len(strikes), *starts.shape))
        self.paths_done = 0

    @classmethod
    def wanted(
        cls,
        outlook: Outlook,
        context: Context,
        known: _Known,
        generator: np.random.Generator,
        size: tuple[int, int],
    ) -> "_HourlyTotals | None":
        strikes, hourly = _strikes(context), context.target.hourly
        if hourly is None or hourly.empty or not (strikes or context.series_id in DERIVEX_SERIES):
            return None
        shapes = Shapes.learn(hourly, relative=outlook.model.transform.kind == "log")
        return cls(shapes, strikes, known, shapes.starts(generator, *size)) if shapes else None

    def add(self, prices: Floats, month_of_day: Integers) -> None:
        paths = slice(self.paths_done, self.paths_done + prices.shape[1])
        self.paths_done = paths.stop
        if past := len(self.shapeless):
            prices = np.vstack([np.tile(self.shapeless[:, None], prices.shape[1]), prices])
            month_of_day = np.concatenate([np.zeros(past, dtype=np.int64), month_of_day])
        strikes = np.array(list(self.strikes.values()), dtype=float)
        totals = self.shapes.totals(prices, month_of_day, self.starts[:, paths], strikes)
        self.evening[:, paths], self.above[..., paths], self.excess[..., paths] = totals

    def evening_means(self, lengths: Integers) -> Means:
        hours = self.known.hours
        settled = np.zeros(len(lengths))
        settled[0] = hours.loc[hours["hour"] >= EVENING_FROM, "value"].sum()
        count = EVENING_HOURS * lengths
        return Means((self.evening + settled[:, None]) / count[:, None], settled / count)

    def scarcity(self, lengths: Integers) -> tuple[Scarcity, ...]:
        past = self.known.hours["value"].to_numpy()
        is_first = (np.arange(len(lengths)) == 0)[:, None]
        return tuple(
            Scarcity(
                series_id,
                strike,
                above + is_first * np.sum(past > strike),
                (excess + is_first * np.maximum(past - strike, 0).sum()) / (24 * lengths[:, None]),
            )
            for (series_id, strike), above, excess in zip(
                self.strikes.items(), self.above, self.excess, strict=True
            )
        )
