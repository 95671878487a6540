"""Check what a caller passes, and lay it out as arrays with a column per observation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError, UsageError


@dataclass(frozen=True)
class Observations:
    """A series with its regressors, in the caller's units."""

    values: Floats
    index: pd.Index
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
        array = _numbers(values, "the series")
        if array.ndim != 1:
            raise UsageError(f"The series must have one dimension, not shape {array.shape}")
        index = values.index if isinstance(values, pd.Series) else pd.RangeIndex(len(array))
        if _is_dated(index) and not (index.is_monotonic_increasing and index.is_unique):
            raise UnsuitableDataError("The series' dates must be in order and not repeat")
        names, variance_names = _names(regressors), _names(variance_regressors)
        return cls(
            array,
            index,
            regressor_rows(regressors, names, index),
            names,
            regressor_rows(variance_regressors, variance_names, index),
            variance_names,
        )

    def extended(
        self,
        values: ArrayLike,
        regressors: pd.DataFrame | None,
        variance_regressors: pd.DataFrame | None,
    ) -> "Observations":
        later = Observations.read(values)
        index = later.index if _is_dated(later.index) else self._next_labels(len(later.values))
        if _is_dated(index) and _is_dated(self.index) and len(index) and index[0] <= self.index[-1]:
            raise UsageError(f"New values must come after the last known one, {self.index[-1]}")
        rows = regressor_rows(regressors, self.regressor_names, index)
        variance_rows = regressor_rows(variance_regressors, self.variance_regressor_names, index)
        return Observations(
            np.concatenate([self.values, later.values]),
            self.index.append(index) if len(index) else self.index,
            np.hstack([self.regressors, rows]),
            self.regressor_names,
            np.hstack([self.variance_regressors, variance_rows]),
            self.variance_regressor_names,
        )

    @property
    def uneven(self) -> bool:
        """Whether the dates skip some periods. Months and business days count as even."""
        if not isinstance(self.index, pd.DatetimeIndex) or self.index.freq is not None:
            return False
        return bool(np.ptp(np.diff(self.index.asi8))) and _frequency(self.index) is None

    def _next_labels(self, count: int) -> pd.Index:
        last = self.index[-1]
        if isinstance(self.index, pd.DatetimeIndex):
            step = _frequency(self.index)
            if step is None:
                raise UsageError("The series' dates are uneven, so new values need their own dates")
            return pd.date_range(last, periods=count + 1, freq=step, name=self.index.name)[1:]
        if isinstance(self.index, pd.PeriodIndex):
            return pd.period_range(last + 1, periods=count, name=self.index.name)
        first = last + 1 if pd.api.types.is_integer(last) else len(self.index)
        return pd.RangeIndex(first, first + count)


def regressor_rows(frame: pd.DataFrame | None, names: Sequence[str], index: pd.Index) -> Floats:
    """The named columns as rows. Where both sides carry dates, they must be the same dates."""
    if not names or not len(index):
        return np.empty((len(names), len(index)))
    given = _names(frame)
    if frame is None or (missing := [name for name in names if name not in given]):
        raise UsageError(f"Values are needed for {', '.join(names if frame is None else missing)}")
    if len(frame) != len(index):
        raise UsageError(f"The regressors have {len(frame)} rows where {len(index)} are needed")
    if _is_dated(index) and _is_dated(frame.index) and not frame.index.equals(index):
        raise UsageError("The regressors' dates are not those of the series")
    columns = frame if given == tuple(names) else frame.iloc[:, [given.index(n) for n in names]]
    return np.ascontiguousarray(_numbers(columns, "the regressors").T)


def _names(frame: pd.DataFrame | None) -> tuple[str, ...]:
    if frame is not None and not isinstance(frame, pd.DataFrame):
        raise UsageError("Regressors must be a DataFrame, whose column names label them")
    return () if frame is None else tuple(map(str, frame.columns))


def _frequency(index: pd.DatetimeIndex) -> pd.DateOffset | None:
    with pd.option_context("future.infer_freq_returns_offset", True):
        return index.freq or index.inferred_freq


def _is_dated(index: pd.Index) -> bool:
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)


def _numbers(values: ArrayLike, what: str) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise UnsuitableDataError(f"Not every value of {what} is a number: {error}") from None
    if bad := array.size - np.count_nonzero(np.isfinite(array)):
        raise UnsuitableDataError(f"{bad} value(s) of {what} are missing or infinite")
    return array
