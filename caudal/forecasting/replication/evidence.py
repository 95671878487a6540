"""What the exhibits are made from: the presets' fits, and the stored series."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from caudal.dataset import Dataset
from caudal.errors import UnsuitableDataError
from caudal.models.common.sample import daily_sample
from caudal.models.context import Job
from caudal.models.registry import find_model
from caudal.models.results import Fit, Outcome

T = TypeVar("T")

_DIFFERENCING = timedelta(days=1)  # What a differenced series loses of its window.


@dataclass(frozen=True)
class PresetFit:
    """One candidate of a preset's fit. A number that it lacks is NaN."""

    fit: Fit

    def parameter(self, name: str) -> float:
        """The estimate of that name."""
        return self._number("parameters", "estimate", name=name)

    def diagnostic(self, subject: str, test: str, column: str = "statistic") -> float:
        """A column of that test's row."""
        return self._number("diagnostics", column, subject=subject, test=test)

    def history(self, column: str) -> pd.Series:
        """A column of the `fitted` table, by day or hour."""
        return _by_time(self.rows("fitted"), column)

    def component(self, name: str) -> pd.Series:
        """One of the `components`, by day or hour."""
        return _by_time(self.rows("components", component=name), "value")

    def curve(self, subject: str, curve: str) -> pd.DataFrame:
        """One of the `curves`, indexed by x."""
        return self.rows("curves", subject=subject, curve=curve).set_index("x")

    def rows(self, table: str, **wanted: str) -> pd.DataFrame:
        """The rows of a table that have these values."""
        if table not in self.fit.tables:
            raise UnsuitableDataError(f"The fit {self.fit.variant} has no {table}")
        rows = self.fit.tables[table]
        for column, value in wanted.items():
            rows = rows[rows[column] == value]
        return rows

    def _number(self, table: str, column: str, **wanted: str) -> float:
        values = self.rows(table, **wanted)[column]
        return float(values.iloc[0]) if len(values) else np.nan


@dataclass(frozen=True)
class Evidence:
    """The outcome of each paper's job that could be run. Asking for more raises an error.

    That error is UnsuitableDataError, and names what is missing. `credits` are the
    attributions that the data's owners ask for.
    """

    outcomes: Mapping[Job, Outcome]
    dataset: Dataset = field(default_factory=dict)
    simulated: bool = False
    credits: Sequence[str] = ()
    _shared: dict[Callable[..., Any], Any] = field(default_factory=dict, init=False)

    def fit(self, job: Job, variant: str | None = None) -> PresetFit:
        """That candidate, or the selected one."""
        if job not in self.outcomes:
            raise UnsuitableDataError(f"The warehouse has no {job.series_id}")
        estimate = self.outcomes[job].estimate
        fit = next((each for each in estimate.fits if each.variant == variant), estimate.selected)
        if not fit.usable:
            raise UnsuitableDataError(f"{job.model} was not fitted: {fit.message}")
        if variant not in (None, fit.variant):
            raise UnsuitableDataError(f"{job.model} did not fit {variant}")
        return PresetFit(fit)

    def series(self, series_id: str) -> pd.Series:
        """All the stored values of a series."""
        if series_id not in self.dataset:
            raise UnsuitableDataError(f"The warehouse has no {series_id}")
        return self.dataset[series_id].values

    def sample(self, job: Job) -> pd.Series:
        """The daily values that the job was fitted on, in their own unit."""
        fit = self.fit(job).fit
        self.series(job.series_id)
        known = self.dataset[job.series_id].known_at(self.outcomes[job].origin)
        return daily_sample(known, fit.sample_start, 1).values

    def once(self, work: Callable[["Evidence"], T]) -> T:
        """The result of `work`, which several exhibits share."""
        if work not in self._shared:
            self._shared[work] = work(self)
        return self._shared[work]

    def departure(self, job: Job) -> str:
        """How the job's data depart from the paper's, if they are known to."""
        if self.simulated:
            return "The stored data are simulated."
        fit, preset = self.fit(job).fit, find_model(job.model).paper_preset(job.series_id)
        if not (preset and preset.start and preset.end and fit.sample_start and fit.sample_end):
            return ""
        if fit.sample_start - _DIFFERENCING <= preset.start and fit.sample_end >= preset.end:
            return ""
        return (
            f"The stored data cover only {fit.sample_start} to {fit.sample_end} "
            f"of the window from {preset.start} to {preset.end}."
        )


def _by_time(rows: pd.DataFrame, column: str) -> pd.Series:
    return rows.set_index("day" if "day" in rows else "start_utc")[column]
