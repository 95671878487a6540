"""Prefect tasks that fit, forecast and score."""

import logging
from datetime import date, timedelta

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed, Failed, State

from caudal.forecasting.runner import PlannedJob
from tasks.fitting import Fitter
from tasks.scoring import score_forecasts

logger = logging.getLogger(__name__)

_LIVE_SCORE_DAYS = 365


@task(
    name="fit", task_run_name="fit {step.job.model} on {step.job.series_id}", cache_policy=NO_CACHE
)
def fit(fitter: Fitter, step: PlannedJob) -> State:
    """Fit one job, and show its status as the task's state."""
    selected = fitter.fit(step).estimate.selected
    if selected.status == "failed":
        return Failed(message=selected.message)
    if selected.status == "skipped":
        logger.info("  skipped: %s", selected.message)
        return Completed(name="Skipped", message=selected.message)
    return Completed(message=f"{selected.status}: {selected.variant}")


@task(name="score", task_run_name="score past forecasts of {series_id}", cache_policy=NO_CACHE)
def score_live(fitter: Fitter, series_id: str, origin: date) -> None:
    """Score the last year's daily forecasts against the values known at the origin."""
    enso = fitter.dataset.get(fitter.market.roles.get("enso", ""))
    score_forecasts(
        fitter.writer,
        fitter.dataset[series_id].known_at(origin),
        enso,
        "live",
        origin - timedelta(days=_LIVE_SCORE_DAYS),
        origin,
    )
