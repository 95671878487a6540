"""The inputs of `hydro` on one grid of local days, on the model's scale."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from caudal.arrays import Floats, Positions
from caudal.dataset import SeriesData
from caudal.estimation.transform import Transform
from caudal.models.common.calendar import day_kinds
from caudal.models.common.inputs import Inputs, read_inputs
from caudal.models.common.sample import LONGEST_BRIDGED_DAYS, Sample
from caudal.models.context import Context

Columns = dict[str, Floats]

DRIVERS = ("inflow", "reservoir", "demand", "enso")
DRIVER_PADDING_DAYS = 9 * 366
"""Drivers start this long before the prices, so that the first day has a climate normal."""

_RECENT_DAYS = 1096
"""The scale is chosen on three years, so that the zero prices of the 1990s do not decide it."""
_NEAR_ZERO = 0.05
"""Of the typical value. Below this a log would turn small moves into huge ones."""
_STALE_DAYS = {"week": 21, "month": 93}
"""By step: such a driver is unknown once three releases have been missed."""
_FURTHEST_AHEAD = 7
"""Days past the origin. A driver that runs further means that the prices are out of date."""


@dataclass(frozen=True)
class History:
    """The series, its calendar and its drivers, one row per day from the sample's first.

    days, kinds  each row's date and kind of day. They run past the sample, into the future
    level        the daily value
    shape        each clock hour less that day's level, if the series has hours
    drivers      by role, with DRIVER_PADDING_DAYS extra rows in front; NaN where unknown
    offsets      by role: a driver's row holds what was known of it this many days after that day
    named        the inputs that the market names
    """

    days: pd.DatetimeIndex
    kinds: Positions
    level: Floats
    shape: Floats | None
    drivers: dict[str, Floats]
    offsets: Mapping[str, int] = field(default_factory=dict)
    named: Inputs = field(default_factory=Inputs)

    @property
    def inputs(self) -> tuple[str, ...]:
        """The inputs that exist, beside the days and the calendar."""
        return (*(() if self.shape is None else ("hours",)), *self.drivers, *self.named.reaches)

    @property
    def hours(self) -> Floats:
        """Values by day and clock hour."""
        assert self.shape is not None
        return self.level[:, None] + self.shape


def trailing(values: np.ndarray, rows: Positions, days: int) -> np.ndarray:
    """For each row, its last `days` values, newest first. The first value stands for earlier."""
    return values[np.maximum(rows[:, None] - np.arange(days), 0)]


def fading(days: int, half_life: float) -> Floats:
    """Exponentially decaying weights that sum to 1, newest first."""
    weights = 0.5 ** (np.arange(days) / half_life)
    return weights / weights.sum()


def choose_transform(sample: Sample, data: SeriesData) -> Transform:
    """An asinh that is a log, but for a constant, unless recent values come near zero.

    Centred on zero, it stays proportional when prices leave their old range, and unlike a log it
    survives a first negative price between refits.
    """
    recent = sample.values.iloc[-_RECENT_DAYS:]
    typical = float(recent.abs().median() or sample.values.abs().mean())
    lowest = recent.min()
    if data.hourly is not None:
        lowest = min(lowest, data.hourly["value"][data.hourly["day"] >= recent.index[0]].min())
    near_zero = _NEAR_ZERO * typical
    return Transform("asinh", 0.0, near_zero if lowest > near_zero else typical)


def read_history(
    context: Context,
    sample: Sample,
    transform: Transform,
    inputs: Collection[str],
    ahead: int,
    offsets: Mapping[str, int] | None = None,
) -> History:
    """Lay the sample, `inputs` (`hours` and DRIVERS, where they exist) and the calendar by day.

    A fit reads each driver as far past the origin as it now goes, and trains on that same head
    start. Later forecasts from it pass its `offsets`.
    """
    length = len(sample.values)
    days = pd.date_range(sample.first_day, periods=length + ahead)
    level = transform.forward(sample.values)
    hourly = context.target.hourly
    shape = None
    if "hours" in inputs and hourly is not None:
        shape = _shape(hourly, days[:length], level, transform)
    first = np.datetime64(sample.first_day) - DRIVER_PADDING_DAYS
    grid = first + np.arange(DRIVER_PADDING_DAYS + length)
    found = {
        role: data
        for role in DRIVERS
        if role in inputs
        and (data := context.find(role))
        and data.spec.series_id != context.series_id
    }
    offsets = offsets or {role: _offset(data, context) for role, data in found.items()}
    drivers = {role: _driver(data, grid + offsets[role]) for role, data in found.items()}
    drivers = {role: values for role, values in drivers.items() if np.isfinite(values).any()}
    kinds, named = day_kinds(days, context.market.holidays), read_inputs(context, sample.first_day)
    return History(days, kinds, level, shape, drivers, offsets, named)


def _shape(
    hourly: pd.DataFrame, days: pd.DatetimeIndex, level: Floats, transform: Transform
) -> Floats:
    """A repeated clock hour is averaged. One that is absent is interpolated from its neighbours."""
    stamps = hourly["day"].to_numpy()
    first = days[0].to_datetime64()
    span = slice(stamps.searchsorted(first), stamps.searchsorted(days[-1].to_datetime64(), "right"))
    cells = 24 * ((stamps[span] - first) // np.timedelta64(1, "D"))
    cells += hourly["hour"].to_numpy()[span]
    counts = np.bincount(cells, minlength=24 * len(days))
    sums = np.bincount(cells, hourly["value"].to_numpy()[span], minlength=len(counts))
    known = np.flatnonzero(counts)
    shape = transform.forward(sums[known] / counts[known]) - level[known // 24]
    return np.interp(np.arange(len(counts)), known, shape).reshape(-1, 24)


def due_offset(data: SeriesData, context: Context) -> int:
    """Days from the origin to a driver's newest day, if both it and the series are on time."""
    return _days_to_issue(context) - data.spec.publication_lag_days


def _days_to_issue(context: Context) -> int:
    return (context.target.issue_day(context.origin) - context.origin).days


def _offset(data: SeriesData, context: Context) -> int:
    """A late daily driver loses its head start, but is carried on to the origin."""
    if data.spec.step in _STALE_DAYS:
        return _days_to_issue(context)
    at_hand = (data.values.index[-1].date() - context.origin).days
    return min(max(at_hand, min(due_offset(data, context), 0)), _FURTHEST_AHEAD)


def _driver(data: SeriesData, grid: NDArray[np.datetime64]) -> Floats:
    """The newest value known on each day, unless it is stale. Quantities are in logs."""
    known_from = data.publication_days() if data.spec.step in _STALE_DAYS else data.values.index
    dates = known_from.to_numpy().astype("datetime64[D]")
    values = data.values.to_numpy(dtype=float)
    stale_after = _STALE_DAYS.get(data.spec.step, LONGEST_BRIDGED_DAYS)
    newest = dates.searchsorted(grid, side="right") - 1
    fresh = (newest >= 0) & (grid - dates[newest] <= np.timedelta64(stale_after, "D"))
    if data.spec.kind != "climate":
        values = np.log(np.where(values > 0, values, np.nan))
    return np.where(fresh, values[newest], np.nan)
