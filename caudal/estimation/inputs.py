"""Check what a caller passes, and lay it out as arrays with a column per observation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError, UsageError
from caudal.estimation.dates import (
    holiday_count,
    next_dates,
    on_clock_of,
    read_dates,
    require_continuation,
    require_order,
    require_regular,
    show,
)


@dataclass(frozen=True)
class Observations:
    """A series with its regressors, in the caller's units.

    `index` has the caller's labels, and `dates` the same as dates, if that is what they are.
    """

    values: Floats
    index: pd.Index
    dates: pd.DatetimeIndex | None
    regressors: Floats
    regressor_names: tuple[str, ...]
    variance_regressors: Floats
    variance_regressor_names: tuple[str, ...]

    @classmethod
    def read(
        cls,
        values: ArrayLike,
        regressors: pd.DataFrame | None = None,
        variance_regressors: pd.DataFrame | None = None,
    ) -> "Observations":
        """Check a series' values and dates, and match its regressors to it."""
        array, index = _series(values)
        if (dates := read_dates(index)) is not None:
            require_regular(dates)
        names, variance_names = _names(regressors), _names(variance_regressors)
        return cls(
            array,
            index,
            dates,
            _rows(regressors, names, dates, len(array)),
            names,
            _rows(variance_regressors, variance_names, dates, len(array)),
            variance_names,
        )

    def extended(
        self,
        values: ArrayLike,
        regressors: pd.DataFrame | None,
        variance_regressors: pd.DataFrame | None,
    ) -> "Observations":
        """With later values added. If they have no dates, they are taken as the next steps."""
        array, index = _series(values)
        if not len(array):
            return self
        if (dates := read_dates(index)) is None:
            index = self._next_labels(len(array))
            dates = None if self.dates is None else next_dates(self.dates, len(array))
        elif self.dates is None:
            require_regular(dates)
        else:
            dates = on_clock_of(dates, self.dates)
            require_order(dates, "The new values'")
            if dates[0] <= self.dates[-1]:
                last = show(self.dates[-1])
                raise UsageError(f"New values must come after the last known one, {last}")
            require_continuation(self.dates, dates, "New values")
        rows = _rows(regressors, self.regressor_names, dates, len(array))
        variance_rows = _rows(variance_regressors, self.variance_regressor_names, dates, len(array))
        return Observations(
            np.concatenate([self.values, array]),
            self.index.append(index),
            None if self.dates is None or dates is None else self.dates.append(dates),
            np.hstack([self.regressors, rows]),
            self.regressor_names,
            np.hstack([self.variance_regressors, variance_rows]),
            self.variance_regressor_names,
        )

    def future_rows(self, frame: pd.DataFrame | None, names: Sequence[str], steps: int) -> Floats:
        """The named regressors over the next steps. A dated frame may also cover other dates."""
        given = read_dates(frame.index) if names and _names(frame) and frame is not None else None
        if given is None or self.dates is None:
            return _rows(frame, names, None, steps)
        given = on_clock_of(given, self.dates)
        require_order(given, "The regressors'")
        wanted = given[given > self.dates[-1]][:steps]
        if len(wanted) < steps:
            raise UsageError(
                f"The regressors have {len(wanted)} row(s) dated after the series' last date, "
                f"{show(self.dates[-1])}, where {steps} are needed"
            )
        require_continuation(self.dates, wanted, "Future regressors")
        return _rows(frame, names, wanted, steps)

    @property
    def notes(self) -> list[str]:
        """What was assumed about the index, for the fit's message."""
        if self.dates is not None:
            count = holiday_count(self.dates)
            return [f"{count} weekday(s) without a value are taken as holidays"] if count else []
        # Sorting or filtering a table leaves its row numbers like this, so it need be no fault.
        if pd.api.types.is_numeric_dtype(self.index):
            steps = np.diff(self.index.to_numpy(dtype=float))
            if steps[0] <= 0 or not np.allclose(steps, steps[0], rtol=0.01):
                return ["the index does not rise evenly, and values are taken in the order given"]
        return []

    def _next_labels(self, count: int) -> pd.Index:
        last = self.index[-1]
        if isinstance(self.index, pd.DatetimeIndex) and self.dates is not None:
            if (dates := next_dates(self.dates, count)) is None:
                raise UsageError("The series' dates are uneven, so new values need their own dates")
            return dates
        if isinstance(self.index, pd.PeriodIndex):
            return pd.period_range(last + 1, periods=count, name=self.index.name)
        first = last + 1 if pd.api.types.is_integer(last) else len(self.index)
        return pd.RangeIndex(first, first + count)


def as_generator(source: np.random.Generator | int) -> np.random.Generator:
    """A random generator as it is, or a new one from a seed."""
    if isinstance(source, np.random.Generator | np.random.RandomState):
        return source
    if not isinstance(source, int | np.integer) or source < 0:
        raise UsageError(
            f"A simulation needs a NumPy Generator or a seed of 0 or more, not {source}"
        )
    return np.random.default_rng(source)


def _series(values: ArrayLike) -> tuple[Floats, pd.Index]:
    array = _numbers(values, "the series")
    if array.ndim != 1:
        raise UsageError(f"The series must have one dimension, not shape {array.shape}")
    return array, values.index if isinstance(values, pd.Series) else pd.RangeIndex(len(array))


def _rows(
    frame: pd.DataFrame | None, names: Sequence[str], dates: pd.DatetimeIndex | None, length: int
) -> Floats:
    """The named columns as rows: by date where both sides have dates, and else by position."""
    if not names or not length:
        return np.empty((len(names), length))
    given = _names(frame)
    if frame is None or (missing := [name for name in names if name not in given]):
        raise UsageError(f"Values are needed for {', '.join(names if frame is None else missing)}")
    if (own := read_dates(frame.index)) is not None:
        own = own if dates is None else on_clock_of(own, dates)
        require_order(own, "The regressors'")
        if dates is not None and not own.equals(dates):
            positions = own.get_indexer(dates)
            if len(absent := dates[positions < 0]):
                raise UsageError(
                    f"The regressors' dates are not those of the series: they lack {len(absent)}, "
                    f"from {show(absent[0])}"
                )
            frame = frame.iloc[positions]
    if len(frame) != length:
        raise UsageError(f"The regressors have {len(frame)} rows where {length} are needed")
    columns = frame if given == tuple(names) else frame.iloc[:, [given.index(n) for n in names]]
    return np.ascontiguousarray(_numbers(columns, "the regressors").T)


def _names(frame: pd.DataFrame | None) -> tuple[str, ...]:
    if frame is not None and not isinstance(frame, pd.DataFrame):
        raise UsageError("Regressors must be a DataFrame, whose column names label them")
    return () if frame is None else tuple(map(str, frame.columns))


def _numbers(values: ArrayLike, what: str) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise UnsuitableDataError(f"Not every value of {what} is a number: {error}") from None
    if bad := array.size - np.count_nonzero(np.isfinite(array)):
        raise UnsuitableDataError(f"{bad} value(s) of {what} are missing or infinite")
    return array
