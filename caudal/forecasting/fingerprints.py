"""Tell whether a stored backtest forecast still stands.

It stands while the code, the model's options and the values that its origin knew are unchanged.
New days, new series and older history added since take nothing from it.
"""

import hashlib
import json
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import caudal
from caudal.dataset import Dataset, SeriesData
from caudal.forecasting.runner import PlannedJob
from caudal.markets import Market
from caudal.models.context import Job

Hashes = NDArray[np.uint64]


@cache
def code_hash() -> str:
    """A hash of the library's source."""
    sources = sorted(Path(caudal.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


class Fingerprints:
    """Hashes of what the forecasts of one series rest on, origin by origin.

    `inputs` names the dataset's series, each with its first day, as JSON.
    """

    def __init__(
        self, series_id: str, market: Market, steps: Iterable[PlannedJob], dataset: Dataset
    ) -> None:
        self.series_id, self.market, self.dataset = series_id, market, dataset
        self.steps = {step.job: step for step in steps}
        filled = {name: data for name, data in dataset.items() if len(data.values)}
        self.inputs = json.dumps({n: f"{d.values.index[0]:%Y-%m-%d}" for n, d in filled.items()})
        self._periods = {name: _period_hashes(data) for name, data in filled.items()}

    def of(self, model: str, origins: Sequence[date], inputs: str) -> Hashes:
        """One hash per origin: of the code, the options, and the inputs as it knew them."""
        settings = repr((code_hash(), self.market, self._options(Job(model, self.series_id))))
        hashes = np.full(
            len(origins), int(hashlib.sha256(settings.encode()).hexdigest()[:16], 16), np.uint64
        )
        issue_days = pd.DatetimeIndex([self.dataset[self.series_id].issue_day(o) for o in origins])
        for name, first_day in json.loads(inputs).items():
            if name not in self._periods:
                continue
            data = self.dataset[name]
            if name == self.series_id:
                known = data.values.index.searchsorted(pd.DatetimeIndex(origins), side="right")
            else:
                known = data.publication_days().searchsorted(issue_days, side="right")
            counted = np.where(data.values.index >= first_day, self._periods[name], np.uint64(0))
            # Sums wrap around, which suits a hash, and give every origin's in one pass.
            hashes += np.insert(counted.cumsum(), 0, 0)[known]
        return hashes

    def _options(self, job: Job) -> list[object]:
        step = self.steps[job]
        return [job, step.options, *map(self._options, step.needs)]


def _period_hashes(data: SeriesData) -> Hashes:
    """One for each of `values`, which covers that day's hours too."""
    hashes = pd.util.hash_pandas_object(data.values).to_numpy()
    if data.hourly is not None:
        hours = pd.util.hash_pandas_object(data.hourly["value"]).groupby(data.hourly["day"]).sum()
        hashes = hashes + hours.reindex(data.values.index, fill_value=0).to_numpy(np.uint64)
    return hashes
