"""Hours on the local clock, 24 to every day.

Demand follows the clock. In UTC the daily and weekly cycles would jump by an hour twice a year,
and a filter that remembers months would forecast the morning peak at the wrong hour for weeks.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from caudal.dataset import SeriesData
from caudal.models.native import local_times
from caudal.models.sample import Sample


@dataclass(frozen=True)
class ClockSample:
    """`values` is indexed by local time. `places` is where each step of the sample fell in it."""

    values: pd.Series
    places: NDArray[np.int64]
    note: str


def on_clock(data: SeriesData, sample: Sample) -> ClockSample:
    """The hour that autumn repeats is averaged, and the one that spring skips is interpolated."""
    if data.hourly is None:
        return ClockSample(sample.values, np.arange(len(sample.values)), sample.note)
    hours = local_times(data, sample.values.index).to_numpy().astype("datetime64[h]")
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
    return ClockSample(values, places, "; ".join(filter(None, notes)))
