"""Give each simulated day the hourly shape of a real day with a similar price.

The price varies less within an expensive day than within a cheap one, so real days are grouped by
price. Shapes persist from day to day, so a path takes a group's days in their real order.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Integers
from caudal.dataset import SeriesData
from caudal.valuation.history import whole_days

RECENT = pd.Timedelta(days=729)
"""How far back real days lend their patterns: each season twice, and still today's plants."""

# A group is then a quarter of a year, and never less than four weeks.
_GROUPS = 8
_FEWEST_PER_GROUP = 28


@dataclass(frozen=True)
class HourlyShapes:
    """Real hours by group, day and hour: over their day's mean if `relative`, else less it.

    `edges` are the daily prices at which one group gives way to the next.
    """

    profiles: Floats
    edges: Floats
    relative: bool

    @classmethod
    def learn(cls, data: SeriesData, *, relative: bool) -> "HourlyShapes | None":
        """From the days with 24 hours in the last two years. None if they are too few."""
        hours = whole_days(data, data.values.index[-1] - RECENT).to_numpy()
        groups = min(_GROUPS, len(hours) // _FEWEST_PER_GROUP)
        if not groups:
            return None
        hours = hours[len(hours) % groups :]
        means = hours.mean(axis=1, keepdims=True)
        relative = relative and bool((means > 0).all())
        profiles = hours / means if relative else hours - means
        by_price = np.argsort(means[:, 0], kind="stable").reshape(groups, -1)
        return cls(profiles[np.sort(by_price, axis=1)], means[by_price[1:, 0], 0], relative)

    @property
    def days(self) -> int:
        """How many real days each group has."""
        return self.profiles.shape[1]

    def spread(self, daily: Floats, positions: Integers) -> Floats:
        """Hourly prices whose means are `daily`, shaped as the real days at these positions."""
        size = self.days
        groups = np.sum(daily >= self.edges[:, None, None], axis=0, dtype=np.int32)
        hours = self.profiles.reshape(-1, 24).take(groups * size + positions % size, axis=0)
        return (np.multiply if self.relative else np.add)(hours, daily[..., None], out=hours)
