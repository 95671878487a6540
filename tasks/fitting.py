"""Run planned jobs on the warehouse's data, and store what comes out."""

import logging
from collections.abc import Iterable, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from duckdb import DuckDBPyConnection

from caudal.dataset import Dataset, as_issued
from caudal.forecasting.one_thread import run_on_one_thread
from caudal.forecasting.runner import PlannedJob, context_for, plan
from caudal.home import Home
from caudal.interruption import raise_if_interrupted
from caudal.markets import Market, market_of
from caudal.models.context import Context, Job
from caudal.models.registry import find_model
from caudal.models.results import Outcome
from caudal.settings import load_settings
from tasks.month_models import with_month_inputs
from warehouse.fits import Purpose, store_outcome
from warehouse.forecasts import read_track_record
from warehouse.reading import read_dataset, read_memory, require_series
from warehouse.snapshot import open_snapshot
from warehouse.writer import Writer, writing

logger = logging.getLogger(__name__)


def dataset_for(
    connection: DuckDBPyConnection, steps: Iterable[PlannedJob], market: Market
) -> Dataset:
    """Read every series that these jobs may look at."""
    wanted = {*market.roles.values(), *market.input_ids}
    for step in steps:
        wanted |= {step.job.series_id, *step.model.extra_series(step.options)}
    return market.with_input_lags(read_dataset(connection, wanted))


class Fitter:
    """The jobs of one run, at one origin. Each sees the outcomes of those before it."""

    def __init__(
        self,
        writer: Writer,
        market: Market,
        dataset: Dataset,
        purpose: Purpose,
        *,
        origin: date | None = None,
        start: date | None = None,
        preset: str | None = None,
        issue_day: date | None = None,
    ) -> None:
        self.writer, self.market, self.dataset = writer, market, dataset
        self.purpose, self.origin, self.start, self.preset = purpose, origin, start, preset
        self.issue_day = issue_day
        self.outcomes: dict[Job, Outcome] = {}
        self.fit_ids: dict[Job, int] = {}
        self._started: dict[Job, Future[Outcome]] = {}

    def submit(self, step: PlannedJob, pool: Executor) -> None:
        """Begin a job that needs no other in another process. `fit` then waits for it."""
        self._started[step.job] = pool.submit(run_on_one_thread, step, self._context(step))

    def fit(self, step: PlannedJob) -> Outcome:
        """Fit one job, forecast from it, and store both in one transaction."""
        job = step.job
        logger.info("Fitting %s on %s", *job)
        outcome = self._collect(job) or run_on_one_thread(step, self._context(step))
        data = self.dataset.get(job.series_id)
        timezone = data.spec.timezone if data else self.market.timezone
        with self.writer.transaction():
            self.fit_ids[job] = store_outcome(
                self.writer, outcome, timezone, self.purpose, self.preset
            )
        self.outcomes[job] = outcome
        if outcome.estimate.selected.status == "failed":
            cause = outcome.estimate.selected.message
            self.writer.problems.append(f"{job.model} failed on {job.series_id}: {cause}")
        return outcome

    def _collect(self, job: Job) -> Outcome | None:
        try:
            return self._started.pop(job).result() if job in self._started else None
        except BrokenExecutor:
            raise_if_interrupted()
            logger.warning("  its process died, so it is fitted again here")
            return None

    def _context(self, step: PlannedJob) -> Context:
        connection, job = self.writer.connection, step.job
        context = context_for(
            step,
            self.market,
            self.dataset,
            self.outcomes,
            origin=self.origin,
            start=self.start,
            issue_day=self.issue_day,
        )
        if self.purpose == "daily":
            context = replace(context, memory=read_memory(connection, job, context.origin))
        if days := step.model.record_days:
            models = {job.model, *(need.model for need in step.needs)}
            span = (context.origin - timedelta(days=days), context.origin - timedelta(days=1))
            record = read_track_record(connection, job.series_id, models, *span)
            context = replace(context, track_record=record)
        return with_month_inputs(connection, step.model, context)


def fit_by_hand(
    home: Home,
    model: str,
    series_id: str | None,
    options: Mapping[str, Any],
    *,
    start: date | None = None,
    end: date | None = None,
    preset: str | None = None,
) -> tuple[Outcome, int]:
    """Fit one model and whatever it needs, as a run of its own.

    Returns its outcome, and the id of its selected fit.
    """
    usual_series = find_model(model).default_series()
    job, settings = Job(model, series_id or usual_series), load_settings(home)
    with open_snapshot(home, verify=True) as connection:
        market = market_of(require_series(connection, job.series_id), settings)
    configured = {} if preset else settings.models
    overrides = {**configured, model: {**configured.get(model, {}), **options}}
    steps = plan([job], market, overrides, paper=bool(preset))
    with writing(home, settings, "fit", market=market.code) as writer:
        dataset = dataset_for(writer.connection, steps, market)
        target = dataset[job.series_id]
        limit = end or steps[-1].end
        origin = (target.known_at(limit) if limit else target).last_day or limit
        if origin:
            dataset = as_issued(dataset, job.series_id, origin)
        fitter = Fitter(
            writer, market, dataset, "manual", origin=origin, start=start, preset=preset
        )
        for step in steps:
            fitter.fit(step)
    return fitter.outcomes[job], fitter.fit_ids[job]
