"""Everything that a model may look at. What was not yet public is out of its reach."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from caudal.dataset import Dataset, SeriesData, as_issued
from caudal.errors import UnsuitableDataError
from caudal.markets import Market
from caudal.models.results import Outcome
from caudal.valuation.quotes import Quotes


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
    quotes        for a model of months, the newest close of each future up to the origin
    issued_on     the run's issue day, if it is not the series' usual one: see `issue_day`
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
    quotes: Quotes | None = None
    issued_on: date | None = None
    _known: Dataset = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def target(self) -> SeriesData:
        """The series to forecast, up to the origin."""
        data = self.find(self.series_id)
        if data is None:
            raise UnsuitableDataError(f"{self.series_id} has no data up to {self.origin}")
        return data

    @property
    def issue_day(self) -> date:
        """The day on which the forecast is made: a live run's date, or the origin plus the lag."""
        data = self._dataset.get(self.series_id)
        return self.issued_on or (data.issue_day(self.origin) if data else self.origin)

    def find(self, role_or_id: str) -> SeriesData | None:
        """A series as it was public on the issue day, by market role or id. None if it was empty.

        It may end before the origin, or after it.
        """
        series_id = self.market.roles.get(role_or_id, role_or_id)
        if series_id not in self._dataset or self._dataset[series_id].values.empty:
            return None
        if series_id not in self._known:
            pair = {n: d for n, d in self._dataset.items() if n in (series_id, self.series_id)}
            self._known.update(as_issued(pair, self.series_id, self.origin, self.issued_on))
        known = self._known[series_id]
        return known if len(known.values) else None

    def generator(self, seed: int) -> np.random.Generator:
        """Random numbers that depend only on the seed, the series and the origin."""
        series = zlib.crc32(self.series_id.encode())
        return np.random.default_rng([seed, series, self.origin.toordinal()])
