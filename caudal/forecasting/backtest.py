"""Roll models over daily origins, through the same fitting and forecasting as the daily run.

Origins are cut into blocks. A block begins with a cold fit and shares nothing with the others, so
blocks give the same numbers in any order, on any machine. The exception is a model that reads
track records: it goes through the blocks in order, after the models that it reads.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from caudal.dataset import Dataset, as_issued
from caudal.errors import UsageError
from caudal.forecasting.runner import PlannedJob, context_for, forecast_model, run_model
from caudal.markets import Market
from caudal.models.context import Context, Job
from caudal.models.registry import BASELINE, MODULES, find_model
from caudal.models.results import Estimate, Fit, Forecast, Outcome

Record = Mapping[str, pd.DataFrame]
"""By model, its `Forecast.levels` from many origins, sorted by an added `origin` column."""

_BLOCK_DAYS = 91
"""A quarter repays a worker's start, and is little to lose when a backtest is interrupted."""


@dataclass(frozen=True)
class Backtest:
    """A rolling-origin evaluation. Without `refit_days`, each model keeps its own interval."""

    series_id: str
    market: Market
    start: date
    end: date
    horizon: int = 30
    refit_days: int | None = None

    def interval(self, step: PlannedJob) -> int:
        """Days between this job's refits."""
        return self.refit_days or step.model.refit_days

    def blocks(self, dataset: Dataset, steps: Iterable[PlannedJob]) -> list[tuple[date, ...]]:
        """The origins, which are the series' complete days from start to end, cut into blocks."""
        longest = max(self.interval(step) for step in steps)
        length = longest * max(1, _BLOCK_DAYS // longest)
        days = dataset[self.series_id].values.loc[str(self.start) : str(self.end)].index.date
        by_block = groupby(days, lambda day: (day - self.start).days // length)
        return [tuple(block) for _, block in by_block]


@dataclass
class Rolled:
    """One job over one block. Both frames have `origin`, and `refit`: a position in `refits`."""

    job: Job
    refits: list[Outcome] = field(default_factory=list)
    levels: pd.DataFrame | None = None
    volatility: pd.DataFrame | None = None


def backtest_jobs(series_id: str, market: Market, models: Sequence[str] | None) -> list[Job]:
    """The models named, or those of the daily run. The baseline is always among them."""
    for name in models or ():
        if not find_model(name).forecasts:
            raise UsageError(f"{name} makes no forecast, so it cannot be backtested")
    able = [name for name in MODULES if find_model(name).forecasts] if not models else []
    daily = [name for name in able if series_id in find_model(name).daily_series(market)]
    return [Job(name, series_id) for name in dict.fromkeys([BASELINE, *(models or daily or able)])]


def independent_groups(steps: Sequence[PlannedJob]) -> list[list[PlannedJob]]:
    """The steps that read no track record, in groups that need nothing from each other."""
    groups: list[list[PlannedJob]] = []
    for step in steps:
        if not step.model.record_days:
            linked = [group for group in groups if any(s.job in step.needs for s in group)]
            groups = [group for group in groups if group not in linked]
            groups.append([*(member for group in linked for member in group), step])
    return groups


def roll(
    backtest: Backtest,
    steps: Sequence[PlannedJob],
    dataset: Dataset,
    origins: Sequence[date],
    record: Record | None = None,
) -> list[Rolled]:
    """Forecast from each origin of one block. `record` has what was rolled before this call."""
    rollers = [_Roller(backtest, step, record or {}) for step in steps]
    for origin in origins:
        outcomes = recorded_outcomes(backtest.series_id, origin, record or {})
        issue_day = dataset[backtest.series_id].issue_day(origin)
        for roller in rollers:
            step, known = roller.step, dataset
            if step.job.series_id != backtest.series_id:  # Its own newest day may not be public.
                known = as_issued(dataset, backtest.series_id, origin)
            context = context_for(
                step, backtest.market, known, outcomes, origin=origin, issue_day=issue_day
            )
            outcomes[step.job] = roller.advance(context)
    return [roller.result() for roller in rollers]


def extend(record: Record, rolled: Iterable[Rolled], series_id: str) -> Record:
    """The record, with these forecasts of the series added."""
    longer = dict(record)
    for part in rolled:
        if part.job.series_id == series_id and part.levels is not None:
            both = pd.concat([longer.get(part.job.model), part.levels.drop(columns="refit")])
            longer[part.job.model] = both.sort_values("origin", kind="stable", ignore_index=True)
    return longer


def between(forecasts: pd.DataFrame, first: date, last: date) -> pd.DataFrame:
    """The rows of a record whose origin is from `first` to `last`."""
    origins = forecasts["origin"]
    start = origins.searchsorted(pd.Timestamp(first))
    return forecasts.iloc[start : origins.searchsorted(pd.Timestamp(last), side="right")]


class _Kept(NamedTuple):
    rows: pd.DataFrame
    origin: pd.Timestamp
    refit: int


class _Roller:
    def __init__(self, backtest: Backtest, step: PlannedJob, record: Record) -> None:
        self.backtest, self.step, self.record = backtest, step, record
        self.refits: list[Outcome] = []
        self.levels: list[_Kept] = []
        self.volatility: list[_Kept] = []

    def advance(self, context: Context) -> Outcome:
        context = replace(
            context,
            horizon=self.backtest.horizon,
            detail=False,
            track_record=self._track_record(context.origin),
        )
        outcome = self._update(context) or self._refit(context)
        if self.step.job.series_id == self.backtest.series_id:
            self._keep(outcome)
        return outcome

    def result(self) -> Rolled:
        refits = [
            replace(refit, estimate=Estimate([refit.estimate.selected]), forecast=Forecast())
            for refit in self.refits
        ]
        return Rolled(self.step.job, refits, _joined(self.levels), _joined(self.volatility))

    def _update(self, context: Context) -> Outcome | None:
        """A forecast from the last refit, unless that is too old or no longer fits the data."""
        if not self.refits:
            return None
        last = self.refits[-1]
        if (context.origin - last.origin).days >= self.backtest.interval(self.step):
            return None
        if not last.usable and self.step.model.can_resume(context):
            return None
        outcome = forecast_model(self.step.model, last.estimate, context, self.step.options)
        return None if last.usable and not outcome.usable else outcome

    def _refit(self, context: Context) -> Outcome:
        self.refits.append(run_model(self.step.model, context, self.step.options))
        return self.refits[-1]

    def _keep(self, outcome: Outcome) -> None:
        labels = pd.Timestamp(outcome.origin), len(self.refits) - 1
        if outcome.forecast.volatility is not None:
            self.volatility.append(_Kept(outcome.forecast.volatility, *labels))
        if outcome.forecast.levels is not None:
            self.levels.append(_Kept(outcome.forecast.levels, *labels))
            if self.step.model.record_days:
                newest = Rolled(self.step.job, levels=_joined(self.levels[-1:]))
                self.record = extend(self.record, [newest], self.backtest.series_id)

    def _track_record(self, origin: date) -> Record:
        first = origin - timedelta(days=self.step.model.record_days)
        readable = {self.step.job.model, *(need.model for need in self.step.needs)}
        return {
            model: between(forecasts, first, origin - timedelta(days=1))
            for model, forecasts in self.record.items()
            if model in readable
        }


def recorded_outcomes(series_id: str, origin: date, record: Record) -> dict[Job, Outcome]:
    """Forecasts already made at this origin. They come without their models' states."""
    outcomes = {}
    for model, forecasts in record.items():
        levels = between(forecasts, origin, origin).drop(columns="origin").reset_index(drop=True)
        if len(levels):
            estimate = Estimate([Fit("recorded", selected=True)])
            outcome = Outcome(model, series_id, origin, {}, estimate, Forecast(levels))
            outcomes[Job(model, series_id)] = outcome
    return outcomes


def _joined(kept: list[_Kept]) -> pd.DataFrame | None:
    """Labelled once, at the end: adding columns costs as much as a simple model's forecast."""
    if not kept:
        return None
    frames, origins, refits = zip(*kept, strict=True)
    counts = [len(frame) for frame in frames]
    return pd.concat(frames, ignore_index=True).assign(
        origin=pd.DatetimeIndex(origins).repeat(counts), refit=pd.Index(refits).repeat(counts)
    )
