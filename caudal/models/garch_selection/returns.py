"""A sample's changes on the transformed scale, each with its place in the calendar."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Positions
from caudal.estimation.transform import Transform
from caudal.models.common.finest_step import local_times, steps_per_day
from caudal.models.context import Context
from caudal.models.garch_selection.profile import calendar_slots


@dataclass(frozen=True)
class Returns:
    """Changes between consecutive values, each stamped with the later of its two steps."""

    values: Floats
    stamps: pd.DatetimeIndex
    slots: Positions

    @classmethod
    def of(cls, prices: pd.Series, transform: Transform, context: Context) -> "Returns":
        data, stamps = context.target, prices.index[1:]
        local = local_times(data, stamps)
        slots = calendar_slots(local, steps_per_day(data), context.market.holidays)
        return cls(np.diff(transform.forward(prices)), stamps, slots)
