"""Joint paths of the nominal daily price, from the state on the last known day."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError
from caudal.estimation.transform import Transform
from caudal.models.common.sample import daily_sample
from caudal.models.context import Context
from caudal.models.jump_diffusion.options import JumpOptions
from caudal.models.jump_diffusion.prices import deflate
from caudal.models.jump_diffusion.process import Process, ProcessState, draw
from caudal.models.jump_diffusion.seasonality import Seasonality

# Few enough that a batch stays in the processor's cache.
_BATCH_PATHS = 500


@dataclass(frozen=True)
class Calibrated:
    """A fitted process, with the calendar, scale and inflation that turn it into prices."""

    process: Process
    calendar: Seasonality
    transform: Transform
    first_day: date
    base_month: pd.Timestamp | None = None
    daily_inflation: float = 0.0


@dataclass(frozen=True)
class Simulator:
    """A calibrated model at one origin. `money` turns the fit's prices into the last day's."""

    model: Calibrated
    last_day: date
    state: ProcessState
    money: float
    bounds: tuple[float, float]

    @classmethod
    def at(cls, model: Calibrated, context: Context, options: JumpOptions) -> "Simulator":
        """Absorbs the days since the fit, and any revisions, under the fit's parameters."""
        sample = daily_sample(context.target, model.first_day, 0)
        if sample.first_day > model.first_day:
            raise UnsuitableDataError(f"{sample.note}, so the fit cannot be continued")
        real, money = sample.values, 1.0
        if model.base_month is not None and (index := context.find("deflator")):
            usable = index.values[index.values > 0]
            real = deflate(real, usable, model.base_month)
            money = float(usable.iloc[-1] / usable[model.base_month])
        values = model.transform.forward(real) - model.calendar.at(real.index)
        bounds = options.bounds(money * real.to_numpy())
        if bounds[1] <= bounds[0]:
            raise UnsuitableDataError(f"price_cap must be above {bounds[0]:g}")
        return cls(model, sample.last_day, model.process.history(values).state, money, bounds)

    def days(self, last: date | pd.Timestamp) -> pd.DatetimeIndex:
        """From the first unknown day to `last`."""
        return pd.date_range(self.last_day, last)[1:]

    def batches(
        self, days: pd.DatetimeIndex, paths: int, generator: np.random.Generator
    ) -> Iterator[Floats]:
        """Prices with a row per day and a column per path, a few hundred paths at a time."""
        calendar = self.model.calendar.at(days)
        money = self.money * np.exp(self.model.daily_inflation * np.arange(1, len(days) + 1))
        firsts = range(0, paths, _BATCH_PATHS)
        for first, stream in zip(firsts, generator.spawn(len(firsts)), strict=True):
            draws = draw(stream, len(days), min(_BATCH_PATHS, paths - first))
            with np.errstate(over="ignore"):
                prices = self.model.transform.inverse(
                    self.model.process.run(self.state, calendar, draws)
                )
                prices *= money[:, None]
            yield np.clip(prices, *self.bounds, out=prices)
