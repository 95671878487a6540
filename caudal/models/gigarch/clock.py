"""Hours on the local clock, 24 to every day.

Demand follows the clock. In UTC the daily and weekly cycles would jump by an hour twice a year,
and a filter that remembers months would forecast the morning peak at the wrong hour for weeks.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Integers
from caudal.dataset import SeriesData
from caudal.models.common.finest_step import local_times
from caudal.models.common.sample import Sample


@dataclass(frozen=True)
class ClockSample:
    """A sample whose `values` are indexed by local time, with `per_day` steps to every day.

    `stamps` are the real hours or days, and `places` their positions in `values`.
    """

    values: pd.Series
    per_day: int
    stamps: pd.DatetimeIndex
    places: Integers
    note: str

    def last_rows(self, columns: Mapping[str, Floats]) -> pd.DataFrame:
        """Columns that end with `values`, as a row for each real hour or day that they cover."""
        rows = self.places - (len(self.values) - len(next(iter(columns.values()))))
        covered = rows >= 0
        key = {"day" if self.per_day == 1 else "start_utc": self.stamps[covered]}
        return pd.DataFrame(key | {name: each[rows[covered]] for name, each in columns.items()})


def on_clock(data: SeriesData, sample: Sample) -> ClockSample:
    """The sample in local time. Autumn's repeated hour is averaged, and spring's interpolated."""
    stamps = sample.values.index
    if data.hourly is None:
        return ClockSample(sample.values, 1, stamps, np.arange(len(stamps)), sample.note)
    hours = local_times(data, stamps).to_numpy().astype("datetime64[h]")
    places = (hours - hours.min()).astype(np.int64)
    counts = np.bincount(places)
    present = np.flatnonzero(counts)
    means = np.bincount(places, sample.values.to_numpy())[present] / counts[present]
    every = np.arange(len(counts))
    index = pd.DatetimeIndex((hours.min() + every).astype("datetime64[us]"))
    notes = [sample.note]
    skipped, repeated = np.sum(counts == 0), np.sum(counts > 1)
    if skipped or repeated:
        notes.append(
            f"at clock changes, interpolated {skipped} skipped hour(s) "
            f"and averaged {repeated} repeated hour(s)"
        )
    values = pd.Series(np.interp(every, present, means), index)
    return ClockSample(values, 24, stamps, places, "; ".join(filter(None, notes)))
