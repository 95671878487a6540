"""What a `sarfima-garch` fit keeps, for its own forecasts and for models that build on it."""

from dataclasses import dataclass, replace

import pandas as pd

from caudal.dataset import SeriesData
from caudal.estimation.engine import Fitted
from caudal.estimation.transform import Transform
from caudal.models.common.finest_step import continued_sample


@dataclass(frozen=True)
class SarfimaState:
    """The selected fit, indexed by day, and the transform that gives its scale."""

    fitted: Fitted
    transform: Transform

    def caught_up(self, data: SeriesData) -> Fitted:
        """The fit, having absorbed the days of `data` that came after its sample."""
        first, last = self.fitted.values.index[[0, -1]]
        if data.values.index[-1] <= last:
            return self.fitted
        sample = continued_sample(replace(data, hourly=None), first.date(), last.date())
        new = sample.values[sample.values.index > last]
        return self.fitted.absorb(pd.Series(self.transform.forward(new), new.index))

    def variance(self, data: SeriesData) -> pd.Series:
        """Each day's conditional variance, given the days before it, to the end of `data`."""
        return (self.caught_up(data).volatility ** 2).rename("variance")
