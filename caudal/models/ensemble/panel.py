"""Forecasts of several models side by side, one row per origin and target."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from caudal.dataset import SeriesData
from caudal.models.native import BACKTEST_HOURLY_DAYS
from caudal.models.results import QUANTILES

Array = NDArray[np.float64]
Integers = NDArray[np.int64]

LEVELS = np.array(list(QUANTILES.values()))
LOWER_QUARTILE, MEDIAN, UPPER_QUARTILE = map(list(QUANTILES).index, ("q25", "median", "q75"))


class Band(NamedTuple):
    """Targets that share their weights and their calibration."""

    name: str
    hourly: bool
    first_horizon: int
    typical_horizon: float


BANDS = (
    Band("day1", False, 1, 1),
    Band("day2", False, 2, 2),
    Band("days3-4", False, 3, 3.5),
    Band("days5-8", False, 5, 6.5),
    Band("days9-16", False, 9, 12.5),
    Band("days17+", False, 17, 24),
    Band("hours1", True, 1, 1),
    Band("hours2+", True, 2, 3),
)

_HOURS_LAST = 2**16
"""Added to an hourly row's sort key, it puts the row after every daily one."""
_BAND_KEYS = [band.hourly * _HOURS_LAST + band.first_horizon for band in BANDS]
_KEYS = ["origin", "day", "horizon", "hour", "start_utc"]


@dataclass(frozen=True)
class Panel:
    """`targets` runs by origin; within one, days come before hours.

    present    by model and row: whether the model forecast that target
    quantiles  by model, row and level. Zero where not present, as is `means`
    """

    targets: pd.DataFrame
    present: NDArray[np.bool_]
    quantiles: Array
    means: Array

    @classmethod
    def align(
        cls, forecasts: Sequence[pd.DataFrame | None], origin: date | None = None
    ) -> Self | None:
        """Each frame is one model's track record, or its forecast from `origin`. None if empty."""
        frames = {i: rows for i, rows in enumerate(forecasts) if rows is not None and len(rows)}
        if not frames:
            return None
        rows = pd.concat(frames.values(), ignore_index=True)
        if origin:
            rows["origin"] = pd.Timestamp(origin)
        model = np.repeat(list(frames), [len(frame) for frame in frames.values()])
        # Backtests keep no later hours, so those could never earn a weight or a calibration.
        wanted = np.flatnonzero(~is_hourly(rows) | (rows["horizon"] <= BACKTEST_HOURLY_DAYS))
        _, first, row = np.unique(_keys(rows)[wanted], return_index=True, return_inverse=True)
        present = np.zeros((len(forecasts), len(first)), dtype=bool)
        numbers = np.zeros((*present.shape, 1 + len(LEVELS)))
        present[model[wanted], row] = True
        numbers[model[wanted], row] = np.column_stack(
            [rows[name].to_numpy()[wanted] for name in ("mean", *QUANTILES)]
        )
        targets = rows[[key for key in _KEYS if key in rows]].iloc[wanted[first]]
        return cls(targets.reset_index(drop=True), present, numbers[..., 1:], numbers[..., 0])


def is_hourly(rows: pd.DataFrame) -> NDArray[np.bool_]:
    return rows["hour"].notna().to_numpy() if "hour" in rows else np.zeros(len(rows), dtype=bool)


def bands(rows: pd.DataFrame) -> Integers:
    """Each row's position in BANDS."""
    keys = is_hourly(rows) * _HOURS_LAST + rows["horizon"].to_numpy()
    return np.searchsorted(_BAND_KEYS, keys, "right") - 1


def stamps(values: pd.Series | pd.Index, unit: str) -> Integers:
    """Days (`D`) or hours (`h`) since 1970."""
    return values.to_numpy().astype(f"datetime64[{unit}]").astype(np.int64)


def realised(rows: pd.DataFrame, data: SeriesData) -> Array:
    """What each target turned out to be. NaN where that is not known."""
    actual, hourly = np.full(len(rows), np.nan), is_hourly(rows)
    actual[~hourly] = look_up(data.values, rows["day"].to_numpy()[~hourly])
    if data.hourly is not None and hourly.any():
        actual[hourly] = look_up(data.hourly["value"], rows["start_utc"].to_numpy()[hourly])
    return actual


def look_up(values: pd.Series, times: np.ndarray) -> Array:
    """NaN where the series has no such time."""
    index = values.index.to_numpy()
    position = np.minimum(index.searchsorted(times.astype(index.dtype)), len(index) - 1)
    return np.where(index[position] == times, values.to_numpy()[position], np.nan)


def _keys(rows: pd.DataFrame) -> Integers:
    """One sortable number for each origin and target."""
    hourly, origin = is_hourly(rows), stamps(rows["origin"], "D")
    within = rows["horizon"].to_numpy(dtype=np.int64, copy=True)
    if hourly.any():
        within[hourly] = _HOURS_LAST + stamps(rows["start_utc"][hourly], "h") - 24 * origin[hourly]
    return origin * 2 * _HOURS_LAST + within
