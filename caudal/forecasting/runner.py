"""Run a model so that whatever happens becomes a row, and order jobs by what they need."""

import logging
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
from pydantic import ValidationError

from caudal.dataset import Dataset
from caudal.errors import CaudalError, EstimationError, UnsuitableDataError, UsageError
from caudal.markets import Market
from caudal.models.context import Context, Job
from caudal.models.protocol import Model, Options, Preset
from caudal.models.registry import HEADLINE, MODULES, find_model
from caudal.models.results import QUANTILES, Estimate, Fit, Forecast, Outcome, Status
from caudal.settings import explain

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class PlannedJob:
    """A job with its options settled. `start` and `end` are its preset's window, if any."""

    job: Job
    options: Options
    needs: tuple[Job, ...] = ()
    start: date | None = None
    end: date | None = None

    @property
    def model(self) -> Model[Any]:
        """The registered model that the job names."""
        return find_model(self.job.model)


def daily_jobs(market: Market) -> list[Job]:
    """Every job of a market's daily run."""
    return [
        Job(name, series) for name in MODULES for series in find_model(name).daily_series(market)
    ]


def plan(
    jobs: Iterable[Job],
    market: Market,
    overrides: Mapping[str, Mapping[str, Any]],
    *,
    paper: bool = False,
) -> list[PlannedJob]:
    """The jobs and all that they need, each after its needs. `overrides` are options by model."""
    for name in overrides:
        find_model(name)
    planned: dict[Job, PlannedJob] = {}

    def visit(job: Job) -> None:
        if job in planned:
            return
        model = find_model(job.model)
        preset = model.paper_preset(job.series_id) if paper else Preset({})
        if preset is None:
            raise UsageError(f"{job.model} has no paper preset for {job.series_id}")
        options = make_options(model, {**preset.options, **overrides.get(job.model, {})})
        needs = model.needs(job.series_id, market, options)
        for need in needs:
            visit(need)
        planned[job] = PlannedJob(job, options, needs, preset.start, preset.end)

    for job in jobs:
        visit(job)
    return list(planned.values())


def affected_by(steps: Iterable[PlannedJob], model: str) -> list[PlannedJob]:
    """The steps of this model and all that need them, in their order: what new data outdates."""
    affected: dict[Job, PlannedJob] = {}
    for step in steps:
        follows = step.model.uses_headline and Job(HEADLINE, step.job.series_id) in affected
        if step.job.model == model or follows or affected.keys() & step.needs:
            affected[step.job] = step
    return list(affected.values())


def make_options(model: Model[Any], values: Mapping[str, Any]) -> Options:
    """The model's options from a user's values, or a UsageError that lists those it has."""
    try:
        return model.options_type(**values)
    except ValidationError as error:
        known = ", ".join(model.options_type.model_fields)
        raise UsageError(
            f"Bad option for {model.name}: {explain(error)}. It has: {known}"
        ) from None


def context_for(
    step: PlannedJob,
    market: Market,
    dataset: Dataset,
    outcomes: Mapping[Job, Outcome],
    *,
    origin: date | None = None,
    start: date | None = None,
    issue_day: date | None = None,
) -> Context:
    """The job's view of the data: up to its series' last complete day on or before `origin`."""
    origin = origin or step.end or date.max
    if data := dataset.get(step.job.series_id):
        known = data if origin == date.max else data.known_at(origin)
        origin = known.last_day or origin
    upstream = {
        job: outcomes[job] for job in step.needs if job in outcomes and outcomes[job].usable
    }
    return Context(
        step.job.series_id,
        origin,
        market,
        dataset,
        start=start or step.start,
        upstream=upstream,
        issued_on=issue_day,
    )


def run_model(model: Model[Any], context: Context, options: Options) -> Outcome:
    """Fit, then forecast."""
    return forecast_model(model, fit_model(model, context, options), context, options)


def fit_model(model: Model[Any], context: Context, options: Options) -> Estimate:
    """Fit. A failure becomes a fit with the status `failed` or `skipped`, and its cause."""
    started = time.perf_counter()
    try:
        estimate = model.fit(context, options)
        # A model that also runs tests or rivals times its own estimation.
        estimate.selected.seconds = estimate.selected.seconds or time.perf_counter() - started
        return estimate
    except Exception as error:  # One model's failure must never stop the others.
        status, message = _describe(error)
        return Estimate([Fit("default", status, message, selected=True)])


def forecast_model(
    model: Model[Any], estimate: Estimate, context: Context, options: Options
) -> Outcome:
    """Forecast from an estimate made at this origin or an earlier one."""
    forecast = Forecast()
    if estimate.selected.usable:
        try:
            forecast = _checked(model.forecast(estimate.state, context, options))
            forecast = _with_lead(forecast, context.issue_day)
        except Exception as error:
            status, message = _describe(error)
            estimate = estimate.marked(status, f"no forecast: {message}")
    settings = options.model_dump(mode="json")
    return Outcome(model.name, context.series_id, context.origin, settings, estimate, forecast)


def _checked(forecast: Forecast) -> Forecast:
    if forecast.levels is not None:
        columns = [forecast.levels[name].to_numpy() for name in ("mean", *QUANTILES)]
        numbers = np.column_stack(columns)
        if not np.isfinite(numbers).all():
            raise EstimationError("the forecast is not finite")
        if (np.diff(numbers[:, 1:], axis=1) < 0).any():
            raise EstimationError("the forecast's quantiles cross")
    return forecast


def _with_lead(forecast: Forecast, issue_day: date) -> Forecast:
    today = np.datetime64(issue_day)
    levels, volatility = (
        None
        if rows is None
        else rows.assign(lead=(rows["day"].to_numpy() - today) // np.timedelta64(1, "D"))
        for rows in (forecast.levels, forecast.volatility)
    )
    return replace(forecast, levels=levels, volatility=volatility)


def _describe(error: Exception) -> tuple[Status, str]:
    if isinstance(error, UnsuitableDataError):
        return "skipped", str(error)
    if isinstance(error, CaudalError):
        return "failed", str(error)
    logger.debug("A model raised an unexpected error", exc_info=error)
    return "failed", f"{type(error).__name__}: {error}"
