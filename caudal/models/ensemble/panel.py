"""Forecasts of several models side by side, one row per origin and target."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from caudal.arrays import Flags, Floats, Integers
from caudal.dataset import SeriesData
from caudal.models.results import QUANTILES
from caudal.models.targets import HOURLY_DAYS


class Band(NamedTuple):
    """Targets that share their weights and their calibration."""

    name: str
    hourly: bool
    first_horizon: int
    typical_horizon: float = 1


BANDS = (
    Band("day1", False, 1, 1),
    Band("day2", False, 2, 2),
    Band("days3-4", False, 3, 3.5),
    Band("days5-8", False, 5, 6.5),
    Band("days9-16", False, 9, 12.5),
    Band("days17+", False, 17, 24),
    Band("hours1", True, 1),
    Band("hours2+", True, 2),
)

_HOURS_LAST = 2**16
"""Added to an hourly row's sort key, it puts the row after every daily one."""
_BAND_KEYS = [band.hourly * _HOURS_LAST + band.first_horizon for band in BANDS]
_NUMBERS = ["mean", *QUANTILES]


@dataclass(frozen=True)
class Panel:
    """Several models' forecasts of the same targets.

    targets    sorted by origin; within one, days come before hours
    present    by model and row: whether the model forecast that target
    quantiles  by model, row and level. Zero where not present, as is `means`
    """

    targets: pd.DataFrame
    present: Flags
    quantiles: Floats
    means: Floats

    @classmethod
    def align(
        cls, forecasts: Sequence[pd.DataFrame | None], origin: date | None = None
    ) -> Self | None:
        """Join each model's track record, or its forecast from `origin`. None if all are empty."""
        frames = {i: rows for i, rows in enumerate(forecasts) if rows is not None and len(rows)}
        if not frames:
            return None
        targets = _joined_targets(list(frames.values()), origin)
        model = np.repeat(list(frames), [len(frame) for frame in frames.values()])
        hourly = np.isfinite(targets["hour"])
        # Backtests keep no later hours, so those could never earn a weight or a calibration.
        wanted = np.flatnonzero(~hourly | (targets["horizon"] <= HOURLY_DAYS))
        keys = _sort_keys(targets, hourly)[wanted]
        _, first, row = np.unique(keys, return_index=True, return_inverse=True)
        present = np.zeros((len(forecasts), len(first)), dtype=bool)
        numbers = np.zeros((*present.shape, len(_NUMBERS)))
        present[model[wanted], row] = True
        given = np.vstack([frame[_NUMBERS].to_numpy() for frame in frames.values()])
        numbers[model[wanted], row] = given[wanted]
        names = list(targets) if hourly.any() else ["origin", "day", "horizon"]
        rows = pd.DataFrame({name: targets[name][wanted[first]] for name in names})
        return cls(rows, present, numbers[..., 1:], numbers[..., 0])


def is_hourly(rows: pd.DataFrame) -> Flags:
    """Whether each target is an hour, and not a whole day."""
    return rows["hour"].notna().to_numpy() if "hour" in rows else np.zeros(len(rows), dtype=bool)


def bands(rows: pd.DataFrame) -> Integers:
    """Each row's position in BANDS."""
    keys = is_hourly(rows) * _HOURS_LAST + rows["horizon"].to_numpy()
    return np.searchsorted(_BAND_KEYS, keys, "right") - 1


def stamps(values: ArrayLike, unit: str) -> Integers:
    """Days (`D`) or hours (`h`) since 1970."""
    return np.asarray(values).astype(f"datetime64[{unit}]").astype(np.int64)


def realised(rows: pd.DataFrame, data: SeriesData) -> Floats:
    """What each target turned out to be. NaN where that is not known."""
    actual, hourly = np.full(len(rows), np.nan), is_hourly(rows)
    actual[~hourly] = look_up(data.values, rows["day"].to_numpy()[~hourly])
    if data.hourly is not None and hourly.any():
        actual[hourly] = look_up(data.hourly["value"], rows["start_utc"].to_numpy()[hourly])
    return actual


def look_up(values: pd.Series, times: np.ndarray) -> Floats:
    """The values at these times. NaN where the series has none."""
    index = values.index.to_numpy()
    position = np.minimum(index.searchsorted(times.astype(index.dtype)), len(index) - 1)
    return np.where(index[position] == times, values.to_numpy()[position], np.nan)


def _joined_targets(frames: list[pd.DataFrame], origin: date | None) -> dict[str, np.ndarray]:
    """By hand, because `pd.concat` of unlike frames would be most of a forecast's cost."""
    blanks = {
        "origin": np.datetime64(origin, "us"),
        "day": None,
        "horizon": None,
        "hour": np.nan,
        "start_utc": np.datetime64("NaT", "us"),
    }
    return {
        name: np.concatenate(
            [f[name].to_numpy() if name in f else np.full(len(f), blank) for f in frames]
        )
        for name, blank in blanks.items()
    }


def _sort_keys(targets: dict[str, np.ndarray], hourly: Flags) -> Integers:
    """One number for each origin and target."""
    origin, within = stamps(targets["origin"], "D"), targets["horizon"].astype(np.int64)
    within[hourly] = _HOURS_LAST + stamps(targets["start_utc"][hourly], "h") - 24 * origin[hourly]
    return origin * 2 * _HOURS_LAST + within
