"""What a `sarfima-garch` fit keeps, for its own forecasts and for models that build on it."""

from dataclasses import dataclass, replace

import pandas as pd

from caudal.dataset import SeriesData
from caudal.estimation.engine import Fitted
from caudal.estimation.transform import Transform
from caudal.models.common.finest_step import continued_sample
from caudal.models.sarfima_garch.seasons import Seasons


@dataclass(frozen=True)
class SarfimaState:
    """The selected fit, indexed by day, with the transform that gives its scale and its cycles."""

    fitted: Fitted
    transform: Transform
    seasons: Seasons

    def caught_up(self, data: SeriesData) -> Fitted:
        """The fit, having absorbed the days of `data` that came after its sample."""
        first, last = self.fitted.values.index[[0, -1]]
        if data.values.index[-1] <= last:
            return self.fitted
        sample = continued_sample(replace(data, hourly=None), first.date(), last.date())
        new = sample.values[sample.values.index > last]
        values = pd.Series(self.transform.forward(new), new.index)
        return self.fitted.absorb(values, self.seasons.regressors(new.index))

    def variance(self, data: SeriesData) -> pd.Series:
        """Each day's conditional variance, given the days before it, to the end of `data`."""
        return (self.caught_up(data).volatility ** 2).rename("variance")
