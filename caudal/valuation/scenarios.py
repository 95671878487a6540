"""Equally likely paths of the hourly price, read one delivery month at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field

from caudal.arrays import Floats, Integers
from caudal.valuation.history import KnownPrices, MarketData
from caudal.valuation.settlement import Settlement
from caudal.valuation.shapes import HourlyShapes

MOST_MONTHS = 24
"""Months that can be valued after the origin's own."""


class Sampling(BaseModel):
    """How many scenarios to draw, and from which seed."""

    paths: int = Field(4000, ge=1000, le=200_000)
    seed: int = Field(0, ge=0)


def delivery_months(origin: date, ahead: int = MOST_MONTHS) -> pd.DatetimeIndex:
    """The first days of the origin's month, and of the `ahead` months that follow it."""
    return pd.date_range(origin.replace(day=1), periods=ahead + 1, freq="MS", unit="us")


def days_of(month: pd.Timestamp) -> pd.DatetimeIndex:
    """The days of the month that starts on this day."""
    return pd.date_range(month, periods=month.days_in_month)


@dataclass(frozen=True)
class Scenarios:
    """Price paths over `months`, from the origin's own, with real prices up to the origin.

    `future` holds daily means, by path and day after the origin. Hours are made on demand, from
    `shapes` and each path's `starts`, and are flat for a series that has none. A month is given
    by its first day. It may also be an earlier one, as far back as `known` reaches.
    """

    series_id: str
    unit: str
    origin: date
    months: pd.DatetimeIndex
    known: KnownPrices
    settlement: Settlement
    future: Floats
    shapes: HourlyShapes | None
    starts: Integers

    @classmethod
    def from_days(
        cls,
        future: Floats,
        data: MarketData,
        generator: np.random.Generator,
        *,
        relative_shapes: bool = True,
    ) -> "Scenarios":
        """Give hours to daily paths that run from the day after the origin to a month's end."""
        spec, months = data.target.spec, delivery_months(data.origin)
        shapes = HourlyShapes.learn(data.target, relative=relative_shapes)
        # As many starts whatever the span, so that a month does not depend on those after it.
        size = (len(months), len(future))
        starts = generator.integers(shapes.days if shapes else 1, size=size).T
        reached = months[months <= pd.Timestamp(data.origin + timedelta(days=future.shape[1]))]
        known, settlement = KnownPrices.since(months[0], data), Settlement.of(data)
        return cls(
            spec.series_id,
            spec.unit,
            data.origin,
            reached,
            known,
            settlement,
            future,
            shapes,
            starts,
        )

    @property
    def paths(self) -> int:
        """How many there are."""
        return len(self.future)

    def batches(self, size: int) -> Iterator["Scenarios"]:
        """The same paths, `size` at a time."""
        for first in range(0, self.paths, size):
            rows = slice(first, first + size)
            yield replace(self, future=self.future[rows], starts=self.starts[rows])

    def daily(self, month: pd.Timestamp) -> Floats:
        """A month's daily mean spot prices, as (paths, days)."""
        steps = self._steps(month)
        ahead = self.future[:, max(steps[0], 0) : max(steps[-1] + 1, 0)]
        if steps[0] >= 0:
            return ahead
        past = self.known.on(days_of(month)[steps < 0])
        return np.hstack([np.tile(past, (self.paths, 1)), ahead])

    def spot(self, month: pd.Timestamp) -> Floats:
        """A month's hourly spot prices, as (paths, days, 24)."""
        daily, steps = self.daily(month), self._steps(month)
        if self.shapes is None:
            hours = np.repeat(daily[..., None], 24, axis=2)
        else:
            starts = self.starts[:, self.months.searchsorted(month), None]
            hours = self.shapes.spread(daily, starts + steps)
        if steps[0] < 0:
            real = self.known.hours[month : month + pd.offsets.MonthEnd()]
            hours[:, real.index.day - 1] = real.to_numpy()
        return hours

    def settled(self, month: pd.Timestamp) -> Floats:
        """The prices at which a month's hours settle, as (paths, days, 24)."""
        return self.settlement.settle(self.spot(month), days_of(month))

    def notes(self, month: pd.Timestamp) -> list[str]:
        """What a reader of this month's figures must know about the prices behind them."""
        days = days_of(month)
        return self.known.notes(days) + self.settlement.notes(days)

    def _steps(self, month: pd.Timestamp) -> Integers:
        """Each day's column in `future`: negative for the days that are known."""
        return (month.date() - self.origin).days - 1 + np.arange(month.days_in_month)
