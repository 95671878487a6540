"""The Prefect task that rolls the forecasts of months over past month ends."""

import hashlib
import logging
from collections import defaultdict
from datetime import date
from itertools import groupby

import numpy as np
import pandas as pd
from prefect import task
from prefect.cache_policies import NO_CACHE
from threadpoolctl import threadpool_limits

from caudal.errors import UsageError
from caudal.forecasting.fingerprints import Fingerprints, Hashes
from caudal.forecasting.months import benchmark_rows, forecast_months, month_ends
from caudal.forecasting.runner import plan
from caudal.markets import Market
from caudal.models.context import Context, Job
from caudal.models.registry import MONTH_FALLBACK, MONTH_HEADLINE
from caudal.models.results import Fit
from tasks.backtest import NOT_SCORED
from tasks.fitting import dataset_for
from tasks.month_models import with_month_inputs
from warehouse.backtests import finished_signatures, mark_finished
from warehouse.month_forecasts import (
    mark_stale_month_origins,
    read_month_origins,
    store_month_backtest,
)
from warehouse.writer import Writer

logger = logging.getLogger(__name__)


@task(name="roll months", task_run_name="roll the months of {series_id}", cache_policy=NO_CACHE)
def roll_months(
    writer: Writer, series_id: str, market: Market, start: date, end: date, *, alone: bool
) -> None:
    """Store a year of origins at a time. If that is `alone` what was asked for, one is needed."""
    jobs = [Job(name, series_id) for name in (MONTH_HEADLINE, MONTH_FALLBACK)]
    steps = plan(jobs, market, writer.settings.models)
    dataset = dataset_for(writer.connection, steps, market)
    origins = month_ends(dataset[series_id], start, end)
    if alone and not origins:
        raise UsageError(f"{series_id} has no month's last day from {start} to {end}")
    shortfalls = defaultdict(list)
    fingerprints = Fingerprints(series_id, market, steps, dataset)
    finished = finished_signatures(writer, series_id)
    for year, group in groupby(origins, lambda origin: origin.year):
        of_year, frames, guided, whole = list(group), [], 0, True
        contexts = [
            with_month_inputs(
                writer.connection, steps[0].model, Context(series_id, origin, market, dataset)
            )
            for origin in of_year
        ]
        hashes = _hashes(fingerprints, of_year, fingerprints.inputs)
        signature = _signature(fingerprints.inputs, hashes, contexts)
        if (MONTH_HEADLINE, signature) in finished:
            logger.info("Months from the month ends of %d were finished before", year)
            continue
        for origin, context in zip(of_year, contexts, strict=True):
            guided += bool(context.upstream)
            frames.append(benchmark_rows(context))
            for step in steps:
                with threadpool_limits(1):
                    found = forecast_months(step, context)
                if isinstance(found, Fit):
                    shortfalls[step.job.model, found.status].append(f"{origin}: {found.message}")
                    whole = False
                else:
                    frames.append(found)
        rolled = {"origin": of_year, "inputs": fingerprints.inputs, "fingerprint": hashes}
        store_month_backtest(writer, series_id, pd.DataFrame(rolled), frames)
        # A year with a shortfall is rolled again, so that the shortfall is told again.
        mark_finished(
            writer, MONTH_HEADLINE, series_id, of_year[0], of_year[-1], signature if whole else ""
        )
        logger.info(
            "Months from %d month ends of %d, %d with a stored daily forecast",
            len(of_year),
            year,
            guided,
        )
    _leave_out_stale(writer, fingerprints)
    for (model, status), causes in shortfalls.items():
        account = f"{model}: no months from {len(causes)} origin(s), the first being {causes[0]}"
        if status == "failed":
            writer.problems.append(account)
        else:
            logger.warning(account)


def _leave_out_stale(writer: Writer, fingerprints: Fingerprints) -> None:
    """Check every stored month end, whichever backtest rolled it, and name those not scored."""
    stale: list[date] = []
    for inputs, rows in read_month_origins(writer, fingerprints.series_id).groupby("inputs"):
        origins = rows["origin"].dt.date
        expected = _hashes(fingerprints, list(origins), inputs)
        stale += list(origins[rows["fingerprint"].to_numpy() != expected])
    mark_stale_month_origins(writer, fingerprints.series_id, stale)
    if stale:
        logger.warning(NOT_SCORED, len(stale), MONTH_HEADLINE, min(stale), max(stale))


def _hashes(fingerprints: Fingerprints, origins: list[date], inputs: str) -> Hashes:
    """One for each origin, which covers every model that forecasts months."""
    return np.sum([fingerprints.of(job.model, origins, inputs) for job in fingerprints.steps], 0)


def _signature(inputs: str, hashes: Hashes, contexts: list[Context]) -> str:
    """A hash of all that the forecasts from these origins rest on."""
    parts: list[object] = [[context.origin for context in contexts], inputs, hashes.tolist()]
    for context in contexts:
        levels = [outcome.forecast.levels for outcome in context.upstream.values()]
        closes = sorted(context.quotes.newest.items()) if context.quotes else []
        parts += [closes, [rows.to_csv() for rows in levels if rows is not None]]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
