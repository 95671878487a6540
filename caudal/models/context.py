"""Everything that a model may look at. Data after the origin cannot be reached through it."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from caudal.dataset import Dataset, SeriesData
from caudal.errors import UnsuitableDataError
from caudal.markets import Market
from caudal.models.results import Outcome


class Job(NamedTuple):
    """One model on one series."""

    model: str
    series_id: str


@dataclass(frozen=True)
class Context:
    """One series at one origin.

    start         the first day to fit on, if the user chose one; otherwise the model's own window
    horizon       days to forecast
    detail        false in backtests, which keep only parameters and forecasts
    upstream      outcomes at this origin of the jobs in `Model.needs`; failed ones are absent
    memory        `Estimate.memory` of this job's newest fit at an earlier origin
    track_record  by model, its `Forecast.levels` for this series from earlier origins, sorted by an
                  added `origin` column. It reaches back `Model.record_days`
    """

    series_id: str
    origin: date
    market: Market
    _dataset: Dataset
    start: date | None = None
    horizon: int = 30
    detail: bool = True
    upstream: Mapping[Job, Outcome] = field(default_factory=dict)
    memory: Mapping[str, Any] = field(default_factory=dict)
    track_record: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    _known: Dataset = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def target(self) -> SeriesData:
        """The series to forecast, up to the origin."""
        data = self.find(self.series_id)
        if data is None:
            raise UnsuitableDataError(f"{self.series_id} has no data up to {self.origin}")
        return data

    def find(self, role_or_id: str) -> SeriesData | None:
        """A series as known at the origin, by market role or by id. None if there is nothing."""
        series_id = self.market.roles.get(role_or_id, role_or_id)
        if series_id not in self._dataset:
            return None
        if series_id not in self._known:
            self._known[series_id] = self._dataset[series_id].known_at(self.origin)
        known = self._known[series_id]
        return known if len(known.values) else None

    def generator(self, seed: int) -> np.random.Generator:
        """Random numbers that depend only on the seed, the series and the origin."""
        series = zlib.crc32(self.series_id.encode())
        return np.random.default_rng([seed, series, self.origin.toordinal()])
