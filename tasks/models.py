"""Prefect tasks that fit, forecast and score."""

import logging
from collections.abc import Sequence
from datetime import date, timedelta

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed, Failed, State

from caudal.forecasting.fingerprints import code_hash
from caudal.forecasting.runner import PlannedJob
from tasks.fitting import Fitter
from tasks.scoring import score_forecasts
from tasks.workers import fitting_side_by_side
from warehouse.unchanged import fits_fingerprint, mark_fits, run_with_same_fits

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


def fit_unless_unchanged(fitter: Fitter, steps: Sequence[PlannedJob]) -> None:
    """Fit each step as a task, unless the newest stored fits are what that would give again."""
    writer, days = fitter.writer, (fitter.origin, fitter.issue_day)
    fingerprint = fits_fingerprint(writer, code_hash(), fitter.market, steps, days)
    if same := run_with_same_fits(writer, [step.job.series_id for step in steps], fingerprint):
        logger.info("Nothing has changed since run %d, so its fits and forecasts stand", same)
        return
    with fitting_side_by_side(fitter, steps):
        states = [fit(fitter, step, return_state=True) for step in steps]
    if all(state.is_completed() for state in states):
        mark_fits(writer, fingerprint)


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
