"""What a `sarfima-garch` fit keeps, for its own forecasts and for models that build on it."""

from dataclasses import dataclass
from datetime import timedelta

import pandas as pd

from caudal.dataset import SeriesData
from caudal.errors import UnsuitableDataError
from caudal.estimation.engine import Fitted
from caudal.estimation.transform import Transform
from caudal.models.common.sample import daily_sample

# Enough days before the new ones that a gap which a fit would bridge is bridged here too.
_OVERLAP = timedelta(days=80)


@dataclass(frozen=True)
class State:
    """`fitted` is on the scale of `transform`, and indexed by day."""

    fitted: Fitted
    transform: Transform

    def caught_up(self, data: SeriesData) -> Fitted:
        """The fit, having absorbed the days of `data` that came after its sample."""
        last = self.fitted.values.index[-1]
        if data.values.index[-1] <= last:
            return self.fitted
        sample = daily_sample(data, last.date() - _OVERLAP, minimum=0)
        if sample.first_day > last.date():
            raise UnsuitableDataError(f"{sample.note}, so the fit to {last:%Y-%m-%d} cannot go on")
        new = sample.values[sample.values.index > last]
        return self.fitted.absorb(pd.Series(self.transform.forward(new), new.index))

    def variance(self, data: SeriesData) -> pd.Series:
        """Each day's conditional variance, given the days before it, to the end of `data`."""
        return (self.caught_up(data).volatility ** 2).rename("variance")
