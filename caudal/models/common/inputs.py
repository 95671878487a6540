"""A market's named inputs, laid by day so that past origins see them as this origin does.

An input's reach is the number of days past the origin for which it is known. A model trains with
today's reach at every past origin, so an input that is late today gives a model that does not
count on it.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Positions
from caudal.dataset import SeriesData
from caudal.errors import UnsuitableDataError
from caudal.models.common.clock_hours import by_clock_hour
from caudal.models.common.sample import LONGEST_BRIDGED_DAYS
from caudal.models.context import Context

LONGEST_REACH = 7
"""Days of an input further ahead than a week are not used."""
_FEWEST_DAYS = 28
"""With less history beside the price, an input's effect cannot be told from chance."""
_FEWEST_HOURS = 22
_PERIOD_DAYS = {"week": 7, "month": 31}


@dataclass(frozen=True)
class InputSeries:
    """One input, by day and clock hour. A series without hours has one column.

    Row 0 is the first day asked for, and the last is `reach` days past the origin. A series that
    is published late is shifted, so that a day's row holds the newest value known at that origin.
    A short gap repeats the value before it; other unknown values are NaN.
    """

    series_id: str
    reach: int
    values: Floats

    def newest(self, rows: Positions, step: int, days_back: int = 0) -> Floats:
        """At each origin, the known day nearest to `step` days ahead, or `days_back` before it."""
        return self.values[np.maximum(rows + min(step, self.reach) - days_back, 0)]


@dataclass(frozen=True)
class Inputs:
    """The inputs that can be used, and a note on each that is absent, late or has gaps."""

    series: tuple[InputSeries, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def reaches(self) -> dict[str, int]:
        """Each usable input's reach, by id."""
        return {one.series_id: one.reach for one in self.series}

    @property
    def parameters(self) -> dict[str, float]:
        """What a fit records: `uses_<id>` and `reach_<id>` for each usable input."""
        return {
            name: value
            for one in self.series
            for name, value in ((f"uses_{one.series_id}", 1), (f"reach_{one.series_id}", one.reach))
        }

    def require(self, reaches: dict[str, int]) -> None:
        """Refuse a fit that was made with other inputs. A backtest then refits."""
        if reaches != self.reaches:
            raise UnsuitableDataError("the inputs are no longer known as far as at the fit")


def read_inputs(context: Context, first_day: date) -> Inputs:
    """The market's inputs from `first_day`, as far as they were public on the issue day."""
    series, notes = [], []
    for name in context.market.input_ids:
        if name == context.series_id:
            continue
        try:
            one, remarks = _read(name, context, first_day)
        except UnsuitableDataError as error:
            notes.append(f"did without {name}: {error}")
        else:
            series.append(one)
            notes += remarks
    return Inputs(tuple(series), tuple(notes))


def _read(name: str, context: Context, first_day: date) -> tuple[InputSeries, list[str]]:
    data, origin = context.find(name), context.origin
    if data is None:
        raise UnsuitableDataError("it has no data yet")
    lag, period = data.spec.publication_lag_days, _PERIOD_DAYS.get(data.spec.step, 0)
    period_ends = pd.DatetimeIndex(data.publication_days()) - pd.Timedelta(days=lag)
    newest = _newest_day(data, period_ends)
    due = min((context.issue_day - origin).days - lag, LONGEST_REACH)
    held = (newest - origin).days
    if held < min(due, 0) - period - LONGEST_BRIDGED_DAYS:
        raise UnsuitableDataError(f"it ends on {newest}")
    if (origin - data.values.index[0].date()).days < _FEWEST_DAYS:
        raise UnsuitableDataError(f"it has under {_FEWEST_DAYS} days of history")
    known_to = due if period else min(due, max(held, 0))
    # The table starts early, so that its first rows can repeat a value from before them.
    margin = period + LONGEST_BRIDGED_DAYS
    start = first_day + timedelta(days=min(known_to, 0) - margin)
    days = pd.date_range(start, origin + timedelta(days=known_to))
    table = _table(data, period_ends, days, context.target.spec.timezone)
    values = table.ffill(limit=margin).to_numpy()[margin:]
    notes = [f"{name} is known only to {newest}"] if held < due and not period else []
    filled = (table.isna().to_numpy()[margin:] & np.isfinite(values)).any(axis=1).sum()
    if filled and not period:
        notes.append(f"repeated the value before on {filled} day(s) of {name}")
    return InputSeries(name, max(known_to, 0), values), notes


def _newest_day(data: SeriesData, period_ends: pd.DatetimeIndex) -> date:
    """A day that lacks an hour or two counts: many files drop one when the clocks go back."""
    newest = period_ends[-1]
    if data.hourly is not None and len(data.hourly) >= _FEWEST_HOURS:
        first, last = data.hourly["day"].iloc[[-_FEWEST_HOURS, -1]]
        newest = max(newest, last) if first == last else newest
    return newest.date()


def _table(
    data: SeriesData, period_ends: pd.DatetimeIndex, days: pd.DatetimeIndex, timezone: str
) -> pd.DataFrame:
    if data.hourly is None:
        return data.values.set_axis(period_ends).reindex(days).to_frame()
    return pd.DataFrame(by_clock_hour(data, days[0].date(), len(days), timezone))
