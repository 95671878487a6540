"""The paper's comparison: fit without the sample's last days, and forecast them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.models.gigarch.options import GigarchOptions
from caudal.models.gigarch.variants import Choice, estimate


@dataclass(frozen=True)
class Holdout:
    """The days held out and two forecasts of them, in the series' unit.

    `median` is the model's, and `naive` repeats the last week before those days.
    """

    actual: Floats
    median: Floats
    naive: Floats

    @classmethod
    def run(
        cls,
        prices: pd.Series,
        per_day: int,
        choice: Choice,
        options: GigarchOptions,
        start: Mapping[str, float] | None,
    ) -> "Holdout":
        steps = options.holdout_days * per_day
        known = prices.iloc[:-steps]
        found = estimate(known, per_day, choice, options, start, standard_errors=False)
        return cls(
            prices.to_numpy()[-steps:],
            found.transform.inverse(found.fitted.forecast(steps)["mean"]),
            np.resize(known.to_numpy()[-7 * per_day :], steps),
        )

    @property
    def rmse(self) -> float:
        return float(self.running_rmse(self.median)[-1])

    def running_rmse(self, forecast: Floats) -> Floats:
        """Over the first step, the first two, and so on."""
        squares = (forecast - self.actual) ** 2
        return np.sqrt(np.cumsum(squares) / np.arange(1, len(squares) + 1))
