"""Give each simulated day the hourly shape of a real day of like price.

Dear days are flatter than cheap ones, so shapes are grouped by price. Shapes persist, so a path
walks through a group's days in their real order, from a new starting point each month.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Integers
from caudal.estimation.compilers import vectorised

EVENING_FROM = 17
EVENING_HOURS = 24 - EVENING_FROM

_RECENT = pd.Timedelta(days=730)
_GROUPS = 8
_FEWEST_PER_GROUP = 28


@dataclass(frozen=True)
class Shapes:
    """`departures` from the daily mean, by group, day and hour: relative, or else in money."""

    departures: Floats
    edges: Floats
    relative: bool

    @classmethod
    def learn(cls, hourly: pd.DataFrame, *, relative: bool) -> "Shapes | None":
        """From the days with 24 hours in the last two years. None if they are too few."""
        recent = hourly[hourly["day"] > hourly["day"].iloc[-1] - _RECENT]
        whole = recent[recent.groupby("day")["hour"].transform("size") == 24]
        hours = whole["value"].to_numpy().reshape(-1, 24)
        groups = min(_GROUPS, len(hours) // _FEWEST_PER_GROUP)
        if not groups:
            return None
        hours = hours[len(hours) % groups :]
        means = hours.mean(axis=1, keepdims=True)
        relative = relative and bool((means > 0).all())
        departures = (hours - means) / (means if relative else 1)
        by_price = np.argsort(means[:, 0], kind="stable").reshape(groups, -1)
        return cls(departures[np.sort(by_price, axis=1)], means[by_price[1:, 0], 0], relative)

    def starts(self, generator: np.random.Generator, months: int, paths: int) -> Integers:
        return generator.integers(self.departures.shape[1], size=(months, paths))

    def totals(
        self, prices: Floats, month_of_day: Integers, starts: Integers, strikes: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Sums by month and path: of evening prices; and per strike, of hours above and excess."""
        evening = np.zeros(starts.shape)
        above, excess = np.zeros((2, len(strikes), *starts.shape))
        summaries = np.stack(
            [
                self.departures[:, :, EVENING_FROM:].sum(axis=2),
                self.departures.min(axis=2),
                self.departures.max(axis=2),
            ],
            axis=2,
        )
        _add_hours(
            prices, month_of_day, np.ascontiguousarray(starts), strikes,
            self.departures, summaries, self.edges, self.relative,
            evening, above, excess,
        )  # fmt: skip
        return evening, above, excess


@vectorised
def _add_hours(
    prices: Floats,
    month_of_day: Integers,
    starts: Integers,
    strikes: Floats,
    departures: Floats,
    summaries: Floats,
    edges: Floats,
    relative: bool,
    evening: Floats,
    above: Floats,
    excess: Floats,
) -> None:
    size = departures.shape[1]
    for day, month in enumerate(month_of_day):
        step = day % size
        for path in range(prices.shape[1]):
            price = prices[day, path]
            group = 0
            for edge in range(len(edges)):
                group += price >= edges[edge]
            shape = starts[month, path] + step
            shape -= size * (shape >= size)
            unit = price if relative else 1.0
            evening[month, path] += EVENING_HOURS * price + unit * summaries[group, shape, 0]
            for which in range(len(strikes)):
                gap = price - strikes[which]
                if gap + unit * summaries[group, shape, 2] <= 0:
                    continue
                hours, total = 24.0, 24 * gap
                if gap + unit * summaries[group, shape, 1] <= 0:
                    hours, total = 0.0, 0.0
                    for hour in range(24):
                        over = gap + unit * departures[group, shape, hour]
                        hours += over > 0
                        total += max(over, 0.0)
                above[which, month, path] += hours
                excess[which, month, path] += total
